"""Runs the solver that the settings name."""

from otala_geo.graph.model import Graph
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.savings import savings
from otala_geo.solvers.search import search
from otala_geo.solvers.solution import Solution, solution_of


def solve(graph: Graph, settings: SolverSettings, progress: Progress) -> Solution:
    """The best solution found. Call it inside a stage of `progress`."""
    if not len(graph.ways.block):
        return solution_of(graph, settings.solver, ())
    if settings.solver == "savings":
        return savings(graph, Budget(settings.time_limit))
    return search(graph, settings, progress)
