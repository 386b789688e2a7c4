"""Made-up terrain, and small jobs with heights. Positions are metres from a corner in UTM zone 34."""

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely

import otala_geo

CRS, CORNER = "EPSG:32634", np.array([410_000.0, 5_050_000.0])
HELICOPTER = {"id": "heli", "kind": "helicopter", "count": 1, "hopper_l": 600, "fuel_l": 200}
HELICOPTER |= {"burn_l_per_h": 60, "speed_kmh": 90, "swath_m": 20, "turn_radius_m": 60}
HEIGHTS = {"spray_height_m": 3, "turn_height_m": 25, "ferry_height_m": 100}
FIELD, PAD = shapely.box(0, 0, 500, 160), shapely.Point(-3000, 80)


def layer(shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=shapely.transform(shapes, lambda xy: xy + CORNER), crs=CRS)


def write_terrain(path, elevation, bounds=(-4500, -1500, 2100, 1500), cell_m=30, **profile):
    """`elevation` is a function of x and y."""
    west, south, east, north = bounds
    x, y = np.meshgrid(np.arange(west, east, cell_m), np.arange(north, south, -cell_m))
    z = (elevation(x + cell_m / 2, y - cell_m / 2) + 0 * x).astype("float32")
    place = rasterio.Affine(cell_m, 0, CORNER[0] + west, 0, -cell_m, CORNER[1] + north)
    shape = {"height": z.shape[0], "width": z.shape[1], "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", "GTiff", transform=place, **{"crs": CRS} | shape | profile) as raster:
        raster.write(z, 1)
    return path


def planned(aircraft=None, parcels=None, **options):
    """One field, 3 km east of the pad."""
    fleet = pd.DataFrame([HELICOPTER | HEIGHTS | (aircraft or {})])
    quick = {"rate": 10, "crs": CRS, "solver": "savings"}
    parcels = layer([FIELD]) if parcels is None else parcels
    return otala_geo.plan(parcels, layer([PAD], id=["pad"]), fleet, **quick | options)


def flown(plan):
    """Rows of x, y and z along the first profile, every few metres."""
    xyz = shapely.get_coordinates(shapely.segmentize(plan.profiles.geometry[0], 4), include_z=True)
    return xyz - [*CORNER, 0]
