"""The line that a run of a log was flown on, where it is straight enough to tell."""

import numpy as np
import shapely

from otala_geo.domain.arrays import Floats

LEAST_SWATHS_LONG = 5
MOST_SWATHS_ASIDE = 0.5  # of any point of a track from its line
WIDEST_STRIP_M = 50  # where the swath is not given, a wider polygon is taken for several passes
_MOST_EXTRA_WIDTH = 1.5  # of a polygon over a given swath
_LEAST_FILLED = (
    0.5  # of a polygon's enclosing rectangle: that of a swath which strays half its width each way
)
_SAMPLES = 200


def line_of_track(track: shapely.Geometry, swath_m: float) -> Floats | None:
    """The two ends of the straight line that fits the track best, by least squares."""
    if track.length < LEAST_SWATHS_LONG * swath_m:
        return None
    points = shapely.get_coordinates(shapely.segmentize(track, track.length / _SAMPLES))
    middle = points.mean(axis=0)
    along, across = np.linalg.svd(points - middle, full_matrices=False)[2]
    reach_m = (points - middle) @ along
    strays = abs((points - middle) @ across).max() > MOST_SWATHS_ASIDE * swath_m
    if strays or np.ptp(reach_m) < LEAST_SWATHS_LONG * swath_m:
        return None
    return np.asarray(middle + np.outer([reach_m.min(), reach_m.max()], along))


def line_of_strip(polygon: shapely.Geometry, swath_m: float) -> tuple[Floats | None, float | None]:
    """The centre line and the swath of a polygon that is one straight pass. `swath_m` is 0 if not known."""
    corners = shapely.get_coordinates(shapely.oriented_envelope(polygon))
    short, long = sorted((corners[1] - corners[0], corners[2] - corners[1]), key=np.linalg.norm)
    width_m = polygon.area / float(np.linalg.norm(long))
    if (
        width_m > (_MOST_EXTRA_WIDTH * swath_m or WIDEST_STRIP_M)
        or np.linalg.norm(long) < LEAST_SWATHS_LONG * width_m
        or width_m < _LEAST_FILLED * np.linalg.norm(short)
    ):
        return None, swath_m or None
    return shapely.get_coordinates(polygon.centroid) + np.outer([-0.5, 0.5], long), swath_m or width_m
