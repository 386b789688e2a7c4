"""Small real plans on the clock, for the tests of what is shown of them."""

from functools import cache

import geopandas as gpd
import pandas as pd
import shapely

import otala_geo

EAST_M, NORTH_M = 410_000, 5_050_000
CLOCK = {"start": "2027-05-10T06:00", "time_zone": "Europe/Belgrade"}
QUICK = {"rate": 20, "solver": "search", "iterations": 200, "threads": 1}
PLANE = {"id": "plane", "count": 1, "hopper_l": 450, "fuel_l": 300, "burn_l_per_h": 120, "speed_kmh": 180}
PLANE |= {"swath_m": 20, "turn_radius_m": 100, "reserve_min": 30, "turnaround_min": 10}


def placed(shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=32634).pipe(
        lambda frame: frame.set_geometry(frame.translate(EAST_M, NORTH_M))
    )


def fields(*wests_m, **columns):
    """Fields of 20 ha: one load each."""
    boxes = [shapely.box(west, 0, west + 200, 1000) for west in wests_m]
    return placed(boxes, id=[f"P{number}" for number in range(len(boxes))], **columns)


def strips(*easts_m):
    names = ["Home", "Away"][: len(easts_m)]
    return placed(
        [shapely.Point(east, -1000) for east in easts_m], id=[name[0] for name in names], name=names
    )


@cache
def plan_with_a_move(timed=True):
    """One aeroplane sprays two fields by each of two strips 40 km apart. On the clock it needs two days."""
    fleet = pd.DataFrame([PLANE | {"moves_by": "air", "move_min": 5, "move_cost": 7}])
    parcels = fields(0, 1000, 40_000, 41_000)
    clock = CLOCK | {"daily_hours": 1, "deadline": "2027-05-12"} if timed else {}
    return otala_geo.plan(parcels, strips(0, 40_000), fleet, **QUICK, **clock)


@cache
def plan_in_weather():
    """Two fields, with a pond 50 m east of the first. The forecast ends before the second one's window opens.

    From 06:00 it is too windy for an hour, then rains for one, and then the wind is from the east.
    """
    weather = pd.DataFrame(
        {
            "time": [f"2027-05-10 {hour:02d}:00" for hour in range(6, 10)],
            "wind_kmh": [30, 8, 8, 8],
            "wind_from_deg": 90,
            "temperature_c": 20,
            "humidity_pct": 70,
            "rain_mm": [0, 1, 0, 0],
        }
    )
    label = {"product": "<b>mix", "concentrate_l_ha": 2, "max_wind_kmh": 16.0934, "max_temperature_c": 30}
    return otala_geo.plan(
        fields(0, -2000, opens=[None, "2027-05-11"]),
        strips(0),
        pd.DataFrame([PLANE]),
        weather=weather,
        products=pd.DataFrame([label | {"downwind_buffer_m": 400}]),
        no_spray=placed([shapely.box(250, -500, 300, 1500)]),
        earliest_field="opens",
        **QUICK,
        **CLOCK,
    )
