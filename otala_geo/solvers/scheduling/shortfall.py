"""Says why the timetable leaves work out, and what would make it fit."""

import math

import numpy as np

from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.domain.calendar import FOREVER_S, merged, overlap
from otala_geo.graph.campaign import Campaign
from otala_geo.graph.model import Graph
from otala_geo.solvers.scheduling.bounds import least_hours, unit_hours_in
from otala_geo.solvers.scheduling.lots import Lots
from otala_geo.solvers.solution import Obstacle, Shortfall

_SPARE_HOURS = 1.25  # aircraft that are added do not fill their days to the last minute


def obstacle_to(campaign: Campaign, block: int, possible_finish_s: int | None) -> Obstacle:
    """For a block that could be flown, were it not for the others or the deadline."""
    closes_s, deadline_s = campaign.windows.closes_s[block], campaign.calendar.deadline_s
    if possible_finish_s is not None:
        return Obstacle.DEADLINE
    if min(closes_s, deadline_s) == FOREVER_S:
        return Obstacle.FLEET
    return Obstacle.WINDOW if closes_s < deadline_s else Obstacle.DEADLINE


def shortfall_of(
    graph: Graph, campaign: Campaign, lots: Lots, left_out: Bools, possible_finish_s: int | None
) -> Shortfall | None:
    """For the blocks that are `left_out` and have a time by which they are due. None if there are none."""
    due_s = np.minimum(campaign.windows.closes_s, campaign.calendar.deadline_s)
    blocks = np.flatnonzero(left_out & (due_s < FOREVER_S))
    if not len(blocks):
        return None
    can_fly = np.isfinite(lots.sortie_km[:, :, blocks].min(axis=1))
    # A new unit is of no use on a block that is pinned to others.
    for allowed, unit in zip(campaign.unit_sets.T, campaign.units, strict=True):
        can_fly[unit.aircraft_type] &= allowed[campaign.unit_set[blocks]]
    hours = np.where(can_fly, np.maximum(least_hours(graph)[:, blocks], 0), np.inf)
    best = int(hours.sum(axis=1).argmin())
    helps = can_fly[best].all() and (lots.landing_s[blocks] <= campaign.calendar.deadline_s).all()
    units = _more_units(graph, campaign, best, blocks, hours[best], due_s[blocks]) if helps else 0
    return Shortfall(possible_finish_s, best, units)


def _more_units(
    graph: Graph, campaign: Campaign, aircraft_type: int, blocks: Ints, hours: Floats, due_s: Ints
) -> int:
    """The hours that are due by each time, over those that one more unit would have until then."""
    fleet, windows, units = graph.fleet, campaign.windows, 1.0
    for until_s in np.unique(due_s):
        due = due_s <= until_s
        spans_s = [
            windows.spans_s[window] for window in np.unique(windows.of_block[aircraft_type, blocks[due]])
        ]
        usable_s = overlap(campaign.calendar.flying_until(until_s), merged(np.concatenate(spans_s)))
        offered = unit_hours_in(usable_s, float(fleet.rates["turnaround_h"][aircraft_type]))
        if offered:
            units = max(units, _SPARE_HOURS * hours[due].sum() / min(offered, fleet.max_hours[aircraft_type]))
    return math.ceil(units)
