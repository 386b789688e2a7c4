"""Whole plans on batteries."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import box

from otala_geo import InputError, check_plan, read_plan, write_plan
from tests.support.drones import BATTERY_DRONE
from tests.support.fields import AEROPLANE, pass_bearings_deg, planned, star_polygons

FIELD, FAR = box(0, 0, 300, 280), box(4000, 0, 4200, 140)
STOPS = [(-20, 0), (3980, 0)]
START = "2027-06-01T06:00+02:00"


def drone_plan(fields=(FIELD, FAR), stops=STOPS, rate=20, options=None, **columns):
    return planned(fields, [BATTERY_DRONE | columns], stops, rate=rate, **options or {})


@pytest.fixture(scope="module")
def timed():
    return drone_plan(options={"start": START, "energy_price": 0.5}, batteries=1, charge_min=10, turn_s=4)


def stepped_kwh(plan, route):
    """By flying the route a metre at a time."""
    points = shapely.line_interpolate_point(route.geometry, np.arange(0.5, route.geometry.length))
    passes = shapely.multilinestrings(
        plan.passes.geometry[plan.passes["route_id"] == route.route_id].to_numpy()
    )
    spraying = shapely.dwithin(passes, points, 1e-4)
    aboard = route.load_l / 40 * (1 - np.cumsum(spraying) / spraying.sum())
    return (5 + 8 * aboard).mean() * route.minutes / 60


@settings(max_examples=6)
@given(star_polygons(350), st.sampled_from([5, 20, 60]), st.sampled_from([400, 1000]))
def test_tank_and_battery_last_on_any_field(field, rate, radius_m):
    plan = drone_plan([field], [(-30, 7.3)], rate, control_radius_m=radius_m)
    assert plan.complete
    for route in plan.routes.itertuples():
        assert route.energy_kwh == pytest.approx(stepped_kwh(plan, route), rel=0.03)
        assert route.energy_kwh + 5 * 1.5 / 60 <= 1.5
        assert route.fuel_l == 0


def test_a_light_load_flies_longer():
    light, heavy = (drone_plan([FIELD], STOPS[:1], rate).routes["minutes"].max() for rate in (1, 15))
    assert light > 1.25 * heavy


def test_with_no_roads_a_drive_is_longer_than_the_straight_line(timed):
    assert timed.complete
    assert timed.moves["length_km"].tolist() == pytest.approx([1.3 * 4])
    assert any("1.3 times the straight line" in note for note in timed.summary["notes"])
    assert timed.summary["energy_cost"] == pytest.approx(0.5 * timed.routes["energy_kwh"].sum())


def test_each_pass_adds_its_stop_and_so_passes_are_long(timed):
    passes = timed.blocks.groupby("route_id")["passes"].sum().to_numpy()
    assert timed.routes["minutes"].to_numpy() == pytest.approx(
        timed.routes["length_km"] / 25 * 60 + passes * 4 / 60
    )
    assert set(pass_bearings_deg(drone_plan([box(0, 0, 280, 73)], STOPS[:1], turn_s=10)).round()) == {90}


def test_the_batteries_that_the_note_names_end_the_waiting(timed):
    [note] = [note for note in timed.summary["notes"] if "charged battery" in note]
    enough = int(note.split("With ")[1].split()[0])
    more = drone_plan(options={"start": START}, batteries=enough, charge_min=10, turn_s=4)
    assert not any("charged battery" in note for note in more.summary["notes"])
    assert more.summary["working_hours"] < timed.summary["working_hours"] - 0.2


def test_ground_beyond_the_control_radius_says_so():
    plan = drone_plan([FIELD, box(700, 0, 800, 100)], STOPS[:1], control_radius_m=500)
    assert plan.parcels["status"].tolist() == ["treated", "untreated"]
    assert "control radius of drone is 500 m" in plan.parcels["reason"][1]


def test_ground_beyond_the_battery_names_one_that_reaches():
    far = {"fields": [box(3600, 0, 3700, 100)], "stops": STOPS[:1], "control_radius_m": 9000}
    needed = float(drone_plan(**far).parcels["reason"][0].split("battery_kwh to ")[1].split()[0])
    assert drone_plan(**far, battery_kwh=needed).complete


def test_a_fleet_may_mix_fuel_and_batteries():
    columns = {"columns": {"by": ["plane", "drone"]}, "aircraft_field": "by"}
    routes = planned([FIELD, FAR], [AEROPLANE, BATTERY_DRONE], STOPS, **columns).routes
    assert ((routes["energy_kwh"] > 0) == (routes["aircraft_id"] == "drone")).all()
    assert ((routes["fuel_l"] > 0) == (routes["aircraft_id"] == "plane")).all()


@pytest.mark.parametrize(
    ("layer", "change", "fault"),
    [
        ("fleet", {"battery_kwh": 1.0}, "but the battery of drone holds"),
        ("fleet", {"control_radius_m": 200}, "control radius of drone is 200 m"),
        ("fleet", {"charge_min": 30}, "before its battery is charged"),
        ("fleet", {"power_full_kw": 16}, "kWh, but its flight takes"),
        ("moves", None, "no move takes it there"),
    ],
)
def test_the_checker_catches(timed, tmp_path, layer, change, fault):
    plan = read_plan(write_plan(timed, tmp_path / "plan.gpkg"))
    assert check_plan(plan) == []
    edited = getattr(plan, layer).assign(**change) if change else getattr(plan, layer).iloc[:0]
    assert fault in "\n".join(check_plan(replace(plan, **{layer: edited})))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"power_full_kw": None}, "power_full_kw is empty"),
        ({"power_full_kw": 2}, "swapped"),
        ({"batteries": 3}, "batteries and charge_min go together"),
        ({"reserve_min": 20}, "the battery lasts 18 minutes"),
        ({"battery_kwh": 1500}, "another unit"),
    ],
)
def test_a_bad_battery_is_named(columns, message):
    with pytest.raises(InputError, match=message):
        drone_plan(**columns)
