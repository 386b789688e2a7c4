"""Gates: the poses at the outer corners of the zones, through which detours pass.

Gates come in pairs: `gate ^ 1` is the same place, flown the other way.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from otala_geo.domain.arrays import Bools, Floats, Ints

# While the zones have more corners than this, their outline is simplified more, a few times at most.
_ENOUGH_CORNERS = 3000
_MOST_COARSENINGS = 3
# A corner that bends less has one heading; a sharper one has those of its two sides, and some between.
_GENTLE_BEND = math.radians(30)
_WIDEST_STEP = math.radians(50)
MOST_HEADINGS = math.ceil(math.pi / _WIDEST_STEP) + 1


class Corners(NamedTuple):
    """Convex corners of an outline drawn a little outside the zones."""

    xy: Floats  # (C, 2)
    along: Floats  # (C, 2) the unit vector of the mean heading round the corner, with the zone on the left
    graze: Floats  # (C,) the sine of the widest angle from `along` at which a straight only touches it
    spread: Floats  # (C,) the same, for a turn that takes this corner and its neighbours in one sweep
    outer: Bools  # (C,) whether it is on its zone's convex hull
    first: Ints  # (C + 1,) its gates are first[c] to first[c + 1] - 1; the even ones head `along`


def place_gates(zones: shapely.Geometry, radius: float) -> tuple[Corners, Floats]:
    """The corners of the zones, and the poses of the gates."""
    tolerance = max(5.0, radius / 20)
    found = _convex_corners(zones, tolerance, radius)
    for _ in range(_MOST_COARSENINGS):
        if len(found[0]) > _ENOUGH_CORNERS:
            tolerance *= 2
            found = _convex_corners(zones, tolerance, radius)
    xy, heading, bend, reach, outer = found

    sharp = (bend > _GENTLE_BEND) & (radius > 0)
    steps = np.where(sharp, np.ceil(bend / _WIDEST_STEP), 0).astype(np.int64)
    first = np.append(0, np.cumsum(steps + 1))
    corner = np.repeat(np.arange(len(xy)), steps + 1)
    share = (np.arange(len(corner)) - first[corner] - steps[corner] / 2) / np.maximum(steps[corner], 1)
    gates = np.repeat(np.column_stack([xy[corner], heading[corner] + share * bend[corner]]), 2, axis=0)
    gates[1::2, 2] += math.pi
    along = np.column_stack([np.cos(heading), np.sin(heading)])
    return Corners(
        xy, along, np.sin(bend / 2), np.sin(np.minimum(reach, math.pi / 2)), outer, 2 * first
    ), gates


def _convex_corners(
    zones: shapely.Geometry, tolerance: float, radius: float
) -> tuple[Floats, Floats, Floats, Floats, Bools]:
    """Each corner's place, mean heading, bend, reach (see `_reach`) and whether it is on a hull."""
    # Each zone is outlined on its own, or narrow gaps between zones would close.
    plain = shapely.simplify(shapely.get_parts(zones), tolerance)
    outlines = shapely.get_parts(shapely.buffer(plain, tolerance + 0.5, join_style="mitre", mitre_limit=2))
    rings, outline = shapely.get_rings(shapely.orient_polygons(outlines), return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    joined = ring[1:] == ring[:-1]
    xy, sides, ring = xy[:-1][joined], np.diff(xy, axis=0)[joined] @ np.array([1, 1j]), ring[1:][joined]

    starts = np.searchsorted(ring, np.arange(len(rings) + 1))
    previous = np.arange(len(xy)) - 1
    previous[starts[:-1]] = starts[1:] - 1
    bend = np.angle(sides * sides[previous].conj())
    # A round tip narrower than the turn is taken in one sweep, through just one of its corners.
    window = np.minimum(radius, shapely.length(rings)[ring] / 10)
    reach = _reach(bend, np.abs(sides), previous, window)

    hulls = shapely.get_exterior_ring(shapely.convex_hull(outlines))
    outer = shapely.dwithin(hulls[outline[ring]], shapely.points(xy), tolerance)
    kept = (bend > 1e-6) & ~shapely.intersects_xy(zones, xy)
    return xy[kept], (np.angle(sides) - bend / 2)[kept], bend[kept], reach[kept], outer[kept]


def _reach(bend: Floats, side_m: Floats, previous: Ints, window_m: Floats) -> Floats:
    """How far the outline turns from each corner's mean heading, within a window before or after it."""
    reach = bend / 2
    following = np.argsort(previous)
    for neighbour, step_m in ((previous, side_m[previous]), (following, side_m)):
        at, gone_m, turned = np.arange(len(bend)), np.zeros(len(bend)), bend / 2
        while (near := (gone_m := gone_m + step_m[at]) < window_m).any():
            at = neighbour[at]
            turned = turned + near * bend[at]
            reach = np.maximum(reach, turned)
    return reach
