"""Whole timed plans, on days when the clocks or the sun are unusual."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import box

import otala_geo
from otala_geo import InputError
from otala_geo.domain.calendar import merged, outside, overlap
from tests.support.fields import AEROPLANE, planned

ZONE = ZoneInfo("Europe/Belgrade")
FIELDS = [box(x, 0, x + 1000, 900) for x in range(0, 12_000, 2000)]
SPANS = st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)), max_size=6).map(
    lambda spans: np.array(spans, dtype=np.int64).reshape(-1, 2)
)


def seconds(spans):
    return {second for start, end in spans for second in range(max(start, 0), min(end, 31))}


@given(SPANS, SPANS)
def test_spans_behave_as_sets_of_seconds(one, other):
    assert seconds(merged(one)) == seconds(one)
    assert (np.diff(merged(one).ravel()) > 0).all()
    assert seconds(outside(merged(one))) == set(range(31)) - seconds(one)
    assert seconds(overlap(merged(one), merged(other))) == seconds(one) & seconds(other)


@pytest.mark.parametrize("eve", [date(2027, 3, 27), date(2027, 10, 30)])
@settings(max_examples=4)
@given(st.sampled_from([0, 1, 6, 23]), st.lists(st.integers(0, 2), min_size=6, max_size=6))
def test_windows_and_days_keep_the_local_clock_when_it_changes(eve, hour, days):
    dates = [str(eve + timedelta(days=day + 1)) for day in days]
    plan = planned(
        FIELDS,
        columns={"day": dates},
        earliest_field="day",
        latest_field="day",
        start=datetime.combine(eve, time(hour)),
        time_zone=ZONE.key,
        daily_hours=4,
    )
    assert plan.complete
    for block in plan.blocks.itertuples():
        wanted = {dates[int(name[1:])] for name in block.parcel_ids.split(", ")}
        assert {str(moment.astimezone(ZONE).date()) for moment in (block.start, block.end)} == wanted
    openings = [datetime.combine(eve + timedelta(days=day), time(hour), ZONE).timestamp() for day in range(5)]
    for route in plan.routes.itertuples():
        opened = max(opening for opening in openings if opening <= route.takeoff.timestamp())
        assert route.landing.timestamp() <= opened + 4 * 3600


def arctic(start, **options):
    crs = "+proj=tmerc +lat_0=70 +lon_0=20 +datum=WGS84"
    parcels, strip = (
        gpd.GeoDataFrame(geometry=shapes, crs=crs) for shapes in (FIELDS, [shapely.Point(-900, 0)])
    )
    fleet = pd.DataFrame([AEROPLANE | {"count": 1}])
    return otala_geo.plan(
        parcels, strip, fleet, rate=10, start=start, daylight=True, iterations=100, **options
    )


@settings(max_examples=4)
@given(st.dates(date(2027, 5, 25), date(2027, 7, 15)))
def test_under_the_midnight_sun_the_work_goes_on_through_the_night(day):
    plan = arctic(f"{day}T23:30+02:00", daily_hours=24)
    assert plan.complete
    assert (plan.routes["takeoff"].to_numpy()[1:] - plan.routes["landing"].to_numpy()[:-1]).max() < timedelta(
        minutes=2
    )


def test_in_the_polar_night_the_plan_waits_for_the_sun_or_says_why_not():
    assert arctic("2027-12-20T09:00+01:00").routes["takeoff"].min().date() >= date(2028, 1, 14)
    with pytest.raises(InputError, match="The sun is never up"):
        arctic("2027-12-20T09:00+01:00", deadline="2027-12-30")


def test_the_deadline_that_a_shortfall_names_is_met():
    clock = {"start": "2027-05-10T06:00+02:00", "daily_hours": 1}
    short = planned(FIELDS, deadline="2027-05-10T06:40", **clock)
    assert set(short.parcels["status"]) == {"treated", "untreated"}
    assert set(short.summary["late"]) == set(
        short.parcels["parcel_id"][short.parcels["status"] == "untreated"]
    )
    deadline = short.summary["notes"][-1].split("can finish by ")[1].split(": give")[0]
    assert planned(FIELDS, deadline=deadline, **clock).complete


def test_a_pinned_unit_moves_to_reach_its_parcel():
    fleet = [AEROPLANE | {"moves_by": "air", "fuel_l": 130, "move_min": 15}]
    plan = planned(
        [FIELDS[0], box(90_000, 0, 91_000, 900)],
        fleet,
        [(-900, 0), (92_000, 0)],
        columns={"by": ["plane #2"] * 2},
        aircraft_field="by",
        start="2027-05-10T06:00+02:00",
    )
    assert (plan.complete, set(plan.routes["unit"]), len(plan.moves)) == (True, {2}, 1)
    assert plan.moves["minutes"][0] == pytest.approx(15 + 60 * 92.9 / 200)
