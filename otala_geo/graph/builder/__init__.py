"""Builds G from coverage's blocks. It is the only part of `graph` that sees geometry. Start at `build.py`."""
