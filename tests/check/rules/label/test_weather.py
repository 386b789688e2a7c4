import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import affinity

from otala_geo.check import check_plan, judge_forecast
from otala_geo.errors import InputError
from tests.support.plans import clock_plan, edited, forecast, labelled, small_plan, with_zones

PLAN = clock_plan()  # its sorties lie in the first three rows of the forecast, one in each
POND = shapely.box(2050, 50, 2100, 150)  # 50 m east of parcel 001


def faults(weather, plan=PLAN, **limits):
    return "\n".join(check_plan(replace(labelled(plan, **limits), weather=weather)))


@pytest.mark.parametrize(
    ("limit", "column", "allowed", "barred", "words"),
    [
        ("min_wind_kmh", "wind_kmh", 5, 4.5, "the wind is 4.5 km/h"),
        ("max_wind_kmh", "wind_kmh", 15, 16, "the wind is 16 km/h"),
        ("max_temperature_c", "temperature_c", -2, -1, "it is -1 °C"),
        ("min_humidity_pct", "humidity_pct", 50, 49, "the humidity is 49%"),
    ],
)
def test_each_limit(limit, column, allowed, barred, words):
    weather = forecast(rows=4, **{column: [allowed, barred, allowed, barred]})
    assert faults(weather, **{limit: allowed}) == (
        f"Route 2 must not be flown: at 2027-06-01 06:30 {words}, and the label's {limit} is {allowed}."
    )


def test_a_limit_holds_until_the_block_ends():
    weather = forecast(rows=40, minutes=2, wind_kmh=[10, 20] + [10] * 38)
    assert faults(weather, max_wind_kmh=15).startswith("Route 1 must not be flown: at 2027-06-01 06:02")


def test_rain_and_the_time_to_dry():
    assert "06:30 it rains on block 2" in "".join(
        check_plan(replace(PLAN, weather=forecast(rows=3, rain_mm=[0, 0.1, 0])))
    )
    later = forecast(rain_mm=[0, 0, 0, 0, 0, 2])
    assert faults(later, rainfast_h=1) == ""
    assert faults(later, rainfast_h=1.5) == (
        "Route 3 must not be flown: at 2027-06-01 08:30 it rains, within the label's rainfast_h of 1.5 after "
        "block 4."
    )


@pytest.mark.parametrize(
    ("wind", "zone", "fault"),
    [
        ({"wind_from_deg": 270}, {}, "the wind is from 270°, and a no-spray zone is within"),
        ({"wind_from_deg": 90}, {}, ""),
        ({"wind_from_deg": 90, "wind_kmh": 2.9}, {}, "all round block 1"),
        ({"wind_from_deg": math.nan}, {}, "all round block 1"),
        ({"wind_from_deg": 270}, {"source": "rate 0"}, ""),
        ({"wind_from_deg": 270}, {"aircraft_kind": "drone"}, ""),
    ],
)
def test_the_downwind_buffer(wind, zone, fault):
    found = faults(forecast(**wind), with_zones(PLAN, POND, **zone), downwind_buffer_m=60)
    assert fault in found if fault else not found


def test_the_wind_is_from_true_north():
    """Far east of the central meridian, the grid's north is about 8° east of true north."""
    plan = labelled(with_zones(PLAN, POND), downwind_buffer_m=100)
    layers = ("parcels", "airfields", "routes", "passes", "ferries", "zones")
    east = replace(plan, **{name: getattr(plan, name).to_crs(32632) for name in layers})
    # Drift reaches the pond if it may go within 60° of due east.
    for from_deg, reaches in ((177, False), (183, True), (357, True), (3, False)):
        assert bool(judge_forecast(east, forecast(wind_from_deg=from_deg)).ruled_out) == reaches


@settings(max_examples=15)
@given(st.floats(0, 360), st.floats(0, 2 * math.pi), st.floats(20, 200))
def test_drift_agrees_with_an_overlay(from_deg, side, buffer_m):
    spot = shapely.Point(2000 + 90 * math.cos(side), 200 + 90 * math.sin(side)).buffer(5)
    plan = labelled(with_zones(PLAN, spot), downwind_buffer_m=buffer_m)
    field = PLAN.parcels.geometry[0]
    shifts = np.outer(
        np.linspace(0, buffer_m, 20), np.exp(1j * np.radians(270 - from_deg + np.arange(-30, 31, 5)))
    )
    drift = shapely.union_all([affinity.translate(field, to.real, to.imag) for to in shifts.ravel()])
    ruled_out = judge_forecast(plan, forecast(wind_from_deg=from_deg)).ruled_out
    if drift.intersects(spot.buffer(-1.5)):
        assert ruled_out
    elif drift.distance(spot) > 0.1 * buffer_m:
        assert not ruled_out


def test_nothing_is_sprayed_in_a_gap():
    gap = "is sprayed in a gap of the forecast"
    assert f"Block 2 of route 2 {gap}" in faults(forecast().drop(index=1))
    assert f"Block 1 of route 1 {gap}" in faults(forecast()[1:])
    assert faults(forecast().drop(index=4)) == ""
    blank = forecast(rows=3, humidity_pct=[60, math.nan, 60])
    assert faults(blank) == ""
    assert f"Block 2 of route 2 {gap}" in faults(blank, min_humidity_pct=40)
    assert "Row 2 of the weather table" in faults(forecast()[::-1])


def test_sorties_past_the_forecast_are_provisional():
    marked = edited(PLAN, "routes", 2, "provisional", True)
    assert faults(forecast(rows=2), marked) == ""
    assert "Route 3 lands after the forecast's end" in faults(forecast(rows=2))
    assert "Route 3 is marked as provisional" in faults(forecast(), marked)


def test_a_new_forecast_judges_what_it_covers():
    outlook = judge_forecast(
        labelled(PLAN, max_wind_kmh=15), forecast(rows=2, wind_kmh=[10, 20], rain_mm=[0, 1])
    )
    assert outlook.ruled_out == [
        "The new forecast rules out route 2 (plane #1, sortie 2): at 2027-06-01 06:30 it rains on block 2; "
        "at 2027-06-01 06:30 the wind is 20 km/h, and the label's max_wind_kmh is 15."
    ]
    assert outlook.caveat.startswith("Sorties not judged: 1 of 3.")
    assert judge_forecast(PLAN, forecast()).caveat == ""


def test_a_new_forecast_needs_times_and_takes_those_of_release_1():
    with pytest.raises(InputError, match="no times"):
        judge_forecast(small_plan(), forecast())
    assert len(judge_forecast(small_plan("2027-06-01T06:00+02:00"), forecast(rain_mm=1)).ruled_out) == 3
