"""The share of some ground that lies under swaths, from the outline of what stays dry.

The dry ground is bounded by the parts of the target's edges that are in no swath, and by the parts of the
swaths' sides that are in the target and in no other swath. The shoelace formula gives an area from such
parts in any order, so no polygon is built. The planner adds up the ground under each swath instead.
"""

from typing import NamedTuple

import numpy as np
import shapely

from otala_geo.check.measures.plane import Points, Swaths, as_xy, points_of
from otala_geo.check.measures.ranges import expand
from otala_geo.cores import in_threads
from otala_geo.domain.arrays import Bools, Floats, Ints, Shapes

# A side that lies exactly on another side, or on a field's edge, is neither in nor out. So each swath is
# grown by its own margin, between once and twice this.
_MARGIN_M = 1e-4
_GOLDEN_RATIO = (1 + 5**0.5) / 2  # the fractions of its multiples stay far apart
_PAST_A_CORNER = 1e-6  # share of an edge: a cut too many is harmless, but a missed one is not
_TARGETS_AT_ONCE = 128
_SEGMENTS_AT_ONCE = 4096


class _Segments(NamedTuple):
    start: Points
    end: Points
    owner: Ints  # the target or the swath that each is a part of

    def take(self, rows: Ints | Bools | slice) -> "_Segments":
        return _Segments(self.start[rows], self.end[rows], self.owner[rows])

    def parts(self, rows: Ints, low: Floats, high: Floats) -> "_Segments":
        """`low` and `high` run from 0 at a segment's start to 1 at its end."""
        start, step = self.start[rows], self.end[rows] - self.start[rows]
        return _Segments(start + low * step, start + high * step, self.owner[rows])


def wet_share(targets: Shapes, swaths: Swaths) -> Floats:
    """The share of each polygon, from 0 to 1, that lies under a swath. One with no area has the share 0."""
    area_m2, share = shapely.area(targets), np.zeros(len(targets))
    swaths = swaths.grown(_MARGIN_M * (1 + np.arange(len(swaths.centre)) * _GOLDEN_RATIO % 1))
    tree, measured = shapely.STRtree(swaths.polygons()), np.flatnonzero(area_m2 > 0)
    if len(tree) and len(measured):
        lots = np.array_split(measured, -(-len(measured) // _TARGETS_AT_ONCE))
        dry_m2 = np.concatenate(list(in_threads(lambda lot: _dry_m2(targets[lot], swaths, tree), lots)))
        share[measured] = 1 - dry_m2 / area_m2[measured]
    return share.clip(0, 1)


def _dry_m2(targets: Shapes, swaths: Swaths, tree: shapely.STRtree) -> Floats:
    edges = _edges_of(targets)
    dry_edges, edge, met = _dry_edges(edges, swaths, tree)

    shapely.prepare(targets)
    # A swath that meets no edge of a target is wholly in it or wholly outside.
    target, swath = tree.query(targets)
    within = shapely.intersects_xy(targets[target], as_xy(swaths.centre[swath]))
    target, swath = np.append(target[within], edges.owner[edge]), np.append(swath[within], met)
    target, swath = np.divmod(np.unique(target * len(swaths.centre) + swath), len(swaths.centre))
    pieces = _cut_at_edges(_free_sides(np.unique(swath), swaths, tree), target, swath, edges.take(edge), met)
    inside = shapely.intersects_xy(targets[pieces.owner], as_xy((pieces.start + pieces.end) / 2))
    shapely.destroy_prepared(targets)

    origin = shapely.bounds(targets)[:, :2] @ [1, 1j]  # near each target, to keep the products small
    dry_m2 = np.zeros(len(targets))
    for start, end, target in (dry_edges, pieces.take(inside)):
        dry_m2 += np.bincount(target, _cross(start - origin[target], end - start) / 2, len(targets))
    return dry_m2


def _edges_of(targets: Shapes) -> _Segments:
    """With the inside on their left."""
    polygons, target = shapely.get_parts(shapely.orient_polygons(targets), return_index=True)
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    points, ring = points_of(rings)
    joined = ring[:-1] == ring[1:]
    return _Segments(points[:-1][joined], points[1:][joined], target[polygon][ring[1:][joined]])


def _dry_edges(edges: _Segments, swaths: Swaths, tree: shapely.STRtree) -> tuple[_Segments, Ints, Ints]:
    """The parts of the edges that are in no swath, and the pairs of an edge and a swath that meet."""
    dry, meetings = [], []
    for first in range(0, len(edges.start), _SEGMENTS_AT_ONCE):
        lot = edges.take(slice(first, first + _SEGMENTS_AT_ONCE))
        edge, swath = tree.query(shapely.linestrings(as_xy(np.column_stack([lot.start, lot.end]))))
        pair, enters, leaves = _clip(lot.start[edge], lot.end[edge], swaths, swath)
        dry.append(_without(lot, edge[pair], enters, leaves))
        meetings.append([first + edge[pair], swath[pair]])
    edge, swath = np.concatenate(meetings, axis=1)
    return _joined(dry), edge, swath


def _free_sides(wanted: Ints, swaths: Swaths, tree: shapely.STRtree) -> _Segments:
    """The parts of the wanted swaths' sides that are in no other swath, with the dry ground on their left."""
    free = []
    for lot in np.array_split(wanted, 1 + 4 * len(wanted) // _SEGMENTS_AT_ONCE):
        corners = swaths.take(lot).corners()
        sides = _Segments(np.roll(corners, -1, axis=1).ravel(), corners.ravel(), np.repeat(lot, 4))
        row, other = tree.query(tree.geometries[lot])
        near = (lot[row] != other) & _in_line(swaths.take(lot[row]), swaths.take(other))
        side, other = (4 * row[near, None] + np.arange(4)).ravel(), np.repeat(other[near], 4)
        pair, enters, leaves = _clip(sides.start[side], sides.end[side], swaths, other)
        free.append(_without(sides, side[pair], enters, leaves))
    return _joined(free)


def _in_line(one: Swaths, other: Swaths) -> Bools:
    """Whether `other` reaches the endless strip that `one` lies in. Most parallel swaths do not."""
    turn = other.along * one.along.conj()
    reach_m = other.half_length_m * np.abs(turn.imag) + other.half_width_m * np.abs(turn.real)
    return np.abs(_cross(one.along, other.centre - one.centre)) < one.half_width_m + reach_m


def _without(segments: _Segments, row: Ints, low: Floats, high: Floats) -> _Segments:
    """What is left of the segments when the part from `low` to `high` is taken out of each `row`."""
    # Segment n is laid from 2n to 2n + 1 on one axis, and the spaces between segments are taken out too.
    spaces = 2.0 * np.arange(len(segments.start) + 1)
    starts, ends = np.sort(np.append(2 * row + low, spaces - 1)), np.sort(np.append(2 * row + high, spaces))
    gap = np.flatnonzero(ends[:-1] < starts[1:])
    row = (ends[gap] // 2).astype(np.int64)
    return segments.parts(row, ends[gap] - 2 * row, starts[gap + 1] - 2 * row)


def _clip(start: Points, end: Points, swaths: Swaths, swath: Ints) -> tuple[Ints, Floats, Floats]:
    """Liang and Barsky's clipping: the pairs that meet, and where the segment enters and leaves."""
    centre, turn, half_width_m = swaths.centre[swath], swaths.along[swath].conj(), swaths.half_width_m[swath]
    start, end = (start - centre) * turn, (end - centre) * turn
    pair = np.flatnonzero(
        (np.minimum(start.imag, end.imag) < half_width_m) & (np.maximum(start.imag, end.imag) > -half_width_m)
    )
    start, step = start[pair], end[pair] - start[pair]
    enters, leaves = np.zeros(len(pair)), np.ones(len(pair))
    for offset_m, step_m, half_m in (
        (start.real, step.real, swaths.half_length_m[swath[pair]]),
        (start.imag, step.imag, half_width_m[pair]),
    ):
        with np.errstate(divide="ignore", invalid="ignore"):  # parallel to a side: it crosses at infinity
            one, other = (-half_m - offset_m) / step_m, (half_m - offset_m) / step_m
        enters = np.maximum(enters, np.minimum(one, other))
        leaves = np.minimum(leaves, np.maximum(one, other))
    meet = enters < leaves
    return pair[meet], enters[meet], leaves[meet]


def _cut_at_edges(sides: _Segments, target: Ints, swath: Ints, edges: _Segments, met: Ints) -> _Segments:
    """For each pair of a `target` and a `swath`: the swath's sides, cut where the target's edges cross them.

    Each of the `edges` meets the swath `met`. The pieces have the target as their owner.
    """
    edge, side = expand(*np.searchsorted(sides.owner, [met, met + 1]))
    step, along = (sides.end - sides.start)[side], (edges.end - edges.start)[edge]
    offset = edges.start[edge] - sides.start[side]
    with np.errstate(divide="ignore", invalid="ignore"):
        cut, on_edge = np.array([_cross(offset, along), _cross(offset, step)]) / _cross(step, along)
    crosses = (cut > 0) & (cut < 1) & (np.abs(on_edge - 0.5) <= 0.5 + _PAST_A_CORNER)

    row, whole = expand(*np.searchsorted(sides.owner, [swath, swath + 1]))
    owner = np.concatenate([target[row], edges.owner[edge[crosses]], target[row]])
    side = np.concatenate([whole, side[crosses], whole])
    cut = np.concatenate([np.zeros(len(row)), cut[crosses], np.ones(len(row))])
    order = np.lexsort((cut, owner * len(sides.start) + side))
    owner, side, cut = owner[order], side[order], cut[order]
    piece = np.flatnonzero(cut[:-1] < 1)
    return sides.parts(side[piece], cut[piece], cut[piece + 1])._replace(owner=owner[piece])


def _joined(lots: list[_Segments]) -> _Segments:
    return _Segments(*map(np.concatenate, zip(*lots, strict=True)))


def _cross(first: Points, second: Points) -> Floats:
    return first.real * second.imag - first.imag * second.real
