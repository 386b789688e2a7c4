"""Coordinate reference systems: the one that a file is in, and the one that the plan is made in."""
