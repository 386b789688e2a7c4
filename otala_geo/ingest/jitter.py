"""Smoothing an outline that a GPS receiver logged so densely that it is mostly jitter.

Such an outline doubles back on itself thousands of times, which makes it slow to repair and to plan.
"""

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from otala_geo.ingest.crs.transform import GEOD, WGS84, Points, move_points
from otala_geo.ingest.shapes import Shapes, simple_parts

RUN = 32  # successive vertices that are judged, and averaged, together
LEAST_RUNS = 100  # of jitter in one ring or line. Fewer cost no time, and may be real detail
# A run is jitter if its path is this many times as long as its vertices' root-mean-square distance from their
# mean. A straight run has 3.5, and one round a whole circle has 6.3.
LEAST_WINDING = 10
MAX_JITTER_M = 14.0  # a run with a vertex further from its mean is kept as it is
SIMPLIFY_M = 1.0
METRES_PER_DEGREE = np.radians(GEOD.a)


def without_jitter(shapes: Shapes, crs: pyproj.CRS) -> tuple[Shapes, NDArray[np.float64]]:
    """The shapes, and for each the most that any of its vertices can lie from its new outline, or 0."""
    result, moved_m = shapes.copy(), np.zeros(len(shapes))
    for row in np.flatnonzero(shapely.get_num_coordinates(shapes) > RUN * LEAST_RUNS):
        parts, moves_m = zip(*(_smoothed(part, crs) for part in simple_parts(shapes[[row]])[0]), strict=True)
        if max(moves_m):
            result[row] = parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts)
            moved_m[row] = max(moves_m)
    return result, moved_m


def _smoothed(part: shapely.Geometry, crs: pyproj.CRS) -> tuple[shapely.Geometry, float]:
    is_polygon = isinstance(part, shapely.Polygon)
    lines = shapely.get_rings(part) if is_polygon else [part]
    paths, moves_m = zip(*(_smoothed_path(shapely.get_coordinates(line), crs) for line in lines), strict=True)
    if not max(moves_m):
        return part, 0.0
    return shapely.Polygon(paths[0], paths[1:]) if is_polygon else shapely.LineString(paths[0]), max(moves_m)


def _smoothed_path(points: Points, crs: pyproj.CRS) -> tuple[Points, float]:
    """Each run of jitter becomes its mean, and the result is simplified. The two ends stay."""
    if len(points) <= RUN * LEAST_RUNS:
        return points, 0.0
    places = move_points(points, crs, WGS84)
    scale = METRES_PER_DEGREE * np.array([np.cos(np.radians(places[0, 1])), 1])
    metres = ((places - places[0] + 180) % 360 - 180) * scale
    inner = metres[1:-1]
    runs = np.pad(inner, ((0, -len(inner) % RUN), (0, 0)), mode="reflect").reshape(-1, RUN, 2)
    means = runs.mean(axis=1, keepdims=True)
    offsets_m = np.linalg.norm(runs - means, axis=2)
    paths_m = np.linalg.norm(np.diff(runs, axis=1), axis=2).sum(axis=1)
    is_jitter = (paths_m > LEAST_WINDING * np.sqrt((offsets_m**2).mean(axis=1))) & (
        offsets_m.max(axis=1) <= MAX_JITTER_M
    )
    if is_jitter.sum() < LEAST_RUNS:
        return points, 0.0
    inner[:] = np.where(is_jitter[:, None, None], means, runs).reshape(-1, 2)[: len(inner)]
    jitter_m = float(offsets_m[is_jitter].max())
    tolerance_m = min(SIMPLIFY_M, jitter_m)
    line = shapely.remove_repeated_points(shapely.LineString(metres))
    kept = shapely.get_coordinates(shapely.simplify(line, tolerance_m, preserve_topology=False))
    if len(kept) < 4:  # too few for a ring
        kept = shapely.get_coordinates(shapely.segmentize(shapely.LineString(kept), line.length / 4))
    if len(kept) < 4:
        return points, 0.0
    smooth = move_points(kept / scale + places[0], WGS84, crs)
    smooth[[0, -1]] = points[[0, -1]]
    return smooth, jitter_m + tolerance_m
