"""Whole plans under a label's limits, its mixes and buffers, and zones for one kind of aircraft."""

import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import box

from tests.support.fields import (
    AEROPLANE,
    DRONE,
    layer,
    pass_bearings_deg,
    pass_ends,
    planned,
    swaths,
    wet_share,
)
from tests.support.weather import HELICOPTER, START, forecast, planned_in, rows_met

FIELD = box(0, 0, 400, 400)
PAIR = [FIELD, box(0, 500, 400, 900)]


def test_nothing_is_sprayed_in_rain_with_no_products_table():
    plan = planned_in(forecast(8, rain_mm=[1, 1, 1, 0]), [FIELD])
    assert plan.complete
    assert plan.blocks["start"].min() >= START + pd.Timedelta(hours=3)
    assert plan.summary["hours_lost"][""]["rain"] == 3
    assert plan.labels.empty
    assert not plan.routes["provisional"].any()


@pytest.mark.parametrize(
    ("units", "figures"),
    [
        ("metric", "17 km/h against a max_wind_kmh of 16 km/h"),
        ("us", "10.6 mph against a max_wind_kmh of 9.94"),
    ],
)
def test_ground_that_no_hour_allows_names_the_limit_and_the_nearest_miss(units, figures):
    plan = planned_in(forecast(8, wind_kmh=[25, 20, 17, 30]), [FIELD], {"max_wind_kmh": 16}, units=units)
    assert plan.routes.empty
    assert f"2027-06-01 08:00, when the wind is {figures}" in plan.parcels["reason"][0]


def test_work_goes_past_the_forecast_only_if_it_must_and_is_then_provisional():
    for rain_mm, provisional in ((1, True), ([1, 1, 0], False)):
        plan = planned_in(forecast(8, rain_mm=rain_mm), [FIELD], deadline=None)
        assert plan.routes["provisional"].tolist() == [provisional]
        assert any("provisional" in note for note in plan.summary["notes"]) == provisional


def test_a_load_that_takes_longer_than_the_weather_holds_is_cut_smaller():
    slow = HELICOPTER | {"speed_kmh": 30, "burn_l_per_h": 20, "swath_m": 10, "turn_radius_m": 0}
    plan = planned_in(forecast(32, rain_mm=[0, 1]), [box(0, 0, 700, 700)], fleet=[slow])
    assert plan.complete
    assert len(plan.blocks) >= 2


@pytest.mark.parametrize("from_deg", [0, 90, 180, 270])
def test_passes_lie_across_the_wind_and_advance_into_it(from_deg):
    plan = planned_in(forecast(8, wind_from_deg=from_deg), [FIELD])
    assert set(pass_bearings_deg(plan)) == {(from_deg + 90) % 180}
    first, last = pass_ends(plan).mean(axis=1)[[0, -1]]
    assert (last - first) @ [np.sin(np.radians(from_deg)), np.cos(np.radians(from_deg))] > 200


def test_a_block_waits_for_the_wind_that_its_passes_advance_into():
    plan = planned_in(forecast(8, wind_from_deg=[90, 90, 270, 270, 270, 270, 270, 90]), [FIELD])
    assert set(rows_met(plan, next(plan.blocks.itertuples()))["wind_from_deg"]) == {270}


def test_a_long_field_is_not_flown_across_for_the_wind():
    assert set(pass_bearings_deg(planned_in(forecast(8), [box(0, 0, 900, 100)]))) == {90}


def test_parcels_at_different_rates_share_a_load_only_if_no_dose_is_stated():
    options = {"columns": {"rate": [10, 20]}, "rate_field": "rate", "fleet": [HELICOPTER | {"count": 1}]}
    shared = planned_in(forecast(8), PAIR, {"rinse_min": 30}, **options)
    assert len(shared.routes) == 1
    assert any("share one mix" in note for note in shared.summary["notes"])
    routes = planned_in(forecast(8), PAIR, {"rinse_min": 30, "concentrate_l_ha": 2}, **options).routes
    assert routes["concentrate_l"].tolist() == pytest.approx([32, 32], rel=0.01)
    assert sorted(routes["water_l"]) == pytest.approx([128, 288], rel=0.01)
    assert routes["takeoff"][1] - routes["landing"][0] < pd.Timedelta(minutes=30)


def test_a_unit_is_rinsed_between_products():
    products = pd.DataFrame({"product": ["a", "b"], "rinse_min": 30})
    options = {"columns": {"crop": ["a", "b"]}, "product_field": "crop", "products": products}
    routes = planned(PAIR, [HELICOPTER | {"count": 1}], start=START.isoformat(), **options).routes
    assert routes["takeoff"][1] - routes["landing"][0] >= pd.Timedelta(minutes=30)


def test_each_product_keeps_its_own_least_buffer():
    river = box(410, -100, 450, 1000)
    products = pd.DataFrame({"product": ["a", "b"], "buffer_m": [30, 130]})
    options = {"columns": {"crop": ["a", "b"]}, "product_field": "crop", "products": products}
    plan = planned(PAIR, [HELICOPTER], no_spray=layer([river]), no_spray_buffer=20, **options)
    nearest_m = pd.Series(shapely.distance(swaths(plan), river)).groupby(plan.passes["parcel_id"]).min()
    assert 30 <= nearest_m["p0"] < 50
    assert 130 <= nearest_m["p1"] < 150
    assert plan.complete
    assert plan.parcels["demand_l"].tolist() == pytest.approx([152, 112], rel=0.005)
    assert plan.zones["buffer_m"].tolist() == [30]


def test_ground_that_only_a_drone_may_spray_goes_to_the_drone():
    field, river = box(0, 0, 800, 800), box(810, -400, 850, 1200)
    options = {"no_spray": layer([river]), "no_spray_buffer": {"aeroplane": 250, "drone": 20}}
    plan = planned([field], [AEROPLANE, DRONE | {"hourly_cost": 100}], **options)
    by_plane = plan.passes["swath_m"] == AEROPLANE["swath_m"]
    assert 250 <= shapely.distance(swaths(plan)[by_plane], river).min() < 280
    assert 20 <= shapely.distance(swaths(plan)[~by_plane], river).min() < 30
    assert plan.complete
    assert shapely.area(swaths(plan)).sum() < 1.02 * 790 * 800
    assert wet_share(plan, box(0, 0, 790, 800)) > 0.97
    pinned = planned([field], [AEROPLANE, DRONE], columns={"by": ["plane"]}, aircraft_field="by", **options)
    assert "Allow another kind" in pinned.parcels["reason"][0]


def test_only_the_kind_that_a_no_fly_zone_binds_goes_round_it():
    mast = shapely.Point(-500, 200)
    options = {"no_fly": layer([mast.buffer(5)]), "no_fly_buffer": {"aeroplane": 300, "drone": 10}}
    columns = {"columns": {"by": ["plane", "drone"]}, "aircraft_field": "by"}
    plan = planned([FIELD, box(0, 420, 200, 500)], [AEROPLANE, DRONE], **options, **columns)
    nearest_m = plan.routes.distance(mast).groupby(plan.routes["aircraft_id"]).min()
    assert nearest_m["drone"] < 100 < 300 < nearest_m["plane"]
    assert plan.complete
