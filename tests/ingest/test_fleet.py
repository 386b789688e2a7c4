import math
from dataclasses import asdict

import pandas as pd
import pytest

from tests.support.inputs import airfield, fleet, notes, read, refusal


def test_us_units_are_told_by_the_column_name():
    columns = {"Hopper (gal)": 500, "fuel_gal": 200, "burn_gph": 50, "speed_mph": 140, "swath_ft": 70}
    table = pd.DataFrame([{"id": "at502", "count": 1, **columns, "turn_radius_ft": 800, "run_in_ft": 100}])
    found = asdict(read(fleet=table).fleet[0])
    expected = {"hopper_l": 1892.7, "fuel_l": 757.08, "burn_l_per_h": 189.27, "speed_kmh": 225.31}
    expected |= {"swath_m": 21.336, "turn_radius_m": 243.84, "run_in_m": 30.48, "max_hours": math.inf}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-4)


def test_each_row_may_use_its_own_unit_but_only_one():
    table = pd.concat([fleet(), fleet(id="b", swath_m=None, swath_ft=100)])
    assert [aircraft.swath_m for aircraft in read(fleet=table).fleet] == [20, 30.48]
    assert "swath_m and swath_ft are both filled" in refusal(fleet=fleet(swath_ft=100))


def test_airfields_are_listed_with_any_separator():
    strips = pd.concat([airfield().assign(id=name) for name in ("A", "B", "Home strip")])
    (aircraft,) = read(airfields=strips, fleet=fleet(airfields="b; Home strip A")).fleet
    assert aircraft.airfields == ("B", "Home strip", "A")


@pytest.mark.parametrize(
    ("heading", "meant"),
    [
        ("max_sortie", "max_sorties"),
        ("Max flights", "max_sorties"),
        ("maxhour", "max_hours"),
        ("reserve", "reserve_min"),
        ("turnaround_h", "turnaround_min"),
        ("cost per hour", "hourly_cost"),
        ("base", "airfields"),
        ("run_in", "run_in_m"),
    ],
)
def test_a_misspelt_limit_is_never_ignored(heading, meant):
    assert f"Did you mean '{meant}'?" in refusal(fleet=fleet(**{heading: 1}))


def test_other_columns_are_named_as_unused():
    assert "not used: pilot, registration" in notes(read(fleet=fleet(pilot="", registration="")))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"hopper_l": 0}, "must be more than 0"),
        ({"reserve_min": -1}, "must be 0 or more"),
        ({"max_sorties": 0}, "Leave it empty for no limit"),
        ({"max_hours": "inf"}, "not a finite number"),
        ({"fuel_l": "NaN"}, "not a finite number"),
        ({"count": 1.5}, "whole number"),
        ({"count": True}, "not a number"),
        ({"swath_m": 0.02}, "Is it in another unit?"),
        ({"swath_m": "66 ft"}, "with no unit"),
        ({"speed_kmh": None}, "speed_kmh is empty"),
        ({"turn_radius_m": 0.25}, "under 1 m"),
        ({"reserve_min": 300}, "lasts 202 minutes"),
        ({"max_hours": 1, "turnaround_min": 60}, "uses up all of max_hours"),
        ({"airfields": "A Z"}, "'Z' is not a known id"),
        ({"id": None}, "id is empty"),
        ({"id": "first"}, "also in row 1"),
    ],
)
def test_a_bad_value_is_refused_by_row(changes, cause):
    message = refusal(
        fleet=pd.DataFrame(
            [*fleet(id="first").to_dict("records"), *fleet(**changes).to_dict("records")], dtype=object
        )
    )
    assert "row 2: " in message
    assert cause in message


def test_kind_ferry_speed_takeoff_and_runway_are_read_in_either_unit():
    columns = {"Kind": "Fixed-wing", "ferry_speed_kt": 150, "takeoff_min": "4 min", "runway_ft": 1000}
    (aircraft,) = read(fleet=fleet(**columns)).fleet
    assert (aircraft.kind, aircraft.takeoff_min) == ("aeroplane", 4)
    assert (aircraft.ferry_speed_kmh, aircraft.runway_m) == pytest.approx((277.8, 304.8))
    assert read(fleet=fleet(kind="HELI")).fleet[0].kind == "helicopter"


@pytest.mark.parametrize(
    ("old", "note"),
    [
        ({"kind": "turbine"}, "row 1: kind is 'turbine', but must be aeroplane, helicopter or drone"),
        ({"runway_m": "grass"}, "The value was NOT used"),
        ({"runway_m": 300, "runway_ft": 900}, "both filled"),
        ({"kind": "drone", "KIND": "drone"}, "twice, so neither was used"),
        ({"ferry_speed_kmh": 0}, "must be more than 0"),
        ({"takeoff_min": 100, "reserve_min": 110}, "uses up the 92 minutes"),
        ({"runway": "09/27"}, "'runway' was not used. Did you mean 'runway_m'?"),
        ({"cruise_knots": 130}, "Did you mean 'ferry_speed_kt'?"),
        ({"takeoff_time": "06:00"}, "Did you mean 'takeoff_min'?"),
    ],
)
def test_an_old_column_under_a_new_name_gets_a_note_and_changes_nothing(old, note):
    site = read(fleet=fleet(**old))
    assert note in notes(site)
    assert site.fleet == read(fleet=fleet(reserve_min=old.get("reserve_min", 0))).fleet


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("hopper_l", "hopper_kg"),
        ("fuel_l", "Fuel (lb)"),
        ("burn_l_per_h", "burn_kg_per_h"),
        ("", "reserve_l"),
    ],
)
def test_no_hint_offers_a_column_of_another_dimension(ours, theirs):
    message = refusal(fleet=fleet(**{theirs: 100}).drop(columns=ours, errors="ignore"))
    assert "would give a wrong plan" in message
    assert "Did you mean" not in message


@pytest.mark.parametrize(
    ("ours", "theirs", "hint"),
    [
        ("hopper_l", "hopper_gallons", "'hopper_gal'? If"),
        ("hopper_l", "hopper_liters", "'hopper_l'? If"),
        ("speed_kmh", "speed (m/s)", "'speed_kmh'? Its values must then be in km/h"),
    ],
)
def test_a_hint_keeps_the_unit_or_says_that_it_differs(ours, theirs, hint):
    assert hint in refusal(fleet=fleet().rename(columns={ours: theirs}))


def test_a_steep_turn_is_noted_with_the_radius_that_cures_it():
    assert "must bank 55°" in notes(read(fleet=fleet(turn_radius_m=250)))
    assert "radius of 306 m" in notes(read(fleet=fleet(turn_radius_m=305)))
    assert read(fleet=fleet(turn_radius_m=306)).notes == ()
    in_feet = fleet(turn_radius_ft=800).drop(columns="turn_radius_m")
    assert "radius of 1,002 ft" in notes(read(fleet=in_feet))
