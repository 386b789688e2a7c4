"""The part of the world that a first view of a plan shows."""

import numpy as np
import shapely

from otala_geo.domain.plan import Plan

_MARGIN = 0.05
_LEAST_MARGIN_M = 100.0


def map_bounds(plan: Plan) -> tuple[float, float, float, float]:
    """West, south, east and north round the parcels and routes. Unused airfields may lie outside."""
    shapes = np.concatenate([plan.parcels.geometry.to_numpy(), plan.routes.geometry.to_numpy()])
    shapes = shapes[shapely.get_num_coordinates(shapes) > 0]
    west, south, east, north = shapely.total_bounds(shapes if len(shapes) else plan.airfields.geometry)
    margin = max(_MARGIN * max(east - west, north - south), _LEAST_MARGIN_M)
    return float(west - margin), float(south - margin), float(east + margin), float(north + margin)
