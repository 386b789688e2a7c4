"""From the plan's CRS to longitude and latitude."""

from collections.abc import Callable

import numpy as np
import shapely
from pyproj import Transformer

from otala_geo.domain.plan import Plan

ToDegrees = Callable[[np.ndarray], np.ndarray]

DECIMALS = 7  # about a centimetre, and what MAVLink carries
_LONGEST_SEGMENT_M = 1000


def to_degrees(plan: Plan) -> ToDegrees:
    """A function from rows of (x, y) to rows of (longitude, latitude)."""
    transformer = Transformer.from_crs(plan.routes.crs, "EPSG:4326", always_xy=True)
    return lambda points: np.column_stack(transformer.transform(*points.T.tolist())).round(DECIMALS)


def in_degrees(geometry: shapely.Geometry, degrees: ToDegrees) -> shapely.Geometry:
    """Long edges get more points first, as a straight line in metres is a curve in degrees."""
    return shapely.transform(shapely.segmentize(geometry, _LONGEST_SEGMENT_M), degrees)
