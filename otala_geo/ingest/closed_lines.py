"""Lines that come back to where they began, which people draw and record to mean an area."""

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from otala_geo.ingest.crs.transform import GEOD, WGS84, move_points
from otala_geo.ingest.shapes import Shapes, simple_parts

MAX_GAP_M = 5.0
MAX_GAP_SHARE = 1 / 20  # of the line's length
CLOSED_RULE = f"A line is closed if its ends are within {MAX_GAP_M:g} m and a twentieth of its length"


def joined_lines(shapes: Shapes) -> tuple[Shapes, NDArray[np.intp]]:
    """Every line, and the index of the shape it is in. A shape's lines that meet end to end become one."""
    parts, owners = simple_parts(shapes)
    is_line = shapely.get_dimensions(parts) == 1
    lines, owners = parts[is_line], owners[is_line]
    if not len(lines):
        return lines, owners
    # Joining drops a line of no length, and could tie a whole ring to the track that leads to it.
    loose = ~shapely.is_closed(lines) & (shapely.length(lines) > 0)
    if not loose.any():
        return lines, owners
    rows, within = np.unique(owners[loose], return_inverse=True)
    merged, index = simple_parts(shapely.line_merge(shapely.multilinestrings(lines[loose], indices=within)))
    lines, owners = np.concatenate([lines[~loose], merged]), np.concatenate([owners[~loose], rows[index]])
    order = np.argsort(owners, kind="stable")
    return lines[order], owners[order]


def gaps_and_lengths_m(lines: Shapes, crs: pyproj.CRS) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """How far apart each line's ends are on the ground, and how long it is."""
    if not len(lines):
        return np.zeros(0), np.zeros(0)
    points, owners = shapely.get_coordinates(lines, return_index=True)
    places = move_points(points, crs, WGS84)
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    # The step from a line's last vertex goes back to its first.
    lasts, following = np.append(firsts[1:], len(points)) - 1, np.arange(1, len(points) + 1)
    following[lasts] = firsts
    steps_m = np.asarray(GEOD.inv(*places.T, *places[following].T)[2])
    return steps_m[lasts], np.add.reduceat(steps_m, firsts) - steps_m[lasts]


def are_closed(lines: Shapes, crs: pyproj.CRS) -> NDArray[np.bool_]:
    gaps_m, lengths_m = gaps_and_lengths_m(lines, crs)
    has_corners = shapely.get_num_coordinates(lines) >= 4
    return np.asarray(has_corners & (gaps_m <= np.minimum(MAX_GAP_M, MAX_GAP_SHARE * lengths_m)))


def enclosed(lines: Shapes) -> Shapes:
    """The polygon inside each closed line. It is not repaired, so it may cross itself or have no area."""
    if not len(lines):
        return lines
    points, owners = shapely.get_coordinates(lines, return_index=True)
    return np.asarray(shapely.polygons(shapely.linearrings(points, indices=owners)))
