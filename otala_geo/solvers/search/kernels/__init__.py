"""The compiled inner loop of the search. `iteration` drives it, and `records` explains its data.

The kernels see one subproblem at a time. They number its blocks, sorties and units from 0, and keep G's
numbers for ways, aircraft types and airfields. Every km is an equivalent length (see `performance.rates`),
so a way may be shorter than the straight line between its ends. A flight between ways never is.
"""
