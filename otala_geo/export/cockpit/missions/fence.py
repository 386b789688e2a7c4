"""The no-fly zones near a mission, as a fence."""

import math
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from otala_geo.flight.heights.track import Track

NEAR_M = 500  # round the outline of the whole flight, which also holds any straight return
_OUTLINE_TOLERANCE_M = 0.4  # routes keep at least twice this from a zone
_ROUND = 0.99  # the share of its enclosing circle that a round zone fills


class Fence(NamedTuple):
    """In the plan's CRS."""

    circles: list[tuple[np.ndarray, float]]  # to stay out of: the centre and the radius
    keep_out: list[np.ndarray]  # rings, which do not repeat their first point
    keep_in: list[np.ndarray]  # a fence has no holes, so a hole that holds the flight is a ring to stay in

    @property
    def size(self) -> int:
        """As the autopilot counts it."""
        return len(self.circles) + sum(map(len, self.keep_out + self.keep_in))


def fence_round(track: Track, no_fly: gpd.GeoDataFrame) -> Fence:
    """A fence holds at every height, so a zone that the track crosses above is left out."""
    fence = Fence([], [], [])
    if no_fly.empty:
        return fence
    line = shapely.LineString(track.xy)
    shapely.prepare(line)
    area = line.convex_hull.buffer(NEAR_M, quad_segs=2)
    zones = no_fly.geometry.to_numpy()[np.sort(no_fly.sindex.query(area, "intersects"))]
    for zone in shapely.get_parts(shapely.union_all(zones[~shapely.intersects(line, zones)])):
        radius_m, centre = (
            shapely.minimum_bounding_radius(zone),
            shapely.minimum_bounding_circle(zone).centroid,
        )
        if zone.area > _ROUND * math.pi * radius_m**2 and line.distance(centre) > radius_m:
            fence.circles.append((np.array(centre.coords[0]), float(radius_m)))
        elif round_flight := [ring for ring in zone.interiors if shapely.Polygon(ring).intersects(line)]:
            fence.keep_in.append(_corners(shapely.Polygon(round_flight[0]), -_OUTLINE_TOLERANCE_M))
        else:
            fence.keep_out.append(_corners(shapely.Polygon(zone.exterior), _OUTLINE_TOLERANCE_M))
    return fence


def _corners(polygon: shapely.Polygon, outward_m: float) -> np.ndarray:
    """Fewer corners, if they still hold the zone when moved by `outward_m`."""
    simple = polygon.simplify(_OUTLINE_TOLERANCE_M)
    moved = simple.buffer(outward_m, join_style="mitre", mitre_limit=2)
    is_better = not simple.equals(polygon) and moved.geom_type == "Polygon" and not moved.is_empty
    return shapely.get_coordinates((moved if is_better else polygon).exterior)[:-1]
