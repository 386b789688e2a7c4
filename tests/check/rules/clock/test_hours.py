from dataclasses import replace

import pandas as pd
import pytest

from otala_geo.check import check_plan
from tests.support.plans import clock_plan, edited, summarised

PLAN = clock_plan()
DAY = 1440


def faults(plan):
    return "\n".join(check_plan(plan))


def test_a_sound_plan_has_no_fault():
    assert check_plan(PLAN) == []


@pytest.mark.parametrize(
    ("start", "last_min", "settings", "inside"),
    [
        ("2027-06-01T06:00+02:00", -2, {}, False),
        ("2027-06-01T06:00+02:00", 470, {}, True),
        ("2027-06-01T06:00+02:00", 478, {}, False),  # it lands after the eighth hour
        ("2027-06-01T06:00+02:00", 478, {"daily_hours": 9}, True),
        ("2027-06-01T06:00+02:00", DAY - 1, {"daily_hours": 24}, True),
        ("2027-03-27T06:00+01:00", DAY - 60, {}, False),
        ("2027-03-27T06:00+01:00", DAY - 60, {"time_zone": "Europe/Belgrade"}, True),
        ("2027-10-30T06:00+02:00", DAY, {}, True),
        ("2027-10-30T06:00+02:00", DAY, {"time_zone": "Europe/Belgrade"}, False),
        ("2027-10-30T06:00+02:00", DAY + 30, {"time_zone": "Europe/Belgrade", "daily_hours": 24}, True),
    ],
)
def test_days_open_on_the_local_clock(start, last_min, settings, inside):
    assert ("Route 3 lasts from" not in faults(clock_plan(start, (0, 40, last_min), **settings))) == inside


def test_the_deadline_binds_the_landing():
    assert check_plan(clock_plan(deadline="2027-06-01 07:20:00")) == []
    assert check_plan(clock_plan(deadline="2027-06-01 07:12:00")) == [
        "Route 3 ends after the deadline, 2027-06-01 07:12."
    ]


def test_daylight():
    """At the airfield the sun rises at 04:57 that day."""
    assert check_plan(clock_plan("2027-06-01T04:59+02:00", daylight=True)) == []
    assert check_plan(clock_plan("2027-06-01T04:54+02:00")) == []
    found = faults(clock_plan("2027-06-01T04:54+02:00", daylight=True))
    assert "Route 1 is under way while the sun is down at home." in found
    assert "Block 1 of route 1 is sprayed while the sun is down." in found
    assert "Route 2" not in found


def test_working_hours_leave_out_the_night():
    plan = clock_plan("2027-06-01T04:00+02:00", (60, 100, 130), daylight=True)
    assert "as working_hours, but 1." in faults(plan)
    assert check_plan(summarised(plan, working_hours=plan.summary["working_hours"] - 56.7 / 60)) == []


@pytest.mark.parametrize("column", ["start", "end"])
def test_a_block_is_sprayed_when_it_is_reached(column):
    late = PLAN.blocks[column][2] + pd.Timedelta(seconds=15)
    assert f"Block 3 of route 2 is said to {column}" in faults(edited(PLAN, "blocks", 2, column, late))


def test_a_plan_on_the_clock_needs_all_its_times():
    assert "blocks layer lacks start or end" in faults(replace(PLAN, blocks=PLAN.blocks.drop(columns="end")))
    assert "give 'Mars' as time_zone" in faults(clock_plan(time_zone="Mars"))


@pytest.mark.parametrize(
    ("rule", "fault"),
    [
        ({"earliest": "2027-06-01T06:00+02:00", "latest": "2027-06-01T06:30+02:00"}, ""),
        ({"earliest": "2027-06-01T06:01+02:00"}, "starts before 2027-06-01 06:01, the earliest time for"),
        ({"latest": "2027-06-01T06:01+02:00"}, "ends after 2027-06-01 06:01, the latest time for parcel 001"),
        ({"latest": "Friday"}, "has Friday as its latest, which must be a date and time"),
        ({"units": '["plane #1", "plane #2"]'}, ""),
        ({"units": '["heli #2"]'}, ""),
        ({"units": '["plane #2"]'}, "sprays parcel 001 with plane #1, but only plane #2 may spray it"),
    ],
)
def test_windows_and_pins(rule, fault):
    rules = pd.DataFrame([{"parcel_id": "001", "heading_deg": None, "aircraft": None} | rule])
    found = faults(replace(PLAN, parcel_rules=rules))
    assert fault in found if fault else not found


@pytest.mark.parametrize(
    ("figures", "fault"),
    [
        ({"finish": "2027-06-01T07:00+02:00"}, "as finish, but the last landing is at 2027-06-01 07:1"),
        ({"finish_bound": "2027-06-01T08:00+02:00"}, "as finish_bound, but the plan itself ends"),
        ({"days": 2}, "gives 2 as days, but the last take-off is on day 1"),
        ({"working_hours": 1}, "gives 1 as working_hours"),
        ({"overnight": {"001": "why"}}, "Parcel 001 is in the summary's overnight, but is not sprayed on"),
    ],
)
def test_the_summarys_figures(figures, fault):
    assert fault in faults(summarised(PLAN, **figures))


def test_a_parcel_that_spans_days_is_listed():
    plan = edited(clock_plan(takeoffs_min=(0, DAY, 70)), "passes", 10, "parcel_id", "001")
    plan = summarised(plan, days=2, working_hours=8 + plan.routes["minutes"][1] / 60)
    assert check_plan(plan) == ["Parcel 001 is sprayed on 2 days, but is not in the summary's overnight."]
    assert check_plan(summarised(plan, overnight={"001": "why"})) == []
