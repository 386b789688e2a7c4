"""Compiled geometry of parallel lines over polygons: where they lie, and how long they take to fly."""
