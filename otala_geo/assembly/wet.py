"""What swaths put on some ground, measured without building their union.

Swaths abut exactly, which is the slowest and least robust case for a polygon overlay. So each swath clips the
ground by itself, and only the few that overlap are overlaid, to take off what they share.
"""

from typing import NamedTuple

import numpy as np
import shapely

from otala_geo.compiled import kernel
from otala_geo.cores import in_lots
from otala_geo.coverage.passes.segments import mean_past
from otala_geo.coverage.sweep.outlines import Outlines, outlines_of
from otala_geo.domain.arrays import Bools, Floats, Ints, Shapes

_ABUTTING_M = 1e-4  # swaths that overlap by less do not
_ROUNDING_M2 = 1e-3
_SWATHS_A_BAND = 60_000  # about how many are held as polygons at once


class Wetting(NamedTuple):
    """For each piece of ground."""

    wet_m2: Floats  # under at least one swath
    sprayed_m2: Floats  # counted again for each swath over it
    dose: Floats  # the same, each swath's part times its rate


def wetting(ground: Shapes, ends: Floats, swath_m: Floats, rates: Floats) -> Wetting:
    """`ends` has the shape (swaths, start or end, x or y).

    >>> ends = np.array([[(0, 10), (100, 10)], [(0, 20), (100, 20)]], dtype=float)
    >>> wetting(np.array([shapely.box(0, 0, 100, 40)]), ends, np.array([20.0, 20.0]), np.array([1.0, 2.0]))
    Wetting(wet_m2=array([3000.]), sprayed_m2=array([4000.]), dose=array([6000.]))
    """
    step = (ends[:, 1] - ends[:, 0]) @ [1, 1j]
    along = np.exp(1j * np.angle(step))
    boxes = np.column_stack([ends.mean(axis=1), along.real, along.imag, abs(step) / 2, swath_m / 2])
    sums, rows = np.zeros((len(ground), 3)), np.flatnonzero(shapely.area(ground) > 0)
    bounds = shapely.bounds(ground)
    low, high = ends.min(axis=1) - swath_m[:, None], ends.max(axis=1) + swath_m[:, None]
    # Band by band from the west, as the polygons of a whole region's swaths would take too much memory.
    rows = rows[np.argsort(bounds[rows, 0], kind="stable")]
    for band in filter(len, np.array_split(rows, len(ends) // _SWATHS_A_BAND + 1)):
        near = ((high >= bounds[band, :2].min(axis=0)) & (low <= bounds[band, 2:].max(axis=0))).all(axis=1)
        sums[band] = _sums(ground[band], boxes[near], rates[near])
    return Wetting(*sums.T)


def _sums(ground: Shapes, boxes: Floats, rates: Floats) -> Floats:
    """The fields of `Wetting`, as a row for each ground. `boxes` are as in `_add_up`."""
    corners = (boxes[:, :2] @ [1, 1j])[:, None] + (boxes[:, 2:4] @ [1, 1j])[:, None] * (
        boxes[:, 4:5] * [-1, 1, 1, -1] + 1j * boxes[:, 5:] * [-1, -1, 1, 1]
    )
    tree = shapely.STRtree(shapely.polygons(np.stack([corners.real, corners.imag], axis=-1)))

    def measured(lot: slice) -> Floats:
        own = ground[lot]
        target, swath = tree.query(own)
        first, sums = np.searchsorted(target, np.arange(len(own) + 1)), np.zeros((len(own), 3))
        meets = np.zeros(len(swath), dtype=bool)
        _add_up(outlines_of(own), first, boxes[swath], np.array(rates[swath], dtype=float), sums, meets)
        sums[:, 0] = sums[:, 1]
        for row in np.unique(target[meets]):
            rows = slice(first[row], first[row + 1])
            sums[row, 0] -= _counted_again_m2(own[row], tree.geometries[swath[rows][meets[rows]]])
        return sums

    return in_lots(measured, len(ground), 16)


def _counted_again_m2(ground: shapely.Geometry, swaths: Shapes) -> float:
    """How much more of the ground lies under these swaths, one by one, than under their union."""
    one, other = shapely.STRtree(swaths).query(swaths, "intersects")
    one, other = one[one > other], other[one > other]
    shared = shapely.intersection(swaths[one], swaths[other])
    solid = shapely.area(shared) > _ROUNDING_M2
    one, shared = one[solid], shared[solid]
    _, first, counts = np.unique(one, return_index=True, return_counts=True)
    # Of each swath, the part that earlier ones have wetted already.
    again = shared[first]
    for index in np.flatnonzero(counts > 1):
        again[index] = shapely.union_all(shared[first[index] : first[index] + counts[index]])
    return float(shapely.area(shapely.intersection(again, ground)).sum())


@kernel
def _add_up(ground: Outlines, first: Ints, boxes: Floats, rates: Floats, sums: Floats, meets: Bools) -> None:
    """For each ground: its area under each of its swaths, and that times the rate.

    A box is a swath's centre, the cosine and sine of its direction, and half of its length and width.
    `meets` marks the swaths that overlap another on that ground.
    """
    found = np.empty(len(boxes), np.int64)
    for target in range(len(sums)):
        count = 0
        for swath in range(first[target], first[target + 1]):
            area_m2 = _area_under(ground.edges, ground.first[target], ground.first[target + 1], boxes, swath)
            if area_m2 > _ROUNDING_M2:
                sums[target, 1] += area_m2
                sums[target, 2] += area_m2 * rates[swath]
                for index in range(count):
                    if _overlap(boxes, swath, found[index]) and _overlap(boxes, found[index], swath):
                        meets[swath] = meets[found[index]] = True
                found[count] = swath
                count += 1


@kernel
def _area_under(edges: Floats, start: int, stop: int, boxes: Floats, swath: int) -> float:
    """By Green's theorem, in the swath's own frame."""
    x, y, cos, sin = boxes[swath, 0], boxes[swath, 1], boxes[swath, 2], boxes[swath, 3]
    half_u, half_v, area_m2 = boxes[swath, 4], boxes[swath, 5], 0.0
    for edge in range(start, stop):
        x0, y0, x1, y1 = edges[edge, 0] - x, edges[edge, 1] - y, edges[edge, 2] - x, edges[edge, 3] - y
        v0, v1 = y0 * cos - x0 * sin, y1 * cos - x1 * sin
        from_v, to_v = min(max(v0, -half_v), half_v), min(max(v1, -half_v), half_v)
        if from_v != to_v:
            u0, slope = x0 * cos + y0 * sin, ((x1 - x0) * cos + (y1 - y0) * sin) / (v1 - v0)
            from_u, to_u = u0 + (from_v - v0) * slope, u0 + (to_v - v0) * slope
            low_u, high_u = min(from_u, to_u), max(from_u, to_u)
            area_m2 += (to_v - from_v) * (
                mean_past(low_u, high_u, -half_u) - mean_past(low_u, high_u, half_u)
            )
    return area_m2


@kernel
def _overlap(boxes: Floats, one: int, other: int) -> bool:
    """Whether neither axis of the first box parts the two."""
    dx, dy = boxes[other, 0] - boxes[one, 0], boxes[other, 1] - boxes[one, 1]
    cos = abs(boxes[one, 2] * boxes[other, 2] + boxes[one, 3] * boxes[other, 3])
    sin = abs(boxes[one, 2] * boxes[other, 3] - boxes[one, 3] * boxes[other, 2])
    across = abs(dy * boxes[one, 2] - dx * boxes[one, 3]) - boxes[other, 4] * sin - boxes[other, 5] * cos
    along = abs(dx * boxes[one, 2] + dy * boxes[one, 3]) - boxes[other, 4] * cos - boxes[other, 5] * sin
    return across < boxes[one, 5] - _ABUTTING_M and along < boxes[one, 4] - _ABUTTING_M
