"""From G and a campaign to duties: first a routing that knows no clock, then the timetable."""

import numpy as np

from otala_geo.graph.campaign import Campaign
from otala_geo.graph.model import Graph
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.bound import lower_bound
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.dispatch import solve
from otala_geo.solvers.limits import PROOF_GAP
from otala_geo.solvers.scheduling.bounds import finish_bound_s
from otala_geo.solvers.scheduling.duties import duties_in_order, duties_of
from otala_geo.solvers.scheduling.first_sorties import ROUTING_SHARE, Start, starts_for
from otala_geo.solvers.scheduling.kernels.records import NONE
from otala_geo.solvers.scheduling.lots import Lots, find_lots
from otala_geo.solvers.scheduling.shaping import within_deadline
from otala_geo.solvers.scheduling.shortfall import obstacle_to, shortfall_of
from otala_geo.solvers.solution import Solution


def solve_campaign(
    graph: Graph, campaign: Campaign, settings: SolverSettings, progress: Progress
) -> Solution:
    """The best duties found, partial if need be."""
    if not campaign.needs_scheduling or not len(graph.ways.block):
        with progress.stage("Solving"):
            routing = solve(graph, settings, progress)
            bound = routing.lower_bound
            if routing.untreated and routing.sorties:
                bound = lower_bound(graph, ~np.isin(np.arange(len(graph.block_ids)), routing.untreated))
        duties = duties_in_order(graph, campaign, routing.sorties)
        return Solution(
            routing.solver,
            routing.status,
            duties,
            routing.untreated,
            bound,
            interrupted=routing.interrupted,
        )
    lots = find_lots(graph, campaign)
    if not (lots.of_block >= 0).any():
        solver = "search" if settings.solver == "auto" else settings.solver
        return Solution(solver, "partial", (), tuple(range(len(graph.block_ids))), obstacles=lots.obstacles)
    with progress.stage("Solving"):
        starts = starts_for(graph, campaign, lots, settings, progress)
    with progress.stage("Scheduling"):
        return _scheduled(graph, campaign, lots, starts, settings, progress)


def _scheduled(
    graph: Graph,
    campaign: Campaign,
    lots: Lots,
    starts: list[Start],
    settings: SolverSettings,
    progress: Progress,
) -> Solution:
    # Only a job that needs the scheduler should load its kernels.
    from otala_geo.solvers.scheduling.strategy import best_timetable

    budget = Budget(settings.time_limit and settings.time_limit * (1 - ROUTING_SHARE))
    budget.stopwatch.interrupted = starts[-1].interrupted
    with budget.stopwatch.sparing_compilation(), budget.stopwatch.hearing_ctrl_c():
        outcome = best_timetable(graph, campaign, lots, starts, settings, budget, progress)
    table, cost = outcome.best.table, float(outcome.best.score["cost"])
    flown = table.visits["sortie"] != NONE
    can_fly = np.isfinite(lots.sortie_km).any(axis=1)
    left_out = ~flown & (lots.of_block >= 0)
    finish_s = outcome.possible_finish_s
    bound = lower_bound(within_deadline(graph, campaign), flown, campaign.endurance, campaign.moves)
    if flown.all():
        bound = max(bound, starts[-1].lower_bound or 0.0)
    optimal = flown.all() and bound >= cost * (1 - PROOF_GAP) and not campaign.earliest_finish
    timed = campaign.calendar.start is not None
    return Solution(
        solver=starts[-1].solver,
        status="optimal" if optimal else "feasible" if flown.all() else "partial",
        duties=duties_of(campaign, table),
        untreated=tuple(np.flatnonzero(~flown).tolist()),
        lower_bound=bound if flown.any() else None,
        finish_bound_s=finish_bound_s(graph, campaign, can_fly & flown, lots.landing_s)
        if timed and flown.any()
        else None,
        obstacles=lots.obstacles
        | {b: obstacle_to(campaign, b, finish_s) for b in np.flatnonzero(left_out).tolist()},
        shortfall=shortfall_of(graph, campaign, lots, left_out, finish_s),
        interrupted=budget.stopwatch.interrupted,
    )
