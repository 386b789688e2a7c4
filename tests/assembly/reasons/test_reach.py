import re

import pytest
from shapely import box

from tests.support.fields import DRONE, planned

FIELD = [box(0, -4, 500, 4)]
NEEDS_600 = DRONE | {"runway_m": 600}  # with a range of 120 km


def test_a_short_runway_sends_the_aircraft_to_a_farther_airfield():
    plan = planned(FIELD, [NEEDS_600], [(0, 0), (9000, 0)], runways_m=[400, 600])
    assert plan.complete
    assert plan.airfields[["active", "runway_m"]].to_numpy().tolist() == [[False, 400], [True, 600]]
    assert re.match("Its runway of 400 m is too short .* 600 m, for drone", plan.airfields["reason"][0])
    assert plan.airfields["reason"][1] == ""


@pytest.mark.parametrize(
    ("units", "text"), [("metric", "600 m, and a0 has 400 m"), ("us", "1,969 ft, and a0 has 1,312 ft")]
)
def test_a_parcel_that_only_a_short_runway_is_near_says_so(units, text):
    fields = [*FIELD, box(70_000, -4, 70_500, 4)]
    plan = planned(fields, [NEEDS_600], [(0, 0), (70_000, 0)], runways_m=[400, 600], units=units)
    assert plan.parcels["status"].tolist() == ["untreated", "treated"]
    assert f"drone needs {text}" in plan.parcels["reason"][0]


def test_a_parcel_whose_only_type_fits_no_runway_says_so():
    fleet = [NEEDS_600, DRONE | {"id": "other"}]
    plan = planned(FIELD, fleet, runways_m=[400], columns={"who": ["drone"]}, aircraft_field="who")
    assert "drone needs 600 m, and a0 has 400 m" in plan.parcels["reason"][0]
    assert plan.airfields["reason"][0] == ""


def test_out_of_range_gives_real_distances_and_a_cure_that_counts_ferry_speed_and_take_off():
    drone = DRONE | {"ferry_speed_kmh": 60, "takeoff_min": 12}
    fields = [*FIELD, box(99_500, -4, 100_000, 4)]
    reason = planned(fields, [drone], [(0, 0)]).parcels["reason"][1]
    assert "takes 200.0 km, and its range is 168.0 km" in reason
    assert "raise fuel_l to 36 " in reason
    assert planned(fields, [drone | {"fuel_l": 36}], [(0, 0)]).complete
    assert not planned(fields, [drone | {"fuel_l": 35}], [(0, 0)]).complete
