"""Buffers that err on the safe side."""

import math

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

QUARTER_SEGMENTS = 12
# GEOS rounds the number of chords in an arc, so one can span up to 1.5 times the usual angle.
WIDEST_CHORD_RAD = 1.5 * math.pi / 2 / QUARTER_SEGMENTS
GROWTH = 1 / math.cos(WIDEST_CHORD_RAD / 2)


def covering_buffer(shapes: ArrayLike, metres: ArrayLike) -> NDArray[np.object_]:
    """Polygons that contain every point within `metres` of each shape, and reach at most 0.5% further.

    A plain buffer puts its corners on the true arc, so its chords cut inside it.
    """
    return np.asarray(shapely.buffer(shapes, np.asarray(metres) * GROWTH, quad_segs=QUARTER_SEGMENTS))
