"""Finds the winds under which drift from a polygon would reach a zone.

Drift is taken to fill a sector: as far as the buffer, and 30 degrees to either side of the wind. So a wind
is barred if it is within 30 degrees of a direction in which the polygon, moved by up to the buffer, would
touch a zone. Two polygons first touch where a corner of one meets an edge of the other. Each such pair gives
one range of directions, and no overlay is needed.
"""

import math

import numpy as np
import shapely

from otala_geo.compiled import kernel
from otala_geo.coverage.sweep.outlines import Outlines, outlines_of, to_grid
from otala_geo.coverage.wind.directions import CALM, WINDS
from otala_geo.domain.arrays import Bools, Floats, Ints, Shapes
from otala_geo.domain.label import DRIFT_SPREAD_DEG

# Winds are rounded to whole degrees, and north differs a little across a block.
_SPREAD_DEG = DRIFT_SPREAD_DEG + 0.6
# The buffer also holds for one who reads the wind against the map's north, if that is off by up to this.
_MOST_CONVERGENCE_DEG = 4.0
_MARGIN_M = 0.05


class DriftZones:
    """The zones that drift must not reach."""

    def __init__(self, polygons: Shapes) -> None:
        self._tree, self._outlines = shapely.STRtree(polygons), outlines_of(polygons)

    def barred_winds(self, sources: Outlines, buffer_m: float, north: float) -> Bools:
        """(sources, WINDS). No source overlaps a zone. `north` is the heading of true north."""
        barred = np.zeros((len(sources.first) - 1, WINDS), dtype=bool)
        if not buffer_m or not len(sources.edges):
            return barred
        reach_m, (first, edges) = buffer_m + _MARGIN_M, self._outlines
        low, high = sources.edges[:, :2].min(axis=0) - reach_m, sources.edges[:, :2].max(axis=0) + reach_m
        near = [edges[first[zone] : first[zone + 1]] for zone in self._tree.query(shapely.box(*low, *high))]
        if near:
            ends = np.concatenate(near).reshape(-1, 2, 2)
            ends = ends[((ends.max(axis=1) >= low) & (ends.min(axis=1) <= high)).all(axis=1)]
            skew = (270 - math.degrees(north)) % 360 - 180
            skew = min(max(skew, -_MOST_CONVERGENCE_DEG), _MOST_CONVERGENCE_DEG)
            widen_deg = np.array([min(skew, 0) - _SPREAD_DEG, max(skew, 0) + _SPREAD_DEG])
            _mark(barred, sources, ends.reshape(-1, 4), reach_m, math.degrees(north) + 180 + widen_deg)
        return barred


def swath_outlines(heading: float, swath_m: float, v: Floats, low_u: Floats, high_u: Floats) -> Outlines:
    """The rectangle under each stretch of spray."""
    across = v[:, None] + swath_m / 2 * np.array([-1, -1, 1, 1])
    corners = to_grid(np.column_stack([low_u, high_u, high_u, low_u]), across, heading)
    edges = np.concatenate([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 4)
    return Outlines(4 * np.arange(len(v) + 1), edges)


@kernel
def _count_range(
    changes: Ints, x: float, y: float, dx: float, dy: float, reach_m: float, offset_deg: Floats
) -> None:
    """Count the winds that blow from the origin to the segment's part within reach, if it runs clockwise."""
    length2, along = dx * dx + dy * dy, x * dx + y * dy
    root2 = along * along - length2 * (x * x + y * y - reach_m * reach_m)
    if x * dy - y * dx > 0 or root2 <= 0:
        return
    enters = max((-along - math.sqrt(root2)) / length2, 0.0)
    leaves = min((-along + math.sqrt(root2)) / length2, 1.0)
    if enters > leaves:
        return
    x0, y0, x1, y1 = x + enters * dx, y + enters * dy, x + leaves * dx, y + leaves * dy
    first_deg = -math.degrees(math.atan2(y0, x0))
    last_deg = first_deg + math.degrees(math.atan2(abs(x0 * y1 - y0 * x1), x0 * x1 + y0 * y1))
    first, last = math.ceil(first_deg + offset_deg[0]), math.floor(last_deg + offset_deg[1])
    changes[first % 360] += 1
    changes[first % 360 + last - first + 1] -= 1


@kernel
def _mark(barred: Bools, sources: Outlines, zones: Floats, reach_m: float, offset_deg: Floats) -> None:
    """`offset_deg` turns a range of clockwise angles from the grid's east into its first and last wind."""
    edges = sources.edges
    changes = np.zeros(721, np.int64)  # in the count of ranges, over two turns of the compass
    for source in range(len(barred)):
        west, south, east, north = math.inf, math.inf, -math.inf, -math.inf
        for edge in range(sources.first[source], sources.first[source + 1]):
            west, east = min(west, edges[edge, 0] - reach_m), max(east, edges[edge, 0] + reach_m)
            south, north = min(south, edges[edge, 1] - reach_m), max(north, edges[edge, 1] + reach_m)
        for zone in range(len(zones)):
            x0, y0, x1, y1 = zones[zone, 0], zones[zone, 1], zones[zone, 2], zones[zone, 3]
            if max(x0, x1) < west or min(x0, x1) > east or max(y0, y1) < south or min(y0, y1) > north:
                continue
            for edge in range(sources.first[source], sources.first[source + 1]):
                x, y = x0 - edges[edge, 0], y0 - edges[edge, 1]
                # Edges that face away run anticlockwise, and cannot be the first to touch.
                _count_range(changes, x, y, x1 - x0, y1 - y0, reach_m, offset_deg)
                dx, dy = edges[edge, 0] - edges[edge, 2], edges[edge, 1] - edges[edge, 3]
                _count_range(changes, x, y, dx, dy, reach_m, offset_deg)
        ranges = 0
        for wind in range(len(changes)):
            ranges += changes[wind]
            changes[wind] = 0
            if ranges > 0:
                barred[source, wind % 360] = barred[source, CALM] = True
