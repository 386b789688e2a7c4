"""Tells the routing solvers, which know no clock, each unit's hours and that some units can move."""

from dataclasses import replace

import numpy as np

from otala_geo.domain.arrays import Floats, Ints
from otala_geo.domain.calendar import FOREVER_S, merged, overlap
from otala_geo.graph.campaign import NO_AIRFIELD, Campaign
from otala_geo.graph.model import Graph
from otala_geo.performance.battery import full_load_range_km, laden_cost
from otala_geo.performance.rates import km_within, sortie_cost
from otala_geo.solvers.limits import alone_km
from otala_geo.solvers.scheduling.bounds import least_hours, least_unit_hours, unit_hours_in
from otala_geo.solvers.scheduling.lots import Lots

# Sorties do not fill a day exactly, and must wait for traffic, so this share of its hours is planned for.
_USABLE = 0.93
_ABOVE_THE_BOUND = (
    1.08  # for the earliest finish, each unit is given this many times the fewest hours possible
)


def within_deadline(graph: Graph, campaign: Campaign) -> Graph:
    """No plan that meets the deadline is lost, so a bound on this graph's cost bounds the campaign's."""
    calendar, graph = campaign.calendar, _from_where_they_stand(graph, campaign)
    if calendar.deadline_s == FOREVER_S:
        return graph
    return _with_hours(graph, _hours_in(graph, calendar.flying_until(calendar.deadline_s)))


def as_the_clock_allows(graph: Graph, campaign: Campaign, lots: Lots) -> Graph:
    """Each unit has the hours that it is likely to get. Blocks that no plan can fly are made too heavy."""
    calendar, flown = campaign.calendar, lots.of_block >= 0
    hours = np.full(len(graph.aircraft_ids), np.inf)
    windows = merged(
        np.concatenate([campaign.windows.spans_s[k] for k in np.unique(campaign.windows.of_block[:, flown])])
    )
    if min(calendar.deadline_s, windows[-1, 1]) < FOREVER_S:
        hours = _USABLE * _hours_in(graph, overlap(calendar.flying_until(calendar.deadline_s), windows))
    if campaign.earliest_finish:
        by_type = np.where(np.isfinite(lots.sortie_km).any(axis=1), least_hours(graph), np.inf)
        hours = np.minimum(hours, _ABOVE_THE_BOUND * least_unit_hours(by_type[:, flown], graph.fleet.units))
    graph = replace(graph, load_l=np.where(flown, graph.load_l, 2 * graph.fleet.hopper_l.max()))
    return _with_hours(_from_where_they_stand(_with_full_loads(graph, campaign), campaign), hours)


def _with_full_loads(graph: Graph, campaign: Campaign) -> Graph:
    """A battery's range and cost become those of a sortie that takes off full.

    A block that can be flown alone only because it is lighter than that gets shorter ways, so that it still
    can.
    """
    batteries, rates, ways = campaign.endurance.batteries, graph.fleet.rates.copy(), graph.ways
    if not np.isfinite(batteries["range_km"]).any():
        return graph
    rates["range_km"] = np.minimum(rates["range_km"], full_load_range_km(batteries))
    rates["cost_per_km"] += laden_cost(batteries, 0.5)
    least_km = campaign.endurance.within_battery(graph, alone_km(graph)).min(axis=0)
    over_km = np.maximum(np.nan_to_num(least_km, posinf=0) - rates["range_km"][ways.aircraft_type], 0)
    ways = ways._replace(length_km=np.maximum(ways.length_km - over_km, 0))
    return replace(graph, ways=ways, fleet=graph.fleet._replace(rates=rates))


def with_free_moves(graph: Graph, campaign: Campaign) -> Graph:
    """A type that moves has units for every airfield, and each airfield costs a move more to open."""
    moves, fleet, count = campaign.moves, graph.fleet, len(graph.airfield_ids)
    moving = np.flatnonzero(moves.allowed)
    elsewhere_km = np.where(np.eye(count, dtype=bool), np.inf, moves.km[moving]).min(axis=1)
    move_cost = sortie_cost(moves.rates[moving, None], np.nan_to_num(elsewhere_km, posinf=0)).min(axis=0)
    units = np.where(
        moves.allowed,
        np.maximum(fleet.units, np.minimum(fleet.units * count, len(graph.block_ids))),
        fleet.units,
    )
    return replace(
        graph, activation_cost=graph.activation_cost + move_cost, fleet=fleet._replace(units=units)
    )


def _from_where_they_stand(graph: Graph, campaign: Campaign) -> Graph:
    """A type that does not move, and all of whose units have their base, may use only those bases."""
    may_use = graph.fleet.may_use.copy()
    for aircraft_type in np.flatnonzero(~campaign.moves.allowed):
        starts = [unit.start_airfield for unit in campaign.units if unit.aircraft_type == aircraft_type]
        if NO_AIRFIELD not in starts:
            may_use[aircraft_type] &= np.isin(np.arange(may_use.shape[1]), starts)
    return replace(graph, fleet=graph.fleet._replace(may_use=may_use))


def _hours_in(graph: Graph, spans_s: Ints) -> Floats:
    return np.array(
        [unit_hours_in(spans_s, turnaround_h) for turnaround_h in graph.fleet.rates["turnaround_h"]]
    )


def _with_hours(graph: Graph, hours: Floats) -> Graph:
    rates, max_hours = graph.fleet.rates.copy(), np.minimum(graph.fleet.max_hours, hours)
    rates["range_km"] = np.minimum(rates["range_km"], km_within(rates, max_hours, 1))
    return replace(graph, fleet=graph.fleet._replace(rates=rates, max_hours=max_hours))
