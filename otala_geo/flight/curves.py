"""Draws paths as polylines."""

import math
from typing import NamedTuple

import numpy as np

from otala_geo.compiled import kernel
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.flight.legs import LEG_COLUMNS, Legs, advance, pose_at

_CHORD_ANGLE = math.radians(9)  # the most that an arc turns between two vertices
# How far a chord lies inside its arc, as a share of the radius, rounded up.
CHORD_SAG = 0.004
_CLOSEST_VERTICES_M = 0.05  # a vertex nearer to the one before is left out


class Curves(NamedTuple):
    """Polylines. Curve i is `xy[first[i]:first[i + 1]]`: both its ends, or nothing if there is no path."""

    first: Ints  # (curves + 1,)
    xy: Floats  # (vertices, 2)
    length_m: Floats  # along the true arcs, so about 0.1% more in a turn than along the chords


def draw(legs: Legs, starts: Floats, ends: Floats, length_m: Floats, radius: float) -> Curves:
    """Polylines whose vertices all lie on the paths, so that none seems to turn tighter than `radius`."""
    turned = float((np.abs(legs.rows[:, 3::2]) * legs.rows[:, 4::2]).sum()) / radius if radius else 0.0
    xy = np.empty((int(turned / _CHORD_ANGLE) + 3 * len(legs.rows) + 2 * len(ends) + 1, 2))
    first = np.zeros(len(ends) + 1, dtype=np.int64)
    first_leg = np.searchsorted(legs.path, np.arange(len(ends) + 1))
    _draw_paths(legs.rows, first_leg, starts, ends, radius, Curves(first, xy, length_m))
    return Curves(first, xy[: first[-1]], length_m)


@kernel
def _draw_paths(
    rows: Floats, first_leg: Ints, starts: Floats, ends: Floats, radius: float, curves: Curves
) -> None:
    first, xy, used = curves.first, curves.xy, curves.first[0]
    closest = min(_CLOSEST_VERTICES_M, 0.005 * radius) if radius else _CLOSEST_VERTICES_M
    for path in range(len(ends)):
        if first_leg[path] < first_leg[path + 1]:
            xy[used, 0], xy[used, 1] = starts[path, 0], starts[path, 1]
            used += 1
            for leg in range(first_leg[path], first_leg[path + 1]):
                pose = pose_at(rows, leg)
                for column in range(3, LEG_COLUMNS, 2):
                    turn, length = rows[leg, column], rows[leg, column + 1]
                    chords = math.ceil(length / (radius * _CHORD_ANGLE)) if turn else 1
                    for _ in range(chords):
                        pose = advance(pose, turn, length / chords, radius)
                        if (pose[0] - xy[used - 1, 0]) ** 2 + (pose[1] - xy[used - 1, 1]) ** 2 > closest**2:
                            xy[used, 0], xy[used, 1] = pose[0], pose[1]
                            used += 1
            # The exact end takes the place of the last vertex, which is at most a hair from it.
            used = max(used, first[path] + 2)
            xy[used - 1, 0], xy[used - 1, 1] = ends[path, 0], ends[path, 1]
        first[path + 1] = used
