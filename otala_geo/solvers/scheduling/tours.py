"""Deals the sorties of a type that moves to its units: one short tour through the bases, cut into even
lengths.
"""

import numpy as np

from otala_geo.domain.arrays import Floats, Ints
from otala_geo.graph.campaign import NO_AIRFIELD

_LONGEST_SHIFT = 3  # stops that Or-opt takes out and puts back together
_SNAP = 0.15  # a unit's share of the work may be off by this much, so that it ends where a stay does
_LEAST_GAIN = 1e-9
_NO_WAY_KM = 1e6  # stands for a move that is impossible


def short_path(km: Floats) -> list[int]:
    """An open path through all the stops of a matrix: nearest neighbour first, then 2-opt and Or-opt.

    The matrix need not be symmetric. Each pair of stops counts by the mean of its two directions.
    """
    count = len(km)
    # A last stop that is next to all others closes the path into a cycle.
    apart = np.zeros((count + 1, count + 1))
    apart[:count, :count] = np.minimum((km + km.T) / 2, _NO_WAY_KM)
    np.fill_diagonal(apart, 0)
    order, left = [count], np.ones(count, dtype=bool)
    stop = int(apart.sum(axis=1).argmax())
    while left.any():
        order.append(stop := int(np.where(left, apart[stop, :count], np.inf).argmin()))
        left[stop] = False
    cycle = np.array([*order, count])
    while _reverse_a_stretch(cycle, apart) | _shift_a_stretch(cycle, apart):
        pass
    return cycle[1:-1].tolist()


def _reverse_a_stretch(cycle: Ints, apart: Floats) -> bool:
    """One sweep of 2-opt. Returns whether it gained."""
    gained = False
    for first in range(1, len(cycle) - 2):
        before, lasts, afters = cycle[first - 1], cycle[first:-1], cycle[first + 1 :]
        gain = (
            apart[before, cycle[first]]
            + apart[lasts, afters]
            - apart[before, lasts]
            - apart[cycle[first], afters]
        )
        if gain.max() > _LEAST_GAIN:
            end = first + int(gain.argmax()) + 1
            cycle[first:end], gained = cycle[first:end][::-1].copy(), True
    return gained


def _shift_a_stretch(cycle: Ints, apart: Floats) -> bool:
    """One sweep of Or-opt. Returns whether it gained."""
    gained = False
    for size in range(1, _LONGEST_SHIFT + 1):
        for first in range(1, len(cycle) - size):
            stretch, rest = cycle[first : first + size].copy(), np.r_[cycle[:first], cycle[first + size :]]
            gap = apart[rest[:-1], rest[1:]]
            added = np.array(
                [
                    apart[rest[:-1], own[0]] + apart[own[-1], rest[1:]] - gap
                    for own in (stretch, stretch[::-1])
                ]
            )
            backward, place = np.unravel_index(added.argmin(), added.shape)
            if added[0, first - 1] - added[backward, place] > _LEAST_GAIN:
                cycle[:], gained = np.insert(rest, place + 1, stretch[::-1] if backward else stretch), True
    return gained


def dealt(airfields: Ints, hours: Floats, move_km: Floats, starts: list[int]) -> list[Ints]:
    """For each unit, its sorties in order. `airfields` and `hours` are by sortie, and `starts` by unit."""
    stops = np.unique(airfields)
    place = np.argsort(short_path(move_km[np.ix_(stops, stops)]))[np.searchsorted(stops, airfields)]
    order = np.argsort(place, kind="stable")
    done_h = np.r_[0, np.cumsum(hours[order])]
    stay_ends = np.flatnonzero(np.diff(place[order], prepend=-1, append=-1))
    share_h, cuts = done_h[-1] / len(starts), []
    for wanted_h in share_h * np.arange(1, len(starts)):
        nearest = stay_ends[np.abs(done_h[stay_ends] - wanted_h).argmin()]
        snaps = abs(done_h[nearest] - wanted_h) <= _SNAP * share_h
        cuts.append(nearest if snaps else np.abs(done_h - wanted_h).argmin())
    lengths = np.split(order, cuts)
    # A unit that stands somewhere takes the length with the nearest end, and starts from that end.
    by_unit: dict[int, Ints] = {}
    for unit in sorted(range(len(starts)), key=lambda unit: starts[unit] == NO_AIRFIELD):
        ways_round = [(index, own[::step]) for index, own in enumerate(lengths) for step in (1, -1)]

        def approach_km(option: tuple[int, Ints], start: int = starts[unit]) -> float:
            if not len(option[1]):
                return np.inf
            return (
                0.0
                if start in (NO_AIRFIELD, airfields[option[1][0]])
                else move_km[start, airfields[option[1][0]]]
            )

        index, by_unit[unit] = min(ways_round, key=approach_km)
        del lengths[index]
    return [by_unit[unit] for unit in range(len(starts))]
