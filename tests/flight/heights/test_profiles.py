"""Whole plans with heights, measured against the formula of their ground."""

from dataclasses import replace

import matplotlib.image
import numpy as np
import pytest
import shapely

import otala_geo
from tests.support.gis_tools import open_in_qgis
from tests.support.hills import FIELD, flown, layer, planned, write_terrain


def hill(x, y):
    """A plateau 70 m high, whose side begins 600 m west of the field."""
    return 300 + np.clip((-x - 600) * 0.1, 0, 70) + 0.01 * y


@pytest.fixture(scope="module")
def over_hill(tmp_path_factory):
    return planned(
        {"climb_pct": 10}, terrain=write_terrain(tmp_path_factory.mktemp("hill") / "hill.tif", hill)
    )


def away_m(xyz):
    return shapely.distance(FIELD, shapely.points(xyz[:, :2]))


def steepest(xyz):
    steps = np.diff(xyz, axis=0)
    return (abs(steps[:, 2]) / np.hypot(*steps[:, :2].T).clip(0.1)).max()


@pytest.mark.parametrize(("kind", "gradient"), [("aeroplane", 0.1), ("helicopter", 0.2)])
def test_an_aircraft_is_low_only_over_its_work_and_climbs_as_its_kind_can(kind, gradient):
    plan = planned({"kind": kind})
    xyz = flown(plan)
    on_pass = shapely.dwithin(plan.passes.union_all(), layer(shapely.points(xyz[:, :2])).geometry, 1e-3)
    assert np.median(xyz[on_pass, 2]) == xyz[:, 2].min() == pytest.approx(3)
    assert xyz[away_m(xyz) > 1000, 2] == pytest.approx(100)
    assert xyz[xyz[:, 0] > 550, 2].min() > 3 + 45 * gradient
    assert steepest(xyz) == pytest.approx(gradient, rel=0.01)
    assert plan.summary["height_reference"] == "ground"


def test_a_profile_clears_rising_ground_and_reaches_the_ferry_height(over_hill):
    xyz = flown(over_hill)
    height_m = xyz[:, 2] - hill(xyz[:, 0], xyz[:, 1])
    assert height_m.min() > 2.6
    assert height_m[away_m(xyz) > 1200].min() >= 90
    assert steepest(xyz) <= 0.1001
    assert over_hill.summary["height_reference"] == "sea-level"
    assert over_hill.profiles["highest_ground_m"][0] == pytest.approx(371, abs=1)
    notes = " ".join(over_hill.summary["notes"])
    assert "cannot set a spraying height" in notes
    assert "over 3 m above the spraying height" in notes


def test_passes_follow_the_contour_only_where_the_slope_is_too_steep(tmp_path):
    for slope, heading_deg in ((0.05, 90), (0.3, 0)):
        terrain = write_terrain(
            tmp_path / f"{slope}.tif", lambda x, _, slope=slope: 400 + slope * x.clip(-99, 600)
        )
        turned_deg = planned(terrain=terrain).blocks["heading_deg"][0] - heading_deg
        assert abs((turned_deg + 90) % 180 - 90) < 3


@pytest.mark.parametrize(("height_m", "is_crossed"), [(40, True), (90, False), (None, False)])
def test_a_ferry_crosses_only_an_obstacle_that_it_is_known_to_clear(height_m, is_crossed):
    wire = shapely.LineString([(-1500, -300), (-1500, 400)])
    plan = planned(obstacles=layer([wire], height_m=[height_m], name=["line 7"]))
    xyz = flown(plan)
    near = shapely.dwithin(wire, shapely.points(xyz[:, :2]), 30)
    assert near.any() == is_crossed
    assert (xyz[near, 2] >= 70).all()
    assert any("line 7" in note for note in plan.summary["notes"]) == (height_m is None)


def test_low_flight_keeps_the_clearance_beside_a_mast_in_the_field():
    mast = shapely.Point(250, 80)
    xyz = flown(planned(obstacles=layer([mast], height_m=[20]), clearance=40))
    beside_m = shapely.distance(mast, shapely.points(xyz[:, :2]))
    assert np.maximum(beside_m, xyz[:, 2] - 20).min() >= 40


@pytest.mark.parametrize(("ceiling_m", "is_crossed"), [(80, True), (150, False)])
def test_a_no_fly_zone_ends_at_its_ceiling(ceiling_m, is_crossed):
    zone = shapely.box(-1700, -200, -1500, 300)
    xyz = flown(planned(no_fly=layer([zone], ceiling_m=[ceiling_m])))
    inside = shapely.contains_xy(zone, *xyz[:, :2].T)
    assert inside.any() == is_crossed
    assert (xyz[inside, 2] >= ceiling_m).all()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda xyz: xyz - [0, 0, 2], "above the ground"),
        (lambda xyz: np.add(xyz, [0, 0, 20]), "from too high"),
        (lambda xyz: np.add(xyz, [5, 0, 0]), "does not follow the route"),
        (lambda xyz: xyz + np.outer(np.arange(len(xyz)) == len(xyz) // 2, [0, 0, 60]), "is steeper than 10%"),
    ],
)
def test_the_checker_finds_a_spoilt_profile(over_hill, change, words):
    lines = shapely.transform(over_hill.profiles.geometry.to_numpy(), change, include_z=True)
    spoilt = replace(over_hill, profiles=over_hill.profiles.set_geometry(lines, crs=over_hill.routes.crs))
    assert words in " ".join(otala_geo.check_plan(spoilt))


def test_the_checker_finds_a_missing_profile_and_one_under_a_ceiling():
    plan = planned(no_fly=layer([shapely.box(-1700, -200, -1500, 300)], ceiling_m=[80]))
    assert "should have 1" in " ".join(otala_geo.check_plan(replace(plan, profiles=plan.profiles.iloc[:0])))
    raised = replace(plan, zones=plan.zones.assign(ceiling_m=120.0))
    assert "20.0 m under the ceiling" in " ".join(otala_geo.check_plan(raised))


def test_the_heights_reach_the_kml_the_sheet_and_qgis(over_hill, tmp_path):
    (kml,) = otala_geo.export_plan(over_hill, tmp_path / "plan.kml", "kml").paths
    assert "<altitudeMode>absolute</altitudeMode>" in kml.read_text(encoding="utf-8")
    (report,) = otala_geo.export_plan(over_hill, tmp_path / "report.html", "html").paths
    assert "Highest ground 371 m" in report.read_text(encoding="utf-8")
    path = otala_geo.write_plan(over_hill, tmp_path / "plan.gpkg")
    assert otala_geo.read_plan(path).profiles.geometry[0].equals_exact(over_hill.profiles.geometry[0], 0)
    seen = open_in_qgis(path, [{"png": tmp_path / "profiles.png", "layers": ["profiles"]}])
    assert (seen["warnings"], seen["project"]["ground_profiles"]["valid"]) == ([], True)
    red, _, blue = matplotlib.image.imread(tmp_path / "profiles.png")[:, :, :3].T
    assert (red - blue).max() > 0.5 < (blue - red).max()


def test_turns_still_go_round_a_low_zone_that_ferries_may_cross():
    beside, far = shapely.box(560, 60, 600, 100), shapely.box(-1700, -200, -1500, 300)
    xyz = flown(planned(no_fly=layer([beside, far], ceiling_m=[60, 60])))
    assert shapely.contains_xy(far, *xyz[:, :2].T).any()
    assert not shapely.contains_xy(beside, *xyz[:, :2].T).any()


def test_the_contour_wins_over_the_wind_and_the_users_heading_over_both(tmp_path):
    terrain = write_terrain(tmp_path / "t.tif", lambda x, _: 400 + 0.3 * x.clip(-99, 600))
    plan = planned(terrain=terrain, wind_from=0)
    assert abs((plan.blocks["heading_deg"][0] + 90) % 180 - 90) < 3
    assert any("follow the contour" in note for note in plan.summary["notes"])
    fixed = planned(terrain=terrain, heading_field="way", parcels=layer([FIELD], way=[90]))
    assert fixed.blocks["heading_deg"][0] % 180 == pytest.approx(90, abs=0.1)
