"""From ground to blocks, and the ways to fly each.

Lengths are metres. A heading is in radians anticlockwise from the grid's east. In a heading's frame, u runs
along the passes and v across them, to the left.
"""
