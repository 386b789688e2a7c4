"""Zones through the whole planner, judged from the plan's geometry and the zones as they were given."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import otala_geo
from benchmarks.regions import audited_plan, job
from benchmarks.zones import river_and_town
from tests.support.flying import random_zones

CRS = 32634
ORIGIN = (500_000, 5_000_000)
FAR_FIELD = shapely.box(6000, -200, 6600, 200)


def layer(shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(list(shapes), crs=CRS).translate(*ORIGIN))


def plan_of(fields, airfields, radius_m, aircraft=None, **options):
    sprayer = {"id": "sprayer", "count": 2, "hopper_l": 600, "fuel_l": 300, "burn_l_per_h": 100}
    sprayer |= {"speed_kmh": 150, "swath_m": 20, "turn_radius_m": radius_m, **(aircraft or {})}
    strips = layer(shapely.points(airfields), id=[f"A{index}" for index in range(len(airfields))])
    options = {
        "rate": 10,
        "crs": f"EPSG:{CRS}",
        "solver": "search",
        "iterations": 100,
        "threads": 1,
    } | options
    return otala_geo.plan(layer(fields), strips, pd.DataFrame([sprayer]), **options)


def random_fields(rng):
    """Six fields, each turned a little, in a square of 2 km."""
    fields = []
    for x, y in 1000 * np.array([(0.3, 0.4), (1, 0.4), (1.7, 0.4), (0.3, 1.4), (1, 1.4), (1.7, 1.4)]):
        half_width, half_height = rng.uniform(80, 240, 2)
        field = shapely.box(x - half_width, y - half_height, x + half_width, y + half_height)
        fields.append(shapely.affinity.rotate(field, rng.uniform(0, 180)))
    return fields


@settings(max_examples=15)
@given(
    seed=st.integers(0, 10_000),
    radius_m=st.sampled_from([0, 40, 150]),
    run_in_m=st.sampled_from([0, 60]),
    edge=st.sampled_from(["centre", "cover", "inside"]),
    join_gap=st.sampled_from([0, 600]),
)
def test_no_swath_touches_a_random_zone_and_no_route_enters_one(seed, radius_m, run_in_m, edge, join_gap):
    rng = np.random.default_rng(seed)
    no_fly = layer([random_zones(rng, rng.integers(1, 6), (0, 0, 2000, 2000), 250)])
    stream = shapely.LineString(rng.uniform(0, 2000, (4, 2)))
    ponds, well = random_zones(rng, 3, (0, 0, 2000, 2000), 200), shapely.Point(rng.uniform(0, 2000, 2))
    no_spray = layer([stream, well, ponds], buffer_m=[*rng.uniform(2, 40, 2), 0])
    options = {"no_fly": no_fly, "no_spray": no_spray, "edge": edge, "join_gap": join_gap}
    plan = plan_of(random_fields(rng), [(-1500, 900), (3500, 0)], radius_m, {"run_in_m": run_in_m}, **options)

    swaths = plan.passes.buffer(plan.passes["swath_m"].to_numpy() / 2, cap_style="flat")
    for zone, buffer_m in zip(
        [*no_spray.geometry, *no_fly.geometry], [*no_spray["buffer_m"], 0], strict=True
    ):
        assert swaths.distance(zone).min() > buffer_m - 1e-3
        assert not swaths.intersects(zone).any()
    assert not plan.routes.intersects(no_fly.geometry[0]).any()
    assert (plan.parcels["reason"][plan.parcels["status"] != "treated"] != "").all()
    # Staying at home would keep out of the zones too.
    assert plan.parcels["coverage"].mean() > 0.7


def test_a_detour_is_paid_for_in_fuel():
    town = shapely.box(2000, -3000, 3000, 3000)
    direct, around = (plan_of([FAR_FIELD], [(0, 0)], 40, no_fly=zones) for zones in ([], [layer([town])]))
    taut_km = np.hypot(2, 3) + 1 + np.hypot(3, 2.8)
    assert around.summary["ferry_km"] == pytest.approx(2 * taut_km, rel=0.05)
    assert around.routes.length.sum() / 1000 == pytest.approx(around.summary["flown_km"], rel=0.002)
    extra_l = around.summary["fuel_l"] - direct.summary["fuel_l"]
    assert extra_l == pytest.approx(2 * (taut_km - 6) / 150 * 100, rel=0.15)


def test_a_field_that_only_the_detour_puts_out_of_range_is_left_with_a_reason():
    town, short_legged = layer([shapely.box(2000, -20_000, 3000, 20_000)]), {"fuel_l": 25}
    assert plan_of([FAR_FIELD], [(0, 0)], 40, short_legged).complete
    [parcel] = plan_of([FAR_FIELD], [(0, 0)], 40, short_legged, no_fly=town).parcels.itertuples()
    assert parcel.status == "untreated" and "range" in parcel.reason


def test_a_field_and_an_airfield_that_zones_enclose_get_their_reasons():
    rings = [shapely.Point(x, 0).buffer(1200).exterior.buffer(50) for x in (6300, -4000)]
    plan = plan_of([FAR_FIELD, shapely.box(500, 0, 900, 400)], [(0, 0), (-4000, 0)], 40, no_fly=layer(rings))
    assert plan.parcels["status"].tolist() == ["untreated", "treated"]
    assert "No-fly zones cut it off" in plan.parcels["reason"].iloc[0]
    assert ["no-fly" in reason.lower() for reason in plan.airfields["reason"]] == [False, True]


def test_bahia_with_a_river_and_a_town_passes_the_audit(shared):
    plan = otala_geo.plan(**job("bahia"), **river_and_town(), iterations=2000, threads=1)
    audit = audited_plan(plan, "bahia")
    assert set(plan.zones["kind"]) == {"no_spray", "no_fly"}
    assert audit["coverage"] >= 0.98
