"""Reads the nodes, ways and relations of an OpenStreetMap file."""
