from dataclasses import replace

import pandas as pd
import pytest

from otala_geo.check import check_plan
from tests.support.plans import small_plan

PLAN = small_plan()


def faults_with(parcel_id, heading_deg=None, aircraft=None, plan=PLAN):
    rules = pd.DataFrame([{"parcel_id": parcel_id, "heading_deg": heading_deg, "aircraft": aircraft}])
    return check_plan(replace(plan, parcel_rules=rules))


def test_only_the_allowed_types_spray_a_parcel():
    assert faults_with("004", aircraft='["plane", "heli"]') == []
    assert faults_with("005", aircraft='["heli"]') == []
    assert faults_with("004", aircraft='["plane", "helix"]') == [
        "Route 3 sprays parcel 004 with heli, but only plane or helix may spray it."
    ]


@pytest.mark.parametrize("text", ["heli", '"heli"', "[]", "[1]"])
def test_types_that_cannot_be_read_are_not_taken_for_any_type(text):
    (fault,) = faults_with("004", aircraft=text)
    assert "no JSON list" in fault


@pytest.mark.parametrize(("heading_deg", "count"), [(90, 0), (270, 0), (90.9, 0), (91.2, 6), (0, 6)])
def test_a_fixed_heading_holds_in_both_directions(heading_deg, count):
    faults = faults_with("004", heading_deg)
    assert len(faults) == count
    assert all(f"parcel 004 must be flown along {heading_deg}°" in fault for fault in faults)


def test_headings_are_from_true_north():
    """In this CRS the passes, which run due east, are drawn 2° off the grid's east."""
    crs = "+proj=tmerc +lon_0=17 +datum=WGS84"
    layers = ("parcels", "airfields", "routes", "passes", "ferries", "zones")
    plan = replace(PLAN, **{name: getattr(PLAN, name).to_crs(crs) for name in layers})
    for heading_deg, wrong in ((90, False), (88, True), (92, True)):
        assert any("must be flown" in fault for fault in faults_with("004", heading_deg, plan=plan)) == wrong


@pytest.mark.parametrize(
    ("flight", "faults"),
    [
        (("002", "003"), ["Route 2 flies from parcel 002 to parcel 003, which is listed as impossible."]),
        (("003", "002"), []),
        (("001", "002"), []),  # it lands between them
    ],
)
def test_an_impossible_flight_has_a_direction(flight, faults):
    flights = pd.DataFrame([flight], columns=["from_id", "to_id"])
    assert check_plan(replace(PLAN, impossible_flights=flights)) == faults
