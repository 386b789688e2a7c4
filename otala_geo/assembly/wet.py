"""The share of some ground that lies under swaths, measured without building their union.

Swaths abut exactly, which is the slowest and least robust case for a polygon overlay. So each target is
ruled with lines along its passes, and the wet length of those lines is summed. That length is linear
between corners, and every corner starts a new band of lines: the only error is where two edges cross.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from otala_geo.domain.arrays import Bools, Floats, Ints

_LINES_PER_SWATH = 8
_MIN_LINES = 96
_LEVEL_DECIMALS = 9  # corners this near in height, as a share of the target's, start one band
_TARGETS_AT_ONCE = 256
_CROSSINGS_AT_ONCE = 1_000_000


class _Edges(NamedTuple):
    """Ring edges with the inside on their left. `ends` has the shape (edge, start or end, x or y)."""

    ends: Floats
    target: Ints
    of_swath: Bools


def wet_share(targets: ArrayLike, swaths: ArrayLike) -> Floats:
    """The share of each target, from 0 to 1, that lies under at least one swath.

    Both are arrays of polygons in one planar CRS. A target with no area has the share 0.

    >>> wet_share([shapely.box(0, 0, 100, 40)], [shapely.box(0, 0, 100, 20), shapely.box(0, 10, 100, 30)])
    array([0.75])
    """
    targets, tree = np.asarray(targets, dtype=object), shapely.STRtree(np.asarray(swaths, dtype=object))
    share = np.zeros(len(targets))
    with_area = np.flatnonzero(shapely.area(targets) > 0)
    for start in range(0, len(with_area), _TARGETS_AT_ONCE):
        batch = with_area[start : start + _TARGETS_AT_ONCE]
        share[batch] = _measure(targets[batch], tree)
    return share


def _measure(targets: np.ndarray, swaths: shapely.STRtree) -> Floats:
    count = len(targets)
    target, swath = swaths.query(targets, predicate="intersects")
    ends, polygon = _ring_edges(np.concatenate([targets, swaths.geometries[swath]]))
    owner = np.concatenate([np.arange(count), target])
    edges = _stacked(_Edges(ends, owner[polygon], polygon >= count), count)
    line_y, weight = _rule_lines(edges, np.bincount(target, minlength=count))
    inside, wet = np.zeros(len(line_y)), np.zeros(len(line_y))
    for line, x, edge in _crossings(edges, line_y):
        entering = np.where(edges.ends[edge, 1, 1] < edges.ends[edge, 0, 1], 1, -1)
        of_swath = edges.of_swath[edge]
        stretch = np.diff(x, append=0) * (np.cumsum(entering * ~of_swath) > 0)
        inside += np.bincount(line, stretch, len(line_y))
        wet += np.bincount(line, stretch * (np.cumsum(entering * of_swath) > 0), len(line_y))
    line_target = line_y.astype(np.int64)
    area = np.bincount(line_target, inside * weight, count)
    wet_area = np.bincount(line_target, wet * weight, count)
    return np.divide(wet_area, area, out=np.zeros(count), where=area > 0)


def _ring_edges(shapes: np.ndarray) -> tuple[Floats, Ints]:
    """The ends of every edge of the shapes, and the shape that each belongs to."""
    parts, shape = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    start = np.flatnonzero(ring[1:] == ring[:-1])
    return np.stack([points[start], points[start + 1]], axis=1), shape[part[ring[start]]]


def _stacked(edges: _Edges, count: int) -> _Edges:
    """Turn each target so that its passes are level, and scale target t to lie between y = t and t + 1.

    One sorted array then holds the lines of all targets. Shares of area survive the scaling.
    """
    points = edges.ends[..., 0] + 1j * edges.ends[..., 1]
    step = points[:, 1] - points[:, 0]
    by_length = np.lexsort((np.abs(step), edges.of_swath, edges.target))
    longest = by_length[np.cumsum(np.bincount(edges.target, minlength=count)) - 1][edges.target]
    points = (points - points[longest, :1]) * np.exp(-1j * np.angle(step[longest]))[:, None]

    bottom, top = np.full(count, np.inf), np.full(count, -np.inf)
    own = ~edges.of_swath
    np.minimum.at(bottom, edges.target[own], points.imag[own, 0])
    np.maximum.at(top, edges.target[own], points.imag[own, 0])
    height = np.maximum(top - bottom, 1e-9)
    y = ((points.imag - bottom[edges.target, None]) / height[edges.target, None]).round(_LEVEL_DECIMALS)
    return edges._replace(ends=np.stack([points.real, y + edges.target[:, None]], axis=-1))


def _rule_lines(edges: _Edges, swath_count: Ints) -> tuple[Floats, Floats]:
    """The height of each line, rising, and the height of the strip that it stands for."""
    levels = np.unique(edges.ends[:, 0, 1].clip(edges.target, edges.target + 1))
    band = np.diff(levels)
    lines_per_target = np.maximum(_MIN_LINES, _LINES_PER_SWATH * swath_count)
    # An even number, as the end of a swath often crosses the parcel's edge in the middle of a band.
    lines = 2 * np.ceil(band * lines_per_target[levels[:-1].astype(np.int64)] / 2).astype(np.int64)
    of_band, rank = _expand(lines)
    weight = (band / lines)[of_band]
    return levels[of_band] + (rank + 0.5) * weight, weight


def _crossings(edges: _Edges, line_y: Floats) -> Iterator[tuple[Ints, Floats, Ints]]:
    """The line, x and edge of every crossing, from left to right along each line, in lots that fit memory."""
    (x0, y0), (x1, y1) = edges.ends[:, 0].T, edges.ends[:, 1].T
    first, stop = (
        np.searchsorted(line_y, y.clip(edges.target, edges.target + 1))
        for y in (np.minimum(y0, y1), np.maximum(y0, y1))
    )
    lots = 1 + (stop - first).sum() // _CROSSINGS_AT_ONCE
    for low, high in pairwise(np.linspace(0, len(line_y), lots + 1).astype(np.int64)):
        edge, rank = _expand(stop.clip(low, high) - first.clip(low, high))
        line = first.clip(low, high)[edge] + rank
        x = x0[edge] + (line_y[line] - y0[edge]) * (x1 - x0)[edge] / (y1 - y0)[edge]
        order = np.argsort(x + (line - low) * (2 * np.abs(x).max(initial=0) + 1), kind="stable")
        yield line[order], x[order], edge[order]


def _expand(counts: Ints) -> tuple[Ints, Ints]:
    """For counts (2, 0, 1): the groups (0, 0, 2) and the ranks within them (0, 1, 0)."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]
