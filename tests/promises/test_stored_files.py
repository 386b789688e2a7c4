"""What a release has stored opens, whole, in every later one.

release-1/farm.tar.xz is the starter project after release 1.0.0 had worked in it: two runs of pipeline.toml
with different rates, `otala graph`, `otala solve`, and a plan in a CRS that resembles EPSG:6316.
Never write it again: if a test here fails, it is the reader that must change.
"""

import csv
import json
import sqlite3
import tarfile
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import otala_geo
from otala_geo.regional.output.manifest import read_manifest
from tests.support.layers import assert_same_plan
from tests.support.projects import manifest, otala

PLAN = "out/timed/plan.gpkg"
FOR_THE_MAP = {"fid", "geom", "flown_by", "takeoff_local", "landing_local", "time_zone"}
MISSION = {"height": 3, "height_reference": "terrain", "ferry_height": 40}


@pytest.fixture
def farm(tmp_path):
    with tarfile.open(Path(__file__).parent / "release-1" / "farm.tar.xz") as archive:
        archive.extractall(tmp_path / "farm", filter="data")
    return tmp_path / "farm"


def holds(whole, part):
    """Whether all of `part` is in `whole`, which may have more keys at any depth."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    return whole == part


def test_the_timed_plan_opens_with_every_stored_value_and_passes_the_check(farm):
    plan = otala_geo.read_plan(farm / PLAN)
    with closing(sqlite3.connect(farm / PLAN)) as db:
        for name in ("parcels", "airfields", "routes", "passes", "blocks", "ferries", "fleet"):
            stored = pd.read_sql(f"SELECT * FROM {name}", db)
            for column in set(stored) - FOR_THE_MAP - {"takeoff", "landing"}:
                assert getattr(plan, name)[column].dropna().tolist() == stored[column].dropna().tolist()
        assert {key for (key,) in db.execute("SELECT key FROM summary")} <= set(plan.summary)
    assert plan.routes["takeoff"][0].isoformat() == "2027-05-10T06:00:00+02:00"
    assert otala_geo.check_plan(plan) == []
    assert_same_plan(otala_geo.read_plan(otala_geo.write_plan(plan, farm / "again.gpkg")), plan)


def test_its_load_sheet_and_mission_come_out_as_they_did(farm):
    plan = otala_geo.read_plan(farm / PLAN)
    (sheet,) = otala_geo.export_plan(plan, farm / "loads.csv", "csv").paths
    (now,), (then,) = (
        csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())
        for path in (sheet, farm / "out/timed/loads.csv")
    )
    del then["notice"]
    assert holds(now, then)
    mission, _ = otala_geo.export_plan(plan, farm / "wpl", "wpl", max_items=1000, **MISSION).paths
    now, then = (
        np.loadtxt(path, skiprows=1) for path in (mission, farm / "out/timed/missions" / mission.name)
    )
    # A mission now begins with the spray off, and its take-off is measured from home.
    assert now[1, 3:5].tolist() == [216, 0]
    assert now[2, 2:4].tolist() == [3, 22]
    then[1, 2] = 3
    now = np.delete(now, 1, axis=0)
    # Climbs are now measured along the curve, not its chords, so their waypoints have moved a little.
    climbing = (then[:, 3] == 16) & (then[:, 10] > MISSION["height"])
    assert now[~climbing, 1:] == pytest.approx(then[~climbing, 1:], abs=1e-6)
    assert now[climbing, 1:8].tolist() == then[climbing, 1:8].tolist()
    assert now[climbing, 8:10] == pytest.approx(then[climbing, 8:10], abs=4e-4)
    assert (now[climbing, 10] >= then[climbing, 10]).all()
    assert now[:, 10].max() == MISSION["ferry_height"]


def test_a_plan_stored_under_a_near_epsg_code_is_read_in_its_true_place(farm):
    drawn = gpd.read_file(farm / "parcels.geojson").query("crop == 'maize'").total_bounds
    mislabelled = gpd.read_file(farm / "near-epsg-6316.gpkg", layer="parcels")
    assert mislabelled.to_crs(4326).total_bounds != pytest.approx(drawn, abs=1e-3)
    plan = otala_geo.read_plan(farm / "near-epsg-6316.gpkg")
    assert plan.parcels.to_crs(4326).total_bounds == pytest.approx(drawn, abs=1e-7)
    assert "EPSG:6316, which only resembles" in plan.summary["notes"][-1]
    assert otala_geo.check_plan(plan) == []
    again = otala_geo.read_plan(otala_geo.write_plan(plan, farm / "again.gpkg"))
    assert again.summary["notes"] == plan.summary["notes"]


def test_the_manifest_opens_whole(farm):
    assert holds(json.loads(read_manifest(farm / "out").model_dump_json()), manifest(farm))


def test_the_pipeline_runs_on_in_its_output_folder_and_keeps_the_history(farm):
    earlier = {path.read_bytes() for path in (farm / "out/timed").rglob("plan.gpkg")}
    cost = manifest(farm)["jobs"]["timed"]["plan"]["cost"]
    result = otala("run", farm / "pipeline.toml", "--force")
    assert result.exit_code == 0, result.output
    assert {path.read_bytes() for path in (farm / "out/timed/history").rglob("plan.gpkg")} == earlier
    newest = manifest(farm)["jobs"]["timed"]["plan"]
    assert newest["change"]["cost"] == pytest.approx(newest["cost"] - cost)
    assert (newest["treated"], len(earlier)) == (4, 2)


def test_the_instance_has_the_same_optimum(farm):
    result = otala("solve", farm / "instance.json", "--solver", "mip", "-o", farm / "again.json")
    assert result.exit_code == 0, result.output
    now, then = (json.loads((farm / name).read_text()) for name in ("again.json", "solution.json"))
    assert set(then) <= set(now)
    assert (now["status"], now["cost"]) == ("optimal", pytest.approx(then["cost"]))
