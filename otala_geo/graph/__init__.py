"""The routing graph G as arrays, and its files."""
