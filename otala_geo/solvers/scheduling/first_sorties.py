"""The sorties that the scheduler starts from: the previous plan's, or a routing's that knows no clock."""

from typing import NamedTuple

import numpy as np

from otala_geo.graph.campaign import Campaign, PlannedSortie
from otala_geo.graph.model import Graph
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.dispatch import is_exact, run_solver
from otala_geo.solvers.limits import demand_l
from otala_geo.solvers.routing import Routing, Sortie, routing_of
from otala_geo.solvers.scheduling.lots import Lots
from otala_geo.solvers.scheduling.shaping import as_the_clock_allows, with_free_moves, within_deadline
from otala_geo.solvers.scheduling.start import wishes_of

ROUTING_SHARE = 0.6  # of a time limit
_STILL_PLANNED = 0.8  # the previous plan is start enough if its sorties hold this share of the load
_FAIR = 1.002  # a timetable may cost this many times a routing that no deadline has made dearer
# The order of the moves, which no routing knows, counts for more in a large job than a long search.
_LARGE_BLOCKS, _LARGE_ITERATIONS_PER_BLOCK = 1200, 60
# Where each unit would use more than this many airfields, a routing with no moves is only a sketch.
# A large job does without it.
_TOURING_BASES, _SKETCH_ITERATIONS = 4, 1000


class Start(NamedTuple):
    """Sorties from which to build a first timetable."""

    sorties: tuple[PlannedSortie, ...]
    fair_cost: float  # a timetable that costs no more needs no more work on its cost; 0 if none is known
    solver: str = "search"
    lower_bound: float | None = None  # on the cost of any timetable that treats every block
    interrupted: bool = False


def starts_for(
    graph: Graph, campaign: Campaign, lots: Lots, settings: SolverSettings, progress: Progress
) -> list[Start]:
    """Beside the previous plan: a routing with one base for each unit and, if some can move, one without."""
    starts = [_previous_start(graph, campaign)] if campaign.previous else []
    planned = graph.ways.block[[way for sortie in campaign.previous for way in sortie.ways]]
    load_l = demand_l(graph) * (lots.of_block >= 0)
    if (
        starts
        and settings.solver in ("auto", "search")
        and load_l[planned].sum() >= _STILL_PLANNED * load_l.sum()
    ):
        return starts
    exact = is_exact(graph, settings)
    moving = campaign.moves.allowed.any() and len(graph.airfield_ids) > 1
    shaped = within_deadline(graph, campaign) if exact else as_the_clock_allows(graph, campaign, lots)
    if settings.time_limit:
        settings = settings.model_copy(
            update={"time_limit": settings.time_limit * ROUTING_SHARE / (1 + moving)}
        )
    routings = (
        _with_moves(shaped, campaign, settings, progress)
        if moving
        else [run_solver(shaped, settings, progress)]
    )
    unhindered = not (exact or moving) and np.array_equal(shaped.fleet.max_hours, graph.fleet.max_hours)
    return starts + [
        Start(
            wishes_of(graph, campaign, routing.sorties),
            _fair_cost(routing) if unhindered else 0.0,
            routing.solver,
            # A unit that moves can beat the best plan in which none does.
            routing.lower_bound if exact and not moving else None,
            any(own.interrupted for own in routings),
        )
        for routing in routings
    ]


def _with_moves(
    graph: Graph, campaign: Campaign, settings: SolverSettings, progress: Progress
) -> list[Routing]:
    """A routing with free moves and, before it unless it is of no use, one with one base for each unit."""

    def limited(iterations: int) -> SolverSettings:
        return settings.model_copy(update={"iterations": min(settings.iterations or iterations, iterations)})

    large = len(graph.block_ids) > _LARGE_BLOCKS and not (settings.iterations or settings.time_limit)
    own = limited(_LARGE_ITERATIONS_PER_BLOCK * len(graph.block_ids)) if large else settings
    free = run_solver(with_free_moves(graph, campaign), own, progress)
    touring = len({sortie.airfield for sortie in free.sorties}) > _TOURING_BASES * len(campaign.units)
    if free.interrupted or (touring and large):
        return [free]
    return [run_solver(graph, limited(_SKETCH_ITERATIONS) if touring else own, progress), free]


def _previous_start(graph: Graph, campaign: Campaign) -> Start:
    """Its cost is fair if it still treats everything, with the same units."""
    types = graph.ways.aircraft_type
    sorties = [Sortie(int(types[own.ways[0]]), 1, own.airfield, own.ways) for own in campaign.previous]
    same_units = all(own.unit is not None for own in campaign.previous)
    return Start(campaign.previous, _fair_cost(routing_of(graph, "search", sorties)) if same_units else 0.0)


def _fair_cost(routing: Routing) -> float:
    return _FAIR * routing.cost if routing.cost < np.inf and not routing.untreated else 0.0
