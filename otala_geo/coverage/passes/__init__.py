"""Step 2: lays the passes over each group of pieces, for every aircraft type. Start at `laying.lay_passes`.

A `Patch` is the ground of one group. A `PassSet` is its passes in one direction, for one swath. A `Way` is a
pass set in one order of flying. Hoppers and tanks play no part yet.
"""
