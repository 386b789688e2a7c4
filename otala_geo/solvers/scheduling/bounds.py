"""Times before which no plan over some blocks can end."""

import math

import numpy as np

from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.domain.calendar import FOREVER_S, Calendar, merged, overlap
from otala_geo.graph.campaign import Campaign
from otala_geo.graph.model import Graph
from otala_geo.performance.rates import leg_hours, unit_hours
from otala_geo.solvers.limits import least_km_per_straight_km


def shortest_per_block(graph: Graph, by_way: Floats) -> Floats:
    """(W,) as (T, B), or (A, W) as (T, A, B): the least over each type's ways of each block."""
    first = graph.ways.first
    has_ways = np.diff(first) > 0
    least = np.full((*by_way.shape[:-1], *has_ways.shape), np.inf)
    least[..., has_ways] = np.minimum.reduceat(by_way, first[:, :-1][has_ways], axis=-1)
    return np.moveaxis(least, -2, 0).copy()


def _nearest_airfield_km(graph: Graph, poses: Floats) -> Floats:
    """(W,): in a straight line, to one that the way's type may use."""
    nearest_km = np.full(len(poses), np.inf)
    for xy, usable in zip(graph.airfield_xy, graph.fleet.may_use.T, strict=True):
        km = np.hypot(*(poses[:, :2] - xy).T)
        nearest_km = np.where(usable[graph.ways.aircraft_type], np.minimum(nearest_km, km), nearest_km)
    return nearest_km


def earliest_landings_s(graph: Graph, campaign: Campaign, can_fly: Bools) -> Ints:
    """(B,): when a sortie that flies the block can land at the earliest, whatever the deadline; or FOREVER_S.

    `can_fly` is (T, B).
    """
    ways, windows, flying_s = graph.ways, campaign.windows, campaign.calendar.flying_s
    rates, share = graph.fleet.rates[ways.aircraft_type], least_km_per_straight_km(graph)[ways.aircraft_type]
    out_s, over_s, home_s = (
        np.floor(np.where(can_fly, shortest_per_block(graph, 3600 * hours), 0)).astype(np.int64)
        for hours in (
            rates["takeoff_h"] / 2 + leg_hours(rates, share * _nearest_airfield_km(graph, ways.entry)),
            leg_hours(rates, ways.length_km),
            rates["takeoff_h"] / 2 + leg_hours(rates, share * _nearest_airfield_km(graph, ways.exit)),
        )
    )
    flight_s = out_s + over_s + home_s
    span = np.searchsorted(np.maximum.accumulate(np.diff(flying_s).ravel()), flight_s)
    landing_s = np.where(
        can_fly, np.minimum(np.r_[flying_s[:, 0], FOREVER_S][span] + flight_s, FOREVER_S), FOREVER_S
    )
    limited = np.array(
        [len(spans) != 1 or spans[0, 0] > 0 or spans[0, 1] < FOREVER_S for spans in windows.spans_s]
    )
    for index in zip(*np.nonzero(can_fly & limited[windows.of_block]), strict=True):
        over_block = merged(flying_s + np.array([out_s[index], -home_s[index]]))
        spans = overlap(over_block, windows.spans_s[windows.of_block[index]])
        starts_s = spans[spans[:, 1] - spans[:, 0] >= over_s[index], 0]
        landing_s[index] = starts_s[0] + over_s[index] + home_s[index] if len(starts_s) else FOREVER_S
    return landing_s.min(axis=0)


def least_hours(graph: Graph) -> Floats:
    """(T, B): hours for each block, which never add up to more than a sortie and its turnaround take.

    A block is charged its way and, by its share of the hopper, a take-off, a turnaround and its round trip to
    the nearest airfield. A sortie's other ways may carry it part of that trip, so each is credited with the
    straight line between its ends, for the share of the hopper that it leaves to others.
    """
    ways = graph.ways
    rates = graph.fleet.rates[ways.aircraft_type]
    fill = np.minimum(
        graph.load_l[ways.aircraft_type, ways.block] / graph.fleet.hopper_l[ways.aircraft_type], 1
    )
    trip_km = _nearest_airfield_km(graph, ways.entry) + _nearest_airfield_km(graph, ways.exit)
    straight_km = np.hypot(*(ways.exit[:, :2] - ways.entry[:, :2]).T)
    km = ways.length_km + fill * np.where(np.isfinite(trip_km), trip_km, 0) - (1 - fill) * straight_km
    return shortest_per_block(graph, unit_hours(rates, km, fill))


def least_unit_hours(hours: Floats, units: Ints) -> float:
    """The fewest hours that the busiest unit can have, if blocks could be shared out in any fractions.

    `hours` is (T, B), and infinite where a type cannot fly a block.
    """
    aircraft_type, block = np.nonzero(np.isfinite(hours) & (units > 0)[:, None])
    if len(set(aircraft_type)) < 2:
        return float((hours[aircraft_type, block] / units[aircraft_type]).sum())
    from scipy.optimize import linprog  # slow to load
    from scipy.sparse import coo_array

    count, types = len(block), np.arange(len(units))
    # The variables are each type's share of each block, and last the hours.
    loads = coo_array(
        (
            np.r_[hours[aircraft_type, block], -units],
            (np.r_[aircraft_type, types], np.r_[np.arange(count), np.full(len(units), count)]),
        )
    )
    shares = coo_array((np.ones(count), (block, np.arange(count))), shape=(hours.shape[1], count + 1))
    best = linprog(np.r_[np.zeros(count), 1], loads, np.zeros(len(units)), shares, np.ones(hours.shape[1]))
    return float(best.fun) * (1 - 1e-6) if best.success else 0.0


def unit_hours_in(spans_s: Ints, turnaround_h: float) -> float:
    """The most that a unit can work in some spans.

    The turnaround after a span's last sortie lies outside it.
    """
    return float(np.diff(spans_s).sum()) / 3600 + len(spans_s) * turnaround_h


def time_for(calendar: Calendar, hours: float, turnaround_h: float) -> int:
    """The earliest that a unit with `hours` of sorties and turnarounds can land for the last time."""
    offered_s = np.cumsum(np.diff(calendar.flying_s).ravel() + 3600 * turnaround_h)
    span = min(int(np.searchsorted(offered_s, 3600 * hours)), len(offered_s) - 1)
    opens_s, closes_s = calendar.flying_s[span]
    return int(np.clip(math.floor(closes_s - (offered_s[span] - 3600 * hours)), opens_s, closes_s))


def finish_bound_s(graph: Graph, campaign: Campaign, can_fly: Bools, landing_s: Ints) -> int:
    """For the blocks that some type `can_fly`, which is (T, B). `landing_s` is from `earliest_landings_s`."""
    blocks = can_fly.any(axis=0)
    units = np.bincount([unit.aircraft_type for unit in campaign.units], minlength=len(can_fly))
    hours = least_unit_hours(np.where(can_fly, least_hours(graph), np.inf)[:, blocks], units)
    turnaround_h = float(graph.fleet.rates["turnaround_h"][can_fly.any(axis=1)].max())
    return max(time_for(campaign.calendar, hours, turnaround_h), int(landing_s[blocks].max()))
