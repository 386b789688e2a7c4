"""The flight between a sortie's passes, in few enough points for an autopilot or a GPS unit."""

import math
from itertools import pairwise

import numpy as np
import shapely

from otala_geo.domain.plan import Plan
from otala_geo.errors import InputError
from otala_geo.export.content.sorties import PlannedSortie

_ON_ROUTE_M = 0.25
_TURN_PER_POINT = math.radians(45)
_LONGEST_CHORD = 2 * math.sin(math.radians(10.5) / 2)  # in turn radii: a longer segment is a straight
_NO_TURN = 1e-4  # radians


def no_fly_area(plan: Plan) -> shapely.Geometry:
    area = shapely.union_all(plan.zones.geometry.values[(plan.zones["kind"] == "no_fly").to_numpy()])
    shapely.prepare(area)
    return area


def legs_of(sortie: PlannedSortie, no_fly: shapely.Geometry) -> list[np.ndarray]:
    """The lines flown with the spray off: one to each pass, and a last one home.

    Each runs from the airfield or a pass's exact end to the next pass's exact start, and is a single point
    where two passes lie end to end. The points between are vertices of the route.
    """
    route = shapely.get_coordinates(sortie.route.geometry)
    route = route[np.r_[True, np.diff(route, axis=0).any(axis=1)]]
    along_m = distances_along(route)
    spans_m = _pass_spans(sortie, route, along_m)
    limits_m = np.r_[0, spans_m.ravel(), along_m[-1]].reshape(-1, 2)
    ends = np.vstack([route[0], sortie.pass_ends.reshape(-1, 2), route[-1]]).reshape(-1, 2, 2)
    legs = []
    for (from_m, to_m), (start, end) in zip(limits_m, ends, strict=True):
        between = route[(along_m > from_m + _ON_ROUTE_M) & (along_m < to_m - _ON_ROUTE_M)]
        if len(between) == 0 and math.dist(start, end) <= _ON_ROUTE_M:
            legs.append(start[None])
        elif len(between) == 0:
            legs.append(np.array([start, end]))
        else:
            legs.append(_thinned(np.vstack([start, between, end]), sortie, no_fly))
    return legs


def distances_along(line: np.ndarray) -> np.ndarray:
    return np.r_[0, np.cumsum(np.hypot(*np.diff(line, axis=0).T))]


def points_at(line: np.ndarray, along_m: np.ndarray, at_m: np.ndarray) -> np.ndarray:
    return np.column_stack([np.interp(at_m, along_m, line[:, axis]) for axis in (0, 1)])


def _pass_spans(sortie: PlannedSortie, route: np.ndarray, along_m: np.ndarray) -> np.ndarray:
    """How far along the route each pass starts and ends.

    A route crosses and retraces itself, so the nearest point will not do. A pass is where the route first
    runs straight from its start to its end after the pass before it.
    """
    lengths_m = np.diff(along_m)
    directions = np.diff(route, axis=0) / lengths_m[:, None]
    spans_m = np.empty((len(sortie.passes), 2))
    flown_m = 0.0
    for index, (start, end) in enumerate(sortie.pass_ends):
        offsets = start - route[:-1]
        earliest_m = np.maximum(flown_m - _ON_ROUTE_M - along_m[:-1], 0)
        into_m = np.clip((offsets * directions).sum(axis=1), earliest_m, lengths_m)
        misses_m = np.hypot(*(offsets - directions * into_m[:, None]).T)
        near = np.flatnonzero((misses_m <= _ON_ROUTE_M) & (earliest_m <= lengths_m))
        starts_m = along_m[near] + into_m[near]
        ends_m = starts_m + math.dist(start, end)
        fits = np.hypot(*(points_at(route, along_m, ends_m) - end).T) <= 2 * _ON_ROUTE_M
        if not fits.any():
            raise InputError(
                f"Route {sortie.route.route_id} does not fly its pass {sortie.passes[index].seq} in order. "
                "If the plan was edited, plan again; `otala check` lists what is wrong with it."
            )
        spans_m[index] = starts_m[fits][0], ends_m[fits][0]
        flown_m = spans_m[index, 1]
    return spans_m


def _thinned(leg: np.ndarray, sortie: PlannedSortie, no_fly: shapely.Geometry) -> np.ndarray:
    """Keeps the ends of every straight, and of a curve a point for about each 45 degrees."""
    leg = leg[np.r_[True, _turns(leg) > _NO_TURN, True]]
    straight = np.diff(distances_along(leg)) > _LONGEST_CHORD * sortie.aircraft.turn_radius_m
    straight[-1] |= sortie.aircraft.run_in_m > 0
    keep = np.r_[True, straight[:-1] | straight[1:], True]
    turned = np.r_[0, np.cumsum(_turns(leg))]  # on leaving each point
    for first, last in pairwise(np.flatnonzero(keep)):
        curve = turned[first:last] - turned[first]
        parts = math.ceil(curve[-1] / _TURN_PER_POINT)
        keep[first + np.searchsorted(curve, curve[-1] * np.arange(1, parts) / parts)] = True
    # A short cut lies inside the turn, which is where a zone that the route goes round is.
    kept = np.flatnonzero(keep)
    chords = shapely.linestrings(np.stack([leg[kept[:-1]], leg[kept[1:]]], axis=1))
    for chord in np.flatnonzero(shapely.intersects(no_fly, chords)):
        keep[kept[chord] : kept[chord + 1]] = True
    return leg[keep]


def _turns(line: np.ndarray) -> np.ndarray:
    """The size of the change of heading at each inner point, in radians."""
    steps = np.diff(line, axis=0)
    change = np.diff(np.arctan2(steps[:, 1], steps[:, 0]))
    return np.abs((change + math.pi) % math.tau - math.pi)
