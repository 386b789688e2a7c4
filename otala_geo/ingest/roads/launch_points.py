"""Offers places beside the roads from which the parcels can be flown. The solver chooses among them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from otala_geo.domain.arrays import Floats, Shapes
from otala_geo.domain.site import Site
from otala_geo.ingest.crs.transform import WGS84, move_points
from otala_geo.ingest.roads.network import RoadNetwork

MOST_LAUNCH_POINTS = 1500
_STEP_M = 20.0  # between the places that are tried along a road
_VERGE_M = 5.0  # from the road's centre line
_FROM_HAZARDS_M = 30.0
_FROM_ZONES_M = 5.0
_GRID_M = 250.0  # a large parcel asks for a launch point near each point of such a grid
_APART_M = 150.0  # two launch points are this far apart, or more if there would be too many


def launch_points(site: Site, roads: RoadNetwork, reach_m: float) -> gpd.GeoDataFrame:
    """As `Site.airfields`. The place nearest to each part of a parcel is offered, unless one is close by."""
    wanted, area_m2 = _parts_of(site.ground.dropna().to_numpy())
    places = _free_places(site, roads, wanted, reach_m)
    xy = np.empty((0, 2))
    if len(places):
        apart_m, nearest = KDTree(places).query(wanted, distance_upper_bound=reach_m)
        served_m2 = np.bincount(nearest[np.isfinite(apart_m)], area_m2[np.isfinite(apart_m)], len(places))
        order = np.argsort(-served_m2, kind="stable")[: np.count_nonzero(served_m2)]
        spacing_m = min(_APART_M, reach_m / 4)
        while len(xy := _thinned(places[order], spacing_m)) > MOST_LAUNCH_POINTS:
            spacing_m *= 1.25
    # The id is the position, so that it means the same place in every plan and in the record.
    ids = [
        f"{abs(lat):.4f}{'NS'[lat < 0]}{abs(lon):.4f}{'EW'[lon < 0]}"
        for lon, lat in move_points(xy, site.parcels.crs, WGS84).tolist()
    ]
    columns = {"name": "", "activation_cost": 0.0, "runway_m": np.nan, "bays": np.nan}
    table = pd.DataFrame({"airfield_id": pd.Series(ids, dtype=object)}).assign(**columns)
    stops = gpd.GeoDataFrame(table, geometry=shapely.points(xy), crs=site.parcels.crs)
    return stops.drop_duplicates("airfield_id", ignore_index=True)


def _parts_of(grounds: Shapes) -> tuple[Floats, Floats]:
    """Points that stand for the ground, and the area that each stands for."""
    polygons = shapely.get_parts(grounds)
    points, areas_m2 = [], []
    for polygon in polygons[shapely.area(polygons) > 0]:
        west, south, east, north = polygon.bounds
        x, y = np.meshgrid(np.arange(west, east, _GRID_M)[1:], np.arange(south, north, _GRID_M)[1:])
        inside = shapely.contains_xy(polygon, x, y)
        own = np.vstack([polygon.point_on_surface().coords, np.column_stack([x[inside], y[inside]])])
        points.append(own)
        areas_m2 += [polygon.area / len(own)] * len(own)
    return np.concatenate([np.empty((0, 2)), *points]), np.array(areas_m2)


def _free_places(site: Site, roads: RoadNetwork, wanted: Floats, reach_m: float) -> Floats:
    """On the verge that faces the work, and clear of zones and hazards."""
    ends, work = roads.xy[np.unique(np.sort(roads.edges[roads.may_stop], axis=1), axis=0)], KDTree(wanted)
    step = ends[:, 1] - ends[:, 0]
    length_m = np.maximum(np.hypot(*step.T), 1e-9)
    near = work.query(ends.mean(axis=1))[0] < reach_m + length_m / 2
    counts = np.ceil(length_m / _STEP_M).astype(int) * near
    edge = np.repeat(np.arange(len(ends)), counts)
    share = (np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge] + 0.5) / counts[edge]
    on_road, left = (
        ends[edge, 0] + share[:, None] * step[edge],
        (step[:, ::-1] * (-1, 1) / length_m[:, None])[edge],
    )
    side = np.where(((wanted[work.query(on_road)[1]] - on_road) * left).sum(axis=1) < 0, -1, 1)
    places = on_road + _VERGE_M * side[:, None] * left
    tree, free = shapely.STRtree(shapely.points(places)), np.ones(len(places), dtype=bool)
    for shapes, clear_m in (
        (site.zones.geometry.to_numpy(), _FROM_ZONES_M),
        (site.hazards.geometry.to_numpy(), _FROM_HAZARDS_M),
        (roads.lines[~roads.may_stop], _FROM_HAZARDS_M),
    ):
        free[tree.query(shapes, "dwithin", clear_m)[1]] = False
    return places[free]


def _thinned(xy: Floats, apart_m: float) -> Floats:
    """Each point that no earlier one of those kept is near."""
    kept, tree = np.ones(len(xy), dtype=bool), KDTree(xy)
    for index in range(len(xy)):
        if kept[index]:
            kept[tree.query_ball_point(xy[index], apart_m)] = False
            kept[index] = True
    return xy[kept]
