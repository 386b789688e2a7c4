"""Chooses between listing every sortie and generating them, and says what was proved."""

import math
from dataclasses import replace

from otala_geo.graph.model import Graph
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.bound import lower_bound
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.construction.draft import Draft
from otala_geo.solvers.construction.insertion import complete
from otala_geo.solvers.limits import best_of, with_bound
from otala_geo.solvers.route_mip.branch_and_price.tree import Tree
from otala_geo.solvers.route_mip.columns import Column
from otala_geo.solvers.route_mip.pricing.enumeration import ListingLimit
from otala_geo.solvers.route_mip.pricing.pricer import Pricer
from otala_geo.solvers.route_mip.pricing.subgraph import fits_in_memory, subgraphs_of
from otala_geo.solvers.route_mip.set_partitioning import choose_cheapest, choose_most
from otala_geo.solvers.routing import Routing, Sortie, routing_of

_FEW = ListingLimit(paths=100_000, sorties=2_500)  # the model over all of these is solved at once
_MANY = ListingLimit(paths=1_000_000, sorties=20_000)  # worth it only where not everything can be flown
_MOST_LISTED_BLOCKS = 60  # with more, listing every sortie is not even tried
# The search that gives the first solution gets the lesser of a share of the time limit and a time by size.
_SEARCH_SHARE = 0.2
_SEARCH_S_PER_BLOCK = 0.15


def route_mip(graph: Graph, settings: SolverSettings, budget: Budget, progress: Progress) -> Routing:
    """The best solution found, with a bound if it treats every block."""
    if not fits_in_memory(graph):
        progress.note("G has too many arcs for mip to price them all, so its bound is only the quick one.")
        return _concluded(graph, _search(graph, settings, budget, progress)[0], -math.inf)
    small = len(graph.block_ids) <= _MOST_LISTED_BLOCKS
    pricer = None
    if small:
        with budget.stopwatch.hearing_ctrl_c():
            pricer = _pricer(graph, settings, budget)
            if pricer and (columns := pricer.list_all(_FEW, budget)) is not None:
                start = routing_of(graph, "mip", complete(Draft(graph)).sorties)
                return _from_all(graph, columns, start, budget)
    share = min(_SEARCH_SHARE, _SEARCH_S_PER_BLOCK * len(graph.block_ids) / (settings.time_limit or 1))
    found, pool = _search(graph, settings, budget.part(share), progress)
    with budget.stopwatch.hearing_ctrl_c():
        pricer = pricer or _pricer(graph, settings, budget)
        if pricer is None or not budget.left_s:
            return _concluded(graph, found, -math.inf)
        if small and found.untreated and (columns := pricer.list_all(_MANY, budget)) is not None:
            return _from_all(graph, columns, found, budget)
        tree = Tree(graph, pricer, found, pool)
        bound = tree.explore(budget)
    best = tree.best
    if bound == math.inf and settings.time_limit and budget.left_s:
        # Nothing is left to prove, so the rest of the time goes to a better partial solution.
        best = best_of(graph, best, _search(graph, settings, budget, progress)[0])
    return _concluded(graph, best, bound if pricer.servable.all() else math.inf)


def _pricer(graph: Graph, settings: SolverSettings, budget: Budget) -> Pricer | None:
    subgraphs = subgraphs_of(graph, budget)
    return None if subgraphs is None else Pricer(graph, subgraphs, settings.threads)


def _search(
    graph: Graph, settings: SolverSettings, budget: Budget, progress: Progress
) -> tuple[Routing, list[Sortie]]:
    # Imported late: loading it takes longer than proving a small graph's optimum.
    from otala_geo.solvers.search import search_with_pool

    time_limit = max(budget.time_left_s, 0.01) if settings.time_limit else None
    found, pool = search_with_pool(graph, settings.model_copy(update={"time_limit": time_limit}), progress)
    budget.stopwatch.interrupted |= found.interrupted
    return found, pool


def _from_all(graph: Graph, columns: list[Column], start: Routing, budget: Budget) -> Routing:
    """Solve the model over every sortie that G has."""
    servable = {block for column in columns for block in column.blocks}
    whole = len(servable) == len(graph.block_ids)
    to_beat = math.inf if servable.intersection(start.untreated) else start.cost
    chosen = choose_cheapest(graph, columns, servable, to_beat, budget)
    found = chosen.solutions
    if chosen.bound == math.inf:
        found = choose_most(graph, columns, budget)
    return _concluded(graph, best_of(graph, start, *found), chosen.bound if whole else math.inf)


def _concluded(graph: Graph, best: Routing, bound: float) -> Routing:
    """`bound` is on the cost of treating every block; infinite if that cannot be done."""
    bound = max(bound, lower_bound(graph))
    return replace(with_bound(best, bound), solver="mip", infeasible=bound == math.inf)
