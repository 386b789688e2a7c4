"""Runs the solver that the settings name."""

import math
from dataclasses import replace

from otala_geo.graph.model import Graph
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.bound import lower_bound
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.limits import with_bound
from otala_geo.solvers.routing import Routing, routing_of
from otala_geo.solvers.units import assign_units

AUTO_PROVES_BLOCKS = 30
_AUTO_WORK_S = 4.0
_MIP_WORK_S = 50.0
_ARC_MIP_TIME_S = 60.0


def solve(graph: Graph, settings: SolverSettings, progress: Progress) -> Routing:
    """The best solution found, partial if need be. A complete one has a lower bound.

    Call it inside a stage of `progress`.
    """
    routing = run_solver(graph, settings, progress)
    if routing.untreated or routing.status == "optimal":
        return routing
    return with_bound(routing, max(routing.lower_bound or 0.0, lower_bound(graph)))


def run_solver(graph: Graph, settings: SolverSettings, progress: Progress) -> Routing:
    """As `solve`, but with a bound only if the solver itself proves one.

    Solvers are imported on use: a run should not load, let alone compile, those that it does not need.
    """
    if not len(graph.ways.block):
        nothing = routing_of(graph, "search" if settings.solver == "auto" else settings.solver, ())
        return replace(with_bound(nothing, 0.0), infeasible=bool(nothing.untreated))
    if settings.solver == "search" or (
        settings.solver == "auto" and len(graph.block_ids) > AUTO_PROVES_BLOCKS
    ):
        from otala_geo.solvers.search import search

        return search(graph, settings, progress)
    budget = _budget(settings, progress)
    with budget.stopwatch.sparing_compilation():
        solution = _run(graph, settings, budget, progress)
    spread = assign_units(graph, solution.sorties) or solution.sorties
    return replace(solution, sorties=tuple(spread), interrupted=budget.stopwatch.interrupted)


def is_exact(graph: Graph, settings: SolverSettings) -> bool:
    """Whether the solver tries to prove that its routing is optimal."""
    return settings.solver in ("mip", "arc-mip") or (
        settings.solver == "auto" and len(graph.block_ids) <= AUTO_PROVES_BLOCKS
    )


def _budget(settings: SolverSettings, progress: Progress) -> Budget:
    if settings.time_limit or settings.solver == "savings":
        return Budget(settings.time_limit, progress=progress)
    if settings.solver == "arc-mip":
        return Budget(_ARC_MIP_TIME_S, progress=progress)
    return Budget(math.inf, _MIP_WORK_S if settings.solver == "mip" else _AUTO_WORK_S, progress)


def _run(graph: Graph, settings: SolverSettings, budget: Budget, progress: Progress) -> Routing:
    if settings.solver == "savings":
        from otala_geo.solvers.paper.savings import savings

        with budget.stopwatch.hearing_ctrl_c():
            return savings(graph, budget)
    if settings.solver == "arc-mip":
        from otala_geo.solvers.paper.arc_mip import arc_mip

        with budget.stopwatch.hearing_ctrl_c():
            return arc_mip(graph, budget, progress)
    from otala_geo.solvers.route_mip import route_mip

    return route_mip(graph, settings, budget, progress)
