"""The `search` solver: simulated annealing by ruin and recreate."""

from otala_geo.solvers.search.solver import search, search_with_pool

__all__ = ["search", "search_with_pool"]
