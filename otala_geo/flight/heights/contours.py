"""The direction of passes on ground that is steeper than the aircraft can climb."""

import math

import numpy as np
import shapely

from otala_geo.domain.terrain import Terrain

_HEADINGS = np.radians(np.arange(0, 180, 2.5))
_POINTS_ACROSS = 12
_STEEP_PERCENTILE = 90  # so that one bank in a level field does not turn its passes


def contour_heading(shape: shapely.Geometry, terrain: Terrain, gradient: float) -> float:
    """The grid heading along which the ground is most level. NaN if the aircraft can fly every heading."""
    west, south, east, north = shape.bounds
    x, y = np.meshgrid(np.linspace(west, east, _POINTS_ACROSS), np.linspace(south, north, _POINTS_ACROSS))
    inside = shapely.contains_xy(shape, x, y)
    xy = np.vstack([np.column_stack([x[inside], y[inside]]), shape.point_on_surface().coords])
    step_m = float(np.clip(terrain.cell_m / 2, 5, 15))
    round_about = xy[:, None] + step_m * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
    z_m = terrain.elevation_m(round_about.reshape(-1, 2)).reshape(-1, 4)
    slopes = (z_m[:, :2] - z_m[:, 2:]) / (2 * step_m) @ np.array([np.cos(_HEADINGS), np.sin(_HEADINGS)])
    steepness = np.percentile(np.abs(slopes), _STEEP_PERCENTILE, axis=0)
    return float(_HEADINGS[steepness.argmin()]) if steepness.max() > gradient else math.nan
