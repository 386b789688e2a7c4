import dataclasses
import json

import numpy as np
import pytest
import shapely
from pydantic import ValidationError
from pymavlink.dialects.v20 import ardupilotmega as mav

import otala_geo
from otala_geo.errors import InputError
from otala_geo.export.options import ExportOptions
from tests.support.exported import export, in_metres, plan_flying, worst_pass_error_m
from tests.support.missions import read_mission, switchings, waypoints
from tests.support.plans import small_plan


@pytest.mark.parametrize("format_name", ["wpl", "qgc"])
@pytest.mark.parametrize(
    ("options", "command", "on", "off"),
    [
        ({}, mav.MAV_CMD_DO_SPRAYER, [1, 0], [0, 0]),
        ({"sprayer": "relay", "sprayer_channel": 2}, mav.MAV_CMD_DO_SET_RELAY, [2, 1], [2, 0]),
        (
            {"sprayer": "servo", "sprayer_channel": 9, "servo_on": 1900},
            mav.MAV_CMD_DO_SET_SERVO,
            [9, 1900],
            [9, 1000],
        ),
    ],
)
def test_the_sprayer_is_switched_at_both_ends_of_every_pass(tmp_path, format_name, options, command, on, off):
    plan = small_plan()
    *missions, _ = export(plan, format_name, tmp_path, **options).paths
    for route, path, passes in zip(plan.routes.itertuples(), missions, (10, 12, 6), strict=True):
        items = read_mission(path)
        params, positions = switchings(items, command)
        assert [first_two[:2] for first_two in params] == [on, off] * passes
        assert worst_pass_error_m(plan, route.route_id, positions) < 0.02
        assert route.geometry.distance(shapely.points(waypoints(plan, path)[:, :2])).max() < 0.02
        assert (items[0][0], items[0][2][:2]) == (command, off)
        assert (items[1][0], items[-1][0]) == (mav.MAV_CMD_NAV_TAKEOFF, mav.MAV_CMD_NAV_RETURN_TO_LAUNCH)


def test_passes_end_to_end_and_from_the_airfield_each_have_their_commands(tmp_path):
    passes = [[(0, 0), (30, 0)], [(30, 0), (50, 0)], [(50, 0), (0, 0)]]
    plan = plan_flying([(0, 0), (50, 0), (0, 0)], passes, turn_radius_m=0)
    path = export(plan, "wpl", tmp_path, ferry_height=20).paths[0]
    params, positions = switchings(read_mission(path), mav.MAV_CMD_DO_SPRAYER)
    assert [first for first, *_ in params] == [1, 0] * 3
    assert worst_pass_error_m(plan, 1, positions) < 0.02
    assert waypoints(plan, path)[:, 0] == pytest.approx([0, 30, 50, 0], abs=0.02)


def test_a_px4_plan_moves_only_the_chosen_actuator(tmp_path):
    options = {"sprayer": "actuator", "sprayer_channel": 2, "height_reference": "home"}
    path = export(small_plan(), "qgc", tmp_path, **options).paths[2]
    params, _ = switchings(read_mission(path), 187)
    assert list(params) == [[None, value, None, None, None, None, 0] for value in (1, -1) * 6]
    mission = json.loads(path.read_text())["mission"]
    assert (mission["firmwareType"], mission["vehicleType"]) == (
        mav.MAV_AUTOPILOT_PX4,
        mav.MAV_TYPE_QUADROTOR,
    )
    assert mission["plannedHomePosition"] == [45.3, 19.8, 0]


@pytest.mark.parametrize(
    ("reference", "frame"),
    [
        ("home", mav.MAV_FRAME_GLOBAL_RELATIVE_ALT),
        ("terrain", mav.MAV_FRAME_GLOBAL_TERRAIN_ALT),
        ("sea-level", mav.MAV_FRAME_GLOBAL),
    ],
)
def test_every_position_has_the_height_and_its_reference(tmp_path, reference, frame):
    path = export(small_plan(), "wpl", tmp_path, height=92.5, height_reference=reference).paths[0]
    placed = {(kind, own, params[6]) for kind, own, params in read_mission(path) if params[4]}
    takeoff_frame = mav.MAV_FRAME_GLOBAL_RELATIVE_ALT if reference == "terrain" else frame
    assert placed == {(mav.MAV_CMD_NAV_TAKEOFF, takeoff_frame, 92.5), (mav.MAV_CMD_NAV_WAYPOINT, frame, 92.5)}


@pytest.mark.parametrize(
    ("aircraft", "profile"),
    [
        ({"turn_radius_m": 100}, [(700, 33), (1000, 3), (2000, 3), (2300, 33), (3000, 33), (0, 33)]),
        ({"turn_radius_m": 100, "run_in_m": 50}, [(650, 33), (950, 3), (1000, 3), (2000, 3), (2300, 33)]),
        (
            {"kind": "drone", "turn_radius_m": 0, "climb_pct": 0},
            [(999, 33), (1000, 3), (2000, 3), (2001, 33), (3000, 33), (0, 33)],
        ),
    ],
)
def test_an_aeroplane_ramps_to_the_ferry_height_and_a_drone_rises_on_the_spot(tmp_path, aircraft, profile):
    plan = plan_flying([(0, 0), (3000, 0), (0, 0)], [[(1000, 0), (2000, 0)]], **aircraft)
    path = export(plan, "wpl", tmp_path, ferry_height=33).paths[0]
    assert waypoints(plan, path)[: len(profile), [0, 2]] == pytest.approx(np.array(profile), abs=0.02)


def test_a_short_hop_between_blocks_climbs_as_far_as_it_can(tmp_path):
    plan = plan_flying([(0, 0), (3000, 0), (0, 0)], [[(1000, 0), (1500, 0)], [(1700, 0), (2000, 0)]])
    plan = dataclasses.replace(plan, passes=plan.passes.assign(block_id=[1, 2]))
    path = export(plan, "wpl", tmp_path, ferry_height=33).paths[0]
    expected = np.array([(1500, 3), (1600, 13), (1700, 3)])
    assert waypoints(plan, path)[2:5, [0, 2]] == pytest.approx(expected, abs=0.02)


def test_missions_that_no_cut_brings_within_the_item_limit_are_named(tmp_path):
    exported = export(small_plan(), "wpl", tmp_path, max_items=5)
    longest = len(exported.paths[1].read_text().splitlines()) - 1
    assert f"in 3 missions: {exported.paths[1].name} ({longest})" in " ".join(exported.warnings)


def test_a_height_above_the_sea_is_warned_of(tmp_path):
    warnings = export(small_plan(), "wpl", tmp_path, height_reference="sea-level").warnings
    assert any("elevation of the ground" in warning for warning in warnings)


@pytest.mark.parametrize("options", [{}, {"height": 3}, {"height_reference": "home"}])
def test_a_plan_with_no_heights_needs_both_a_height_and_its_reference(tmp_path, options):
    with pytest.raises(InputError, match="neither has a default"):
        otala_geo.export_plan(small_plan(), tmp_path, "wpl", **options)


MISSION = {"format": "wpl", "height": 3, "height_reference": "home"}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (MISSION | {"turn_height": 30, "ferry_height": 20}, "must not be below --turn-height"),
        (MISSION | {"full_flow": 100}, "needs --sprayer servo or actuator"),
        ({"format": "kml", "height": 3}, "--height is for qgc and wpl"),
        (MISSION | {"height": 0}, "must be above 0"),
        (MISSION | {"height": float("nan")}, "finite"),
        (MISSION | {"ferry_height": 2}, "must not be below"),
        (MISSION | {"sprayer": "relay"}, "Give --sprayer-channel"),
        (MISSION | {"sprayer": "servo", "sprayer_channel": 0}, "from 1 to 32"),
        (MISSION | {"sprayer_channel": 9}, "needs --sprayer relay"),
        (MISSION | {"servo_on": 1800}, "needs --sprayer servo"),
        (MISSION | {"sprayer": "servo", "sprayer_channel": 9, "servo_on": 1000}, "must differ"),
        (MISSION | {"sprayer": "actuator", "sprayer_channel": 1}, "for PX4"),
    ],
)
def test_options_that_would_make_a_wrong_mission_are_refused(values, message):
    with pytest.raises(ValidationError, match=message):
        ExportOptions(**values)


def test_ferries_are_flown_at_the_ferry_speed_and_passes_never_are(tmp_path):
    route = [(0, 0), (6000, 0), (0, 0)]
    plan = plan_flying(route, [[(5000, 0), (6000, 0)]], speed_kmh=180, ferry_speed_kmh=252, run_in_m=100)
    items = read_mission(export(plan, "wpl", tmp_path).paths[0])
    speeds, positions = switchings(items, mav.MAV_CMD_DO_CHANGE_SPEED)
    assert [params[1] for params in speeds] == [70, 50, 70]
    # From 70 to 50 m/s at 1 m/s² takes 1,200 m, which end where the run-in begins.
    assert in_metres(plan, positions[1:])[:, 0] == pytest.approx([3700, 6000], abs=0.1)
    orders = [kind for kind, *_ in items if kind in (mav.MAV_CMD_DO_CHANGE_SPEED, mav.MAV_CMD_DO_SPRAYER)]
    assert orders[3:] == [mav.MAV_CMD_DO_SPRAYER, mav.MAV_CMD_DO_SPRAYER, mav.MAV_CMD_DO_CHANGE_SPEED]


def test_a_ferry_too_short_to_slow_down_in_is_flown_at_the_spraying_speed(tmp_path):
    plan = plan_flying([(0, 0), (900, 0), (0, 0)], [[(500, 0), (900, 0)]], speed_kmh=180, ferry_speed_kmh=252)
    speeds, _ = switchings(read_mission(export(plan, "wpl", tmp_path).paths[0]), mav.MAV_CMD_DO_CHANGE_SPEED)
    assert [params[1] for params in speeds] == [50, 70]


@pytest.mark.parametrize(
    ("kind", "vehicle", "speed_type"),
    [
        ("aeroplane", mav.MAV_TYPE_FIXED_WING, 0),
        ("helicopter", mav.MAV_TYPE_HELICOPTER, 1),
        ("drone", mav.MAV_TYPE_QUADROTOR, 1),
    ],
)
def test_the_vehicle_is_the_fleets_kind_whatever_its_turn_radius(tmp_path, kind, vehicle, speed_type):
    plan = plan_flying([(0, 0), (900, 0), (0, 0)], [[(500, 0), (900, 0)]], kind=kind, turn_radius_m=30)
    path = export(plan, "qgc", tmp_path).paths[0]
    assert json.loads(path.read_text())["mission"]["vehicleType"] == vehicle
    assert read_mission(path)[2][2][0] == speed_type
