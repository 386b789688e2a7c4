"""OpenStreetMap: from an extract or a download to layers, and from layers to zones and hazards."""
