"""Where along its route a pass is flown."""

from typing import NamedTuple

import numpy as np

from otala_geo.check.measures.plane import Points, points_of
from otala_geo.check.measures.ranges import expand
from otala_geo.domain.arrays import Floats, Ints, Shapes

ON_ROUTE_M = 0.25
_PARALLEL_RAD = 0.01
_KEY_SPACING = 32  # between the sort keys of two routes: more than any range of angles that is looked up
_ROUTES_AT_ONCE = 100


class Places(NamedTuple):
    """Sorted by both fields. A route may fly one line twice, so a pass may have several places."""

    row: Ints  # of the pass
    from_m: Floats  # the length of its route before it


def places_on_routes(start: Points, end: Points, route: Ints, lines: Shapes) -> Places:
    """Every place where the line `lines[route]` runs from a pass's `start` straight to its `end`."""
    found = [(np.empty(0, dtype=np.int64), np.empty(0))]
    for lot in np.unique(route // _ROUTES_AT_ONCE):
        first, rows = lot * _ROUTES_AT_ONCE, np.flatnonzero(route // _ROUTES_AT_ONCE == lot)
        row, from_m = _places(start[rows], end[rows], route[rows] - first, lines[first:][:_ROUTES_AT_ONCE])
        found.append((rows[row], from_m))
    row, from_m = map(np.concatenate, zip(*found, strict=True))
    order = np.lexsort((from_m, row))
    return Places(row[order], from_m[order])


def _places(start: Points, end: Points, route: Ints, lines: Shapes) -> tuple[Ints, Floats]:
    """Finds the route's steps under the middle of each pass, then follows the route to the pass's ends."""
    points, line = points_of(lines)
    step = np.diff(points)
    step_m = np.abs(step)
    flown_m = np.concatenate([[0], np.cumsum(step_m)])
    steps = np.flatnonzero((line[:-1] == line[1:]) & (step_m > 0))
    row, index = _parallel_pairs(end - start, route, step[steps], line[steps])
    at = steps[index]

    offset = ((start + end)[row] / 2 - points[at]) * step[at].conj() / step_m[at]
    into_step_m = offset.real.clip(0, step_m[at])
    under = np.abs(offset - into_step_m) <= ON_ROUTE_M
    row, middle_m = row[under], (flown_m[at] + into_step_m)[under]
    half_m = np.abs(end - start)[row] / 2
    fits = (np.abs(np.interp(middle_m - half_m, flown_m, points) - start[row]) <= ON_ROUTE_M) & (
        np.abs(np.interp(middle_m + half_m, flown_m, points) - end[row]) <= ON_ROUTE_M
    )
    takeoff_m = flown_m[np.searchsorted(line, route[row])]
    return row[fits], (middle_m - half_m - takeoff_m)[fits]


def _parallel_pairs(passes: Points, pass_route: Ints, steps: Points, step_route: Ints) -> tuple[Ints, Ints]:
    """Pairs of a pass and a step of its route that point the same way. Short passes are given more slack."""
    key = step_route * _KEY_SPACING + np.angle(steps)
    order = np.argsort(key)
    slack = np.minimum(_PARALLEL_RAD + 2 * ON_ROUTE_M / np.maximum(np.abs(passes), 1e-9), np.pi)
    # Angles wrap round, so each is also looked up a full turn lower and higher.
    wanted = pass_route * _KEY_SPACING + np.angle(passes) + 2 * np.pi * np.array([[-1], [0], [1]])
    low, high = np.searchsorted(key[order], [(wanted - slack).ravel(), (wanted + slack).ravel()])
    lookup, index = expand(low, high)
    return lookup % len(passes), order[index]
