"""Small jobs made of shapes in metres, and measures of their plans that use no code of the planner."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from hypothesis import strategies as st
from shapely import affinity, box

import otala_geo
from tests.support.plans import CRS

AEROPLANE = {
    "id": "plane",
    "count": 2,
    "hopper_l": 1000,
    "fuel_l": 600,
    "burn_l_per_h": 200,
    "speed_kmh": 200,
    "swath_m": 20,
    "turn_radius_m": 200,
}
DRONE = AEROPLANE | {
    "id": "drone",
    "hopper_l": 100,
    "fuel_l": 30,
    "burn_l_per_h": 10,
    "speed_kmh": 40,
    "swath_m": 8,
    "turn_radius_m": 0,
}
RATE = 10


def awkward_shapes(aircraft):
    """Sized in swaths, or in loads, so that each is as awkward for any aircraft."""
    in_swaths = {
        "sliver": box(0, 0, 30, 0.3),
        "just over five swaths": box(0, 0, 30, 5.1),
        "horseshoe": box(0, 0, 40, 30) - box(8, 8, 32, 31),
        "ponds": box(0, 0, 30, 20) - shapely.Point(8, 9).buffer(4) - box(18, 5, 24, 7.5),
        "far-apart parts": box(0, 0, 15, 8) | affinity.rotate(box(120, 90, 140, 96), 50),
        "circle": shapely.Point(0, 0).buffer(12),
        "pivot corner": box(0, 0, 20, 20) - shapely.Point(0, 0).buffer(20),
    }
    swath_m, side_m = aircraft["swath_m"], np.sqrt(9.6 * aircraft["hopper_l"] / RATE * 1e4)
    shapes = {
        name: affinity.scale(shape, swath_m, swath_m, origin=(0, 0)) for name, shape in in_swaths.items()
    }
    shapes["ten loads"] = box(0, 0, side_m, side_m)
    return {name: affinity.rotate(shape, 23, origin=(0, 0)) for name, shape in shapes.items()}


@st.composite
def star_polygons(draw, largest_m=600):
    """Simple polygons, mostly concave, some with a hole."""
    radii = np.array(draw(st.lists(st.floats(0.1, 1), min_size=4, max_size=12)))
    angles = np.linspace(0, 2 * np.pi, len(radii), endpoint=False)
    star = shapely.Polygon(np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]))
    if draw(st.booleans()):
        star -= shapely.Point(0, 0).buffer(0.06, quad_segs=2)
    star = affinity.scale(star, draw(st.floats(10, largest_m)), draw(st.floats(10, largest_m)), origin=(0, 0))
    return affinity.rotate(star, draw(st.floats(0, 180)), origin=(0, 0))


def layer(shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=CRS)


def planned(shapes, fleet=(AEROPLANE,), airfields=((-1000, 0),), columns=None, runways_m=None, **options):
    """Parcels are called p0, p1, ... and airfields a0, a1, ... The plan is in the shapes' own CRS."""
    parcels = layer(shapes, name=[f"p{index}" for index in range(len(shapes))], **(columns or {}))
    strips = layer(shapely.points(airfields), id=[f"a{index}" for index in range(len(airfields))])
    if runways_m is not None:
        strips["runway_m"] = runways_m
    defaults = {
        "rate": RATE,
        "id_field": "name",
        "crs": CRS,
        "solver": "search",
        "iterations": 300,
        "threads": 1,
    }
    return otala_geo.plan(parcels, strips, pd.DataFrame(list(fleet)), **(defaults | options))


def swaths(plan):
    return shapely.buffer(plan.passes.geometry.to_numpy(), plan.passes["swath_m"] / 2, cap_style="flat")


def wet_share(plan, shape):
    return shapely.union_all(swaths(plan)).intersection(shape).area / shape.area


def pass_ends(plan):
    """Shape (pass, start or end, x or y), in the order flown."""
    return shapely.get_coordinates(plan.passes.geometry.to_numpy()).reshape(-1, 2, 2)


def pass_bearings_deg(plan):
    """From north, folded into [0, 180)."""
    east, north = np.diff(pass_ends(plan), axis=1)[:, 0].T
    return np.degrees(np.arctan2(east, north)).round(6) % 180
