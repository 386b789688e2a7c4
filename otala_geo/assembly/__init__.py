"""Turns a Solution into the layers of a plan."""
