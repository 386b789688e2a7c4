"""What a flight takes: time, fuel and money. Only the checker has formulas of its own.

`aircraft` works from a row of the fleet and real kilometres. `rates` is the same model reduced to one
distance for each sortie, which is all that G and the solvers need. `sortie` is that in metres, for coverage.
"""
