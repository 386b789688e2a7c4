"""Measures a plan's profiles against the raster and the obstacles, with none of the planner's code.

python -m benchmarks.heights PLAN.gpkg [TERRAIN.tif]
"""

import sys

import geopandas as gpd
import numpy as np
import pyproj
import rasterio
import shapely
from scipy.ndimage import map_coordinates

STEP_M = 5


def ground_m(terrain: str | None, crs: pyproj.CRS, xy: np.ndarray) -> np.ndarray:
    if terrain is None:
        return np.zeros(len(xy))
    with rasterio.open(terrain) as raster:
        own = pyproj.Transformer.from_crs(crs, raster.crs.to_wkt(), always_xy=True).transform(*xy.T)
        column, row = ~raster.transform * own
        return map_coordinates(raster.read(1).astype(float), [row - 0.5, column - 0.5], order=1)


def main(path: str, terrain: str | None = None) -> None:
    profiles, passes, airfields = (gpd.read_file(path, layer=n) for n in ("profiles", "passes", "airfields"))
    fields = airfields[airfields["active"]].union_all()
    masts = gpd.GeoDataFrame({"height_m": []}, geometry=[])
    if "hazard_points" in set(gpd.list_layers(path)["name"]):
        masts = gpd.read_file(path, layer="hazard_points").fillna({"height_m": np.inf})
    tops_m = masts["height_m"].to_numpy() + ground_m(
        terrain, profiles.crs, masts.get_coordinates().to_numpy()
    )
    lowest_m, nearest_m, steepest = dict.fromkeys([0, 400, 1200], np.inf), np.inf, 0.0
    for profile in profiles.itertuples():
        xyz = shapely.get_coordinates(shapely.segmentize(profile.geometry, STEP_M), include_z=True)
        points, height_m = shapely.points(xyz[:, :2]), xyz[:, 2] - ground_m(terrain, profiles.crs, xyz[:, :2])
        work = shapely.union(passes[passes["route_id"] == profile.route_id].union_all(), fields)
        shapely.prepare(work)
        for away_m in lowest_m:
            far = ~shapely.dwithin(work, points, away_m) if away_m else slice(None)
            lowest_m[away_m] = min(lowest_m[away_m], height_m[far].min(initial=np.inf))
        point, mast = masts.sindex.query(points, "dwithin", distance=200)
        beside_m = shapely.distance(points[point], masts.geometry.to_numpy()[mast])
        nearest_m = min(nearest_m, np.maximum(beside_m, xyz[point, 2] - tops_m[mast]).min(initial=np.inf))
        steps = np.diff(xyz, axis=0)
        steepest = max(steepest, (np.abs(steps[:, 2]) / np.hypot(*steps[:, :2].T).clip(0.1)).max())
    for away_m, height in lowest_m.items():
        print(f"lowest, over {away_m} m from its passes and the airfields: {height:.2f} m")
    print(f"least room beside or above a mast: {nearest_m:.2f} m\nsteepest: {steepest:.2%}")


if __name__ == "__main__":
    main(*sys.argv[1:])
