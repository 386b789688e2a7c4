"""Charges each block for a part of its sortie, so that no sortie costs less than its blocks are charged.

A block's *share* is the part that it takes of the hopper, the range or the battery. A sortie's shares add up
to 1 at most. It must get out to its farthest block and back, so each block can be charged its share of its
own round trip. Part of that trip may be flown along other blocks' ways. So each way is credited with the
distance that it gains or loses from the airfield, for the share that it leaves to others.
"""

from typing import NamedTuple

import numpy as np

from otala_geo.domain.arrays import Bools, Floats
from otala_geo.graph.campaign import Endurance
from otala_geo.graph.model import Graph
from otala_geo.performance.battery import drain_km, laden_cost, laden_km
from otala_geo.performance.rates import leg_cost, sortie_cost, unit_hours
from otala_geo.solvers.limits import ROUNDING, least_km_per_straight_km

_ROUNDING_KM = 1e-6


class Charges(NamedTuple):
    """Each is (T, A, blocks): for a block that is flown by that type from that airfield."""

    cost: Floats  # infinite where no sortie can do that; the others are then 0
    sorties: Floats  # the block's share
    hours: Floats  # of a unit's `max_hours`


def charges_of(graph: Graph, endurance: Endurance, blocks: Bools) -> Charges:
    shape = (*graph.fleet.may_use.shape, len(blocks))
    charges = Charges(np.full(shape, np.inf), np.zeros(shape), np.zeros(shape))
    for aircraft_type in np.flatnonzero((graph.fleet.units > 0) & np.diff(graph.ways.first).any(axis=1)):
        ways = _TypeWays(graph, endurance, int(aircraft_type))
        for airfield in np.flatnonzero(graph.fleet.may_use[aircraft_type]):
            for table, values in zip(charges, ways.charges(graph.airfield_xy[airfield]), strict=True):
                table[aircraft_type, airfield, ways.blocks] = values
    return Charges(*(table[:, :, blocks] for table in charges))


class _TypeWays:
    """The ways of one aircraft type."""

    def __init__(self, graph: Graph, endurance: Endurance, aircraft_type: int) -> None:
        ways, first = graph.ways, graph.ways.first[aircraft_type]
        own = slice(first[0], first[-1])
        self.blocks = np.flatnonzero(np.diff(first))  # that have ways
        self._starts, self._counts = first[self.blocks] - first[0], np.diff(first)[self.blocks]
        self._rates, self._battery = graph.fleet.rates[aircraft_type], endurance.batteries[aircraft_type]
        self._control_radius_km = endurance.control_radius_km[aircraft_type]
        self._fill = graph.load_l[aircraft_type, ways.block[own]] / (
            graph.fleet.hopper_l[aircraft_type] * ROUNDING
        )
        self._ends = [poses[own, :2].T.copy() for poses in (ways.entry, ways.exit)]
        self._length_km, self._spray_centre_km = ways.length_km[own], endurance.spray_centre_km[own]
        self._pace = least_km_per_straight_km(graph)[aircraft_type]

    def charges(self, airfield_xy: Floats) -> tuple[Floats, Floats, Floats]:
        """The fields of `Charges` from one airfield, for `self.blocks`."""
        entry_km, exit_km = (
            np.sqrt((x - airfield_xy[0]) ** 2 + (y - airfield_xy[1]) ** 2) for x, y in self._ends
        )
        gained_km, farthest_km = np.abs(entry_km - exit_km), np.maximum(entry_km, exit_km)
        laden = laden_km(self._battery, self._fill, self._pace * entry_km + self._spray_centre_km)
        # No sortie is shorter than the `trip_km` of any of its ways plus the `own_km` of them all.
        trip_km = 2 * self._pace * farthest_km
        own_km = np.maximum(self._length_km - self._pace * gained_km, 0)
        shares = [
            self._fill,
            _share(own_km, self._rates["range_km"] * ROUNDING - trip_km),
            _share(drain_km(self._battery, own_km, laden), self._battery["range_km"] * ROUNDING - trip_km),
        ]
        usable = (np.maximum.reduce(shares) <= 1) & (farthest_km <= self._control_radius_km + _ROUNDING_KM)
        able = np.logical_or.reduceat(usable, self._starts)

        def least(by_way: Floats) -> Floats:
            return np.where(able, np.minimum.reduceat(np.where(usable, by_way, np.inf), self._starts), 0)

        # Any one kind of share is valid. Take the one that fills first over the nearer blocks.
        weight = 1 / (least(farthest_km) + _ROUNDING_KM)
        share = max(map(least, shares), key=lambda by_block: by_block @ weight)
        km = least(self._length_km - gained_km + 2 * np.repeat(share, self._counts) * farthest_km)
        cost = leg_cost(self._rates, km) + share * sortie_cost(self._rates, 0.0)
        cost += laden_cost(self._battery, least(laden))
        return np.where(able, cost, np.inf), share, unit_hours(self._rates, km, share)


def _share(used_km: Floats, room_km: Floats) -> Floats:
    """Over 1 where there is too little room."""
    return np.where(room_km < -_ROUNDING_KM, np.inf, used_km / (np.maximum(room_km, 0) + _ROUNDING_KM))
