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
    exact, moving = (
        is_exact(graph, settings),
        campaign.moves.allowed.any() and len(graph.airfield_ids) > 1,
    )
    graphs = [within_deadline(graph, campaign) if exact else as_the_clock_allows(graph, campaign, lots)]
    if moving:
        graphs.append(with_free_moves(graphs[0], campaign))
    if settings.time_limit:
        settings = settings.model_copy(
            update={"time_limit": settings.time_limit * ROUTING_SHARE / len(graphs)}
        )
    for shaped in graphs:
        routing = run_solver(shaped, settings, progress)
        unhindered = not (exact or moving) and np.array_equal(shaped.fleet.max_hours, graph.fleet.max_hours)
        starts.append(
            Start(
                wishes_of(graph, campaign, routing.sorties),
                _fair_cost(routing) if unhindered else 0.0,
                routing.solver,
                # A unit that moves can beat the best plan in which none does.
                routing.lower_bound if exact and not moving else None,
                routing.interrupted,
            )
        )
        if routing.interrupted:
            break
    return starts


def _previous_start(graph: Graph, campaign: Campaign) -> Start:
    """Its cost is fair if it still treats everything, with the same units."""
    types = graph.ways.aircraft_type
    sorties = [Sortie(int(types[own.ways[0]]), 1, own.airfield, own.ways) for own in campaign.previous]
    same_units = all(own.unit is not None for own in campaign.previous)
    return Start(campaign.previous, _fair_cost(routing_of(graph, "search", sorties)) if same_units else 0.0)


def _fair_cost(routing: Routing) -> float:
    return _FAIR * routing.cost if routing.cost < np.inf and not routing.untreated else 0.0
