"""The height along a route whose line on the map is already drawn."""
