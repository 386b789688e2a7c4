"""Missions of plans that have heights: their parts, fences, flow and warnings, and how they are flown."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
from pymavlink.dialects.v20 import ardupilotmega as mav

import otala_geo
from otala_geo.export.options import UNSAFE
from tests.support.autopilot import worst_miss
from tests.support.exported import in_metres, worst_pass_error_m
from tests.support.hills import CORNER, HEIGHTS, layer, planned, write_terrain
from tests.support.missions import read_mission, sprayed_ends, switchings, waypoints
from tests.support.projects import ROOT

SAMPLE = ROOT / "sample_data"
RELAY = {"sprayer": "relay", "sprayer_channel": 0}
AEROPLANE = {"kind": "aeroplane", "run_in_m": 200}
ZONE = shapely.box(-1700, -200, -1500, 300)


@pytest.fixture(scope="module")
def plan():
    return planned(no_fly=layer([ZONE]))


def unsafe(warnings):
    return " ".join(warning for warning in warnings if warning.startswith(UNSAFE))


def test_a_mission_needs_no_height_and_has_those_of_the_profile(plan, tmp_path):
    (path, _), warnings = otala_geo.export_plan(plan, tmp_path, "qgc")
    profile = shapely.get_coordinates(shapely.segmentize(plan.profiles.geometry[0], 0.2), include_z=True)
    for waypoint in waypoints(plan, path):
        assert np.abs(profile - waypoint).max(axis=1).min() < 0.2
    assert read_mission(path)[0][::2] == (mav.MAV_CMD_DO_SPRAYER, [0] * 7)
    assert not unsafe(warnings)


def test_a_stored_profile_takes_no_more_items_than_one_made_at_export(plan, tmp_path):
    stored, _ = otala_geo.export_plan(plan, tmp_path / "stored", "wpl").paths
    made, _ = otala_geo.export_plan(plan, tmp_path / "made", "wpl", height=3).paths
    assert len(read_mission(stored)) <= len(read_mission(made))


def test_other_heights_can_be_given_at_export(plan, tmp_path):
    path, _ = otala_geo.export_plan(plan, tmp_path, "wpl", height=5, turn_height=10, ferry_height=60).paths
    x, _, z_m = waypoints(plan, path).T
    assert (z_m.min(), z_m[x > CORNER[0] + 500].max(), z_m.max()) == pytest.approx((5, 10, 60))


def test_each_part_is_a_whole_flight_and_together_they_spray_every_pass_once(plan, tmp_path):
    *paths, _ = otala_geo.export_plan(plan, tmp_path, "wpl", max_items=60, **RELAY).paths
    assert len(paths) > 1
    assert worst_pass_error_m(plan, 1, sprayed_ends(paths)[1]) < 0.02
    for path in paths:
        commands = [command for command, _, _ in read_mission(path)]
        assert len(commands) < 60
        assert (commands[1], commands[-1]) == (mav.MAV_CMD_NAV_TAKEOFF, mav.MAV_CMD_NAV_RETURN_TO_LAUNCH)
        line = np.vstack([plan.airfields.geometry[0].coords, waypoints(plan, path)[:, :2]])
        assert not shapely.LineString(line - CORNER).intersects(ZONE)


def test_a_no_fly_zone_is_a_fence(plan, tmp_path):
    path, _ = otala_geo.export_plan(plan, tmp_path, "qgc").paths
    (fence,) = json.loads(path.read_text())["geoFence"]["polygons"]
    ring = in_metres(plan, np.array(fence["polygon"])[:, ::-1]) - CORNER
    assert not fence["inclusion"]
    assert shapely.Polygon(ring).hausdorff_distance(ZONE) < 1


def test_a_servo_is_opened_to_the_flow_that_the_rate_needs(plan, tmp_path):
    servo = {"sprayer": "servo", "sprayer_channel": 9}
    path, _ = otala_geo.export_plan(plan, tmp_path, "wpl", full_flow=40, **servo).paths
    params, _ = switchings(read_mission(path), mav.MAV_CMD_DO_SET_SERVO)
    assert {pulse for _, pulse, *_ in params} == {1000, 1750}  # 10 L/ha x 20 m x 1.5 km/min is 30 L/min
    with pytest.raises(otala_geo.InputError, match=r"needs 30\.0 L/min"):
        otala_geo.export_plan(plan, tmp_path, "wpl", full_flow=20, **servo)


@pytest.mark.parametrize(
    ("aircraft", "options", "cure"),
    [
        ({}, {}, None),
        ({"run_in_m": 0}, {}, "run_in_m of"),
        ({}, {"turn_height": 3}, "Give --turn-height"),
        ({}, {"height_reference": "terrain"}, "needs a rangefinder"),
        ({}, {"sprayer": "ardupilot", "sprayer_channel": None}, "Give --sprayer relay"),
    ],
)
def test_an_unsafe_mission_is_written_with_its_cure_in_the_index(tmp_path, aircraft, options, cure):
    (_, index), warnings = otala_geo.export_plan(
        planned(AEROPLANE | aircraft), tmp_path, "wpl", **RELAY | {"height_reference": "home"} | options
    )
    if cure is None:
        assert UNSAFE not in index.read_text(encoding="utf-8")
    else:
        assert cure in unsafe(warnings)
        assert cure in unsafe(index.read_text(encoding="utf-8").splitlines())


def test_over_terrain_a_mission_is_above_the_sea_and_says_that_a_grid_cannot_hold_the_height(tmp_path):
    plan = planned(terrain=write_terrain(tmp_path / "t.tif", lambda x, _: 400 + 0.01 * x))
    (path, _), warnings = otala_geo.export_plan(plan, tmp_path / "a", "wpl")
    assert waypoints(plan, path)[:, 2].min() == pytest.approx(403, abs=0.3)
    assert "comes from the terrain grid" in unsafe(warnings)
    (tmp_path / "t.tif").unlink()
    with pytest.raises(otala_geo.InputError, match="need the terrain that the plan was made with"):
        otala_geo.export_plan(plan, tmp_path / "b", "wpl", height=5)


def sample_miss(folder, aircraft_id, **changes):
    fleet = pd.read_csv(SAMPLE / "fleet.csv").query("id == @aircraft_id").assign(**HEIGHTS | changes)
    inputs = SAMPLE / "parcels.shp", SAMPLE / "airfields.csv", fleet
    plan = otala_geo.plan(*inputs, where="id <= 'P020'", rate=10, solver="savings")
    return worst_miss(plan, otala_geo.export_plan(plan, folder, "wpl", **RELAY).paths)


@pytest.mark.parametrize("aircraft_id", ["turboprop", "piston", "light"])
def test_a_point_mass_sprays_the_samples_passes_within_a_quarter_of_a_swath(tmp_path, aircraft_id):
    assert sample_miss(tmp_path, aircraft_id) < 0.25


def test_with_no_run_in_it_does_not(tmp_path):
    assert sample_miss(tmp_path, "piston", run_in_m=0) > 0.5
