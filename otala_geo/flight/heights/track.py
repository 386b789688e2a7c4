"""A route's line on the map, and where along it the spray is on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from otala_geo.domain.arrays import Bools, Floats
from otala_geo.errors import InputError
from otala_geo.flight.heights.levels import Levels

ON_ROUTE_M = 0.25


@dataclass(frozen=True, eq=False)
class Track:
    """A leg is flown with the spray off: there is one to each pass, and a last one home."""

    xy: Floats  # the vertices, none repeated
    along_m: Floats  # how far each is from the start
    spans_m: Floats  # (passes, 2) how far along each pass starts and ends
    is_ferry: Bools  # for each leg: whether it leads to, from or between blocks

    @property
    def length_m(self) -> float:
        return float(self.along_m[-1])

    @property
    def legs_m(self) -> Floats:
        """(legs, 2) how far along each leg starts and ends."""
        return np.maximum.accumulate(np.r_[0, self.spans_m.ravel(), self.length_m]).reshape(-1, 2)

    @property
    def is_straight(self) -> Bools:
        """For each leg. A straight one between two passes is a dry gap."""
        from_m, to_m = self.legs_m.T
        return np.asarray(to_m - from_m - np.hypot(*(self.points(to_m) - self.points(from_m)).T) < ON_ROUTE_M)

    def points(self, at_m: Floats) -> Floats:
        return _points_at(self.xy, self.along_m, at_m)

    def in_3d(self, levels: Levels) -> shapely.LineString:
        """The line, with a vertex at each of its own and at each knot."""
        at_m = np.union1d(self.along_m, levels.along_m.clip(0, self.length_m))
        at_m = at_m[np.r_[True, np.diff(at_m) > 1e-4]]
        return shapely.LineString(np.column_stack([self.points(at_m), levels.at(at_m)]))


def track_of(line: Floats, pass_ends: Floats, block_ids: Sequence[int], name: str) -> Track:
    """`pass_ends` has the shape (passes, 2, 2), in the order flown. `name` is the route's, for an error."""
    xy = line[np.r_[True, np.diff(line, axis=0).any(axis=1)]]
    along_m = distances_along(xy)
    is_ferry = np.r_[True, np.diff(block_ids) != 0, True][: len(pass_ends) + 1]
    return Track(xy, along_m, _pass_spans(xy, along_m, pass_ends, name), is_ferry)


def levels_of(line: shapely.LineString) -> Levels:
    """The heights of a three-dimensional line."""
    xyz = shapely.get_coordinates(line, include_z=True)
    return Levels(distances_along(xyz[:, :2]), xyz[:, 2])


def distances_along(line: Floats) -> Floats:
    return np.r_[0, np.cumsum(np.hypot(*np.diff(line, axis=0).T))]


def _points_at(line: Floats, along_m: Floats, at_m: Floats) -> Floats:
    return np.column_stack([np.interp(at_m, along_m, line[:, axis]) for axis in (0, 1)])


def _pass_spans(route: Floats, along_m: Floats, pass_ends: Floats, name: str) -> Floats:
    """A route crosses and retraces itself, so the nearest point will not do.

    A pass is where the route first runs straight from its start to its end after the pass before it.
    """
    lengths_m = np.diff(along_m)
    directions = np.diff(route, axis=0) / lengths_m[:, None]
    spans_m = np.empty((len(pass_ends), 2))
    flown_m = 0.0
    for index, (start, end) in enumerate(pass_ends):
        offsets = start - route[:-1]
        earliest_m = np.maximum(flown_m - ON_ROUTE_M - along_m[:-1], 0)
        into_m = np.clip((offsets * directions).sum(axis=1), earliest_m, lengths_m)
        misses_m = np.hypot(*(offsets - directions * into_m[:, None]).T)
        near = np.flatnonzero((misses_m <= ON_ROUTE_M) & (earliest_m <= lengths_m))
        starts_m = along_m[near] + into_m[near]
        ends_m = starts_m + math.dist(start, end)
        fits = np.hypot(*(_points_at(route, along_m, ends_m) - end).T) <= 2 * ON_ROUTE_M
        if not fits.any():
            raise InputError(
                f"{name} does not fly its pass {index + 1} in order. "
                "If the plan was edited, plan again; `otala check` lists what is wrong with it."
            )
        spans_m[index] = starts_m[fits][0], ends_m[fits][0]
        flown_m = spans_m[index, 1]
    return spans_m
