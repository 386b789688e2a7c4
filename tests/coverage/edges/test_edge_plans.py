"""Whole plans beside zones, under a downwind buffer of 100 m."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import affinity, box

import otala_geo
from tests.support.fields import DRONE, layer, star_polygons, swaths, wet_share
from tests.support.weather import HELICOPTER, START, forecast, planned_in, rows_met, swept

LABEL = {"downwind_buffer_m": 100}
FIELD, POND = box(0, 0, 600, 600), box(610, -200, 800, 800)


def beside(zones, weather, field=FIELD, label=LABEL, **options):
    return planned_in(weather, [field], label, no_spray=layer(zones), **options)


def test_a_west_wind_leaves_the_edge_by_the_pond_dry_and_says_why():
    plan = beside([POND], forecast(8))
    assert 100 <= shapely.distance(swaths(plan), POND).min() < 125
    assert wet_share(plan, box(0, 0, 480, 600)) > 0.99
    assert plan.parcels["status"][0] == "partial"
    assert "downwind_buffer_m of 100 m" in plan.parcels["reason"][0]
    assert "from 270°" in plan.parcels["reason"][0]
    assert not plan.downwind.intersects(POND).any()
    assert plan.downwind.total_bounds[2] > 585


def test_the_wind_is_from_true_north_far_from_the_central_meridian():
    """Here the grid is turned by about 11 degrees, and by the grid this wind would miss the pond."""
    crs = "+proj=lcc +lat_1=60 +lat_0=60 +lon_0=0 +datum=WGS84 +units=m"
    east, north = pyproj.Proj(crs)(13, 60)
    turn_deg = pyproj.Proj(crs).get_factors(13, 60).meridian_convergence
    assert turn_deg > 10
    field, pond = (affinity.translate(shape, east, north) for shape in (FIELD, box(612, -900, 800, 1500)))
    parcels, ponds, pad = (
        gpd.GeoDataFrame({"id": ["a"]}, geometry=[shape], crs=crs)
        for shape in (field, pond, shapely.Point(east - 900, north))
    )
    weather, products = forecast(8, wind_from_deg=33), pd.DataFrame([{"product": "x"} | LABEL])
    clock = {"start": START, "deadline": START + pd.Timedelta(hours=8), "weather": weather}
    plan = otala_geo.plan(
        parcels, pad, pd.DataFrame([HELICOPTER]), rate=10, crs=crs, no_spray=ponds, products=products, **clock
    )
    assert not any(swept(swath, 33 - turn_deg, 100).intersects(pond) for swath in swaths(plan))
    assert not swept(field, 33, 100).intersects(pond)
    assert swept(field, 33 - turn_deg, 100).intersects(pond)
    assert 0.9 < wet_share(plan, field) < 1


def test_a_field_waits_whole_for_the_one_wind_that_suits_it():
    plan = beside([POND], forecast(8, wind_from_deg=[270] * 5 + [90] + [270] * 2))
    [block] = plan.blocks.itertuples()
    assert rows_met(plan, block)["wind_from_deg"].tolist() == [90]
    assert block.barred_winds.startswith("calm, 1")
    assert plan.complete


@pytest.mark.parametrize("turn_deg", [0, 37])
@pytest.mark.parametrize("field", [box(0, 0, 900, 500), box(0, 0, 500, 900)])
def test_edges_on_both_sides_are_long_strips_flown_on_different_days(field, turn_deg):
    east = field.bounds[2]
    ponds = [box(-200, -200, -10, 1200), box(east + 10, -200, east + 200, 1200)]
    field, *ponds = (affinity.rotate(shape, -turn_deg, origin=(0, 0)) for shape in (field, *ponds))
    plan = beside(ponds, forecast(32, wind_from_deg=np.repeat([270 + turn_deg, 90 + turn_deg], 16)), field)
    assert len(plan.blocks) == 2
    assert plan.passes.length.min() > 490
    assert wet_share(plan, field) > 0.995
    assert shapely.area(swaths(plan)).sum() < 1.005 * field.area
    assert "different winds" in plan.summary["overnight"]["p0"]


@pytest.mark.parametrize("edge", ["centre", "cover", "inside"])
def test_a_field_with_zones_all_round_is_flown_under_several_winds(edge):
    weather = forecast(8, wind_from_deg=[45, 135, 225, 315])
    plan = beside(
        [FIELD.buffer(200) - FIELD.buffer(10, join_style="mitre")],
        weather,
        edge=edge,
        fleet=[HELICOPTER, DRONE],
    )
    assert plan.complete
    assert len(plan.blocks) <= 8
    assert shapely.area(swaths(plan)).sum() < 1.03 * FIELD.area


def test_in_a_calm_the_buffer_holds_all_round():
    plan = beside([POND], forecast(8, wind_kmh=2, wind_from_deg=90))
    assert 100 <= shapely.distance(swaths(plan), POND).min() < 125
    assert "calm throughout" in plan.parcels["reason"][0]


def test_with_no_deadline_only_the_edge_waits_for_the_forecast_to_end():
    plan = beside([POND], forecast(8), deadline=None, fleet=[HELICOPTER | {"hopper_l": 320}])
    assert plan.complete
    later = plan.passes["route_id"].isin(plan.routes["route_id"][plan.routes["provisional"]])
    assert shapely.distance(swaths(plan)[~later], POND).min() >= 100
    assert shapely.area(swaths(plan)[later]).sum() < 0.25 * FIELD.area


def test_ground_of_rate_zero_has_no_downwind_buffer():
    columns = {"columns": {"rate": [10, 0]}, "rate_field": "rate"}
    plan = planned_in(forecast(8), [FIELD, box(200, 200, 300, 300)], LABEL | {"buffer_m": 50}, **columns)
    assert plan.blocks["barred_winds"].tolist() == [""]
    assert wet_share(plan, box(110, 200, 180, 300)) > 0.99


@settings(max_examples=12)
@given(star_polygons(400), st.integers(0, 2**16), st.sampled_from([30, 100]))
def test_no_swath_drifts_to_a_zone_or_breaks_a_limit_in_any_weather(field, seed, buffer_m):
    random = np.random.default_rng(seed)
    zones = [shapely.Point(xy).buffer(50, quad_segs=2) for xy in random.uniform(-400, 400, (4, 2))]
    columns = {"wind_kmh": random.uniform(0, 20, 30), "wind_from_deg": random.uniform(0, 360, 30)}
    weather = forecast(30, rain_mm=1.0 * (random.random(30) < 0.1), **columns)
    label = {"downwind_buffer_m": buffer_m, "max_wind_kmh": 16, "rainfast_h": 0.5}
    plan = beside(zones, weather, field, label)
    water, wet = shapely.union_all(zones), pd.Series(np.asarray(swaths(plan)), index=plan.passes["block_id"])
    for block in plan.blocks.itertuples():
        assert not rows_met(plan, block, after_h=0.5)["rain_mm"].any()
        for row in rows_met(plan, block).itertuples():
            assert row.wind_kmh <= 16
            for swath in wet[[block.block_id]]:
                drift = (
                    swath.buffer(buffer_m) if row.wind_kmh < 3 else swept(swath, row.wind_from_deg, buffer_m)
                )
                assert not drift.intersects(water)
    assert wet_share(plan, field) > 0 or plan.parcels["reason"][0]
