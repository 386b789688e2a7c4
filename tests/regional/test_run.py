"""What a run does, skips and keeps. Jobs run in this process here; test_processes.py has real ones."""

import json
import re
import shutil
import sqlite3
from contextlib import closing
from urllib.parse import unquote

import geopandas as gpd
import pytest

from otala_geo.export.geopackage import read_plan
from otala_geo.regional.output import files
from tests.support.gis_tools import validator_faults
from tests.support.projects import (
    BY_DISTRICT,
    ROOT,
    fields,
    manifest,
    otala,
    states,
    write_parcels,
    write_pipeline,
    write_project,
)

pytestmark = pytest.mark.usefixtures("same_process")


def run(pipeline, *options, status=0):
    result = otala("run", pipeline, *options)
    assert result.exit_code == status, result.output
    return result


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def history(folder):
    return sorted((folder / "out" / "night" / "history").glob("*/plan.gpkg"))


def test_only_the_district_of_an_edited_parcel_is_planned_again(tmp_path):
    pipeline = write_project(tmp_path, BY_DISTRICT)
    run(pipeline)
    assert states(tmp_path) == dict.fromkeys(["north", "south", "west"], "planned")
    first = manifest(tmp_path)
    north = contents(tmp_path / "out" / "north")

    run(pipeline)
    assert set(states(tmp_path).values()) == {"skipped"}

    parcels = fields()
    parcels.loc[2, "geometry"] = parcels.scale(2, 1).iloc[2]
    write_parcels(tmp_path, parcels)
    run(pipeline)
    assert states(tmp_path) == {"north": "skipped", "south": "planned", "west": "skipped"}
    assert contents(tmp_path / "out" / "north") == north
    south = manifest(tmp_path)["jobs"]["south"]
    assert south["reason"] == "changed: the district's parcels"
    assert south["plan"]["cost"] == read_plan(tmp_path / "out" / "south" / "plan.gpkg").cost
    change = south["plan"]["change"]
    assert change["cost"] == pytest.approx(south["plan"]["cost"] - first["jobs"]["south"]["plan"]["cost"])
    assert change["treated_ha"] == pytest.approx(10, rel=0.01)

    regional = tmp_path / "out" / "regional.gpkg"
    assert list(gpd.read_file(regional, layer="parcels")["job"]) == ["north", "north", "south", "west"]
    assert gpd.read_file(regional, layer="jobs")["treated_ha"].sum() == pytest.approx(50, rel=0.01)
    assert manifest(tmp_path)["totals"]["aircraft"]["plane"]["units"] == 3


def test_the_regional_geopackage_is_valid_and_styled(tmp_path):
    run(write_project(tmp_path, BY_DISTRICT, fields(["north", "south"])))
    regional = tmp_path / "out" / "regional.gpkg"
    assert validator_faults(regional) == ""
    styled = gpd.read_file(regional, layer="layer_styles")["f_table_name"]
    assert list(styled) == ["jobs", "parcels", "airfields", "ferries", "routes"]


def test_what_counts_as_a_change(tmp_path):
    folder = tmp_path / "first"
    pipeline = write_project(folder, '[[job]]\nname = "night"\nparcels = "fields.shp"\n')
    fields(["north"]).to_file(folder / "fields.shp")
    run(pipeline)

    def verdict(*options):
        before = contents(tmp_path)
        lines = run(pipeline, "--dry-run", "--json", *options).stdout.splitlines()
        assert contents(tmp_path) == before
        return json.loads(lines[-1])["message"].removesuffix(" (1 parcel)")

    folder = folder.rename(tmp_path / "moved")
    pipeline = folder / pipeline.name
    (folder / "fleet.csv").touch()
    pipeline.write_text(pipeline.read_text() + "keep = 3\njoin_gap = 100.0  # as the default\n")
    assert verdict() == "nothing changed"
    assert verdict("--force") == "forced"
    plan = folder / "out" / "night" / "plan.gpkg"
    plan.write_bytes(plan.read_bytes()[:5000])
    assert verdict() == "plan.gpkg is missing, damaged or another plan"
    fields(["south"]).to_file(folder / "fields.shp")
    assert verdict() == "changed: fields.dbf"
    pipeline.write_text(pipeline.read_text() + "seed = 1\n")
    record = folder / "out" / "manifest.json"
    record.write_text(re.sub(r'"version": "[^"]*"', '"version": "0.1"', record.read_text()))
    assert verdict() == "changed: fields.dbf, seed, otala's version, from 0.1"


def test_a_corrupt_input_fails_its_job_alone_and_leaves_its_plan(tmp_path):
    pipeline = write_project(tmp_path, 'workers = 1\n[[job]]\nname = "bad"\nparcels = "bad.gpkg"\n')
    shutil.copy(tmp_path / "parcels.gpkg", tmp_path / "bad.gpkg")
    run(pipeline)
    last_good = contents(tmp_path / "out" / "bad")

    (tmp_path / "bad.gpkg").write_bytes(b"SQLite format 3\0" + b"\xff" * 500)
    pipeline.write_text(pipeline.read_text() + '[[job]]\nname = "good"\n')
    assert "bad: " in run(pipeline, "--dry-run", status=2).stderr
    assert "1 of 2 jobs failed: bad" in run(pipeline, status=1).stderr
    assert states(tmp_path) == {"bad": "failed", "good": "planned"}
    assert "bad.gpkg" in manifest(tmp_path)["jobs"]["bad"]["errors"][0]
    assert contents(tmp_path / "out" / "bad") == last_good

    shutil.copy(tmp_path / "parcels.gpkg", tmp_path / "bad.gpkg")
    run(pipeline)
    assert set(states(tmp_path).values()) == {"skipped"}


def test_districts_outlive_a_file_that_cannot_be_split_and_retire_when_gone(tmp_path):
    pipeline = write_project(tmp_path, BY_DISTRICT, fields(["north", "south"]))
    run(pipeline)
    (tmp_path / "parcels.gpkg").write_text("cut short")
    run(pipeline, status=1)
    assert states(tmp_path) == {"north": "failed", "south": "failed"}

    write_parcels(tmp_path, fields(["north"]))
    assert "south: No longer a job" in run(pipeline).stdout
    assert states(tmp_path) == {"north": "skipped"}
    assert manifest(tmp_path)["totals"]["parcels"] == 1
    assert (tmp_path / "out" / "south" / "plan.gpkg").is_file()


def test_pruning_keeps_the_newest_plans_and_all_that_is_not_ours(tmp_path):
    pipeline = write_project(tmp_path, "keep = 2\n", fields(["north"]))
    run(pipeline)
    run(write_pipeline(tmp_path, "keep = 2\nseed = 1"))
    (annotated,) = history(tmp_path)
    with closing(sqlite3.connect(annotated)) as db:
        db.execute("CREATE TABLE remarks (text)")
    theirs = annotated.parents[1] / "2001-01-01T000000Z" / "plan.gpkg"
    theirs.parent.mkdir()
    theirs.write_text("not ours")
    for seed in (2, 3, 4, 5):
        run(write_pipeline(tmp_path, f"keep = 2\nseed = {seed}"))
    assert history(tmp_path)[0] == theirs
    assert [read_plan(path).summary["seed"] for path in history(tmp_path)[1:]] == [0, 3, 4]


def test_exports_follow_the_pipeline_file_without_solving_again(tmp_path):
    pipeline = write_project(tmp_path, 'export = ["csv", "shp"]\n', fields(["north"]))
    run(pipeline)
    folder = tmp_path / "out" / "night"
    plan = (folder / "plan.gpkg").read_bytes()
    assert list((folder / "shp").rglob("*.shp"))

    run(write_pipeline(tmp_path, 'map = "map.png"\n[[export]]\nformat = "kml"\nname = "earth.kml"'))
    assert states(tmp_path) == {"night": "exported"}
    assert sorted(path.name for path in folder.iterdir()) == ["earth.kml", "map.png", "plan.gpkg"]
    assert (folder / "plan.gpkg").read_bytes() == plan

    (folder / "earth.kml").unlink()
    assert "missing: earth.kml" in run(pipeline, "--dry-run").stdout


def test_a_full_disk_leaves_the_last_plan_with_its_own_exports(tmp_path, monkeypatch):
    pipeline = write_project(tmp_path, 'export = ["csv"]\n', fields(["north"]))
    run(pipeline)
    before = contents(tmp_path / "out" / "night")
    room = iter([True])

    def fill_up(path):
        if not next(room, False):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(files, "check_writable", fill_up)
    result = run(write_pipeline(tmp_path, 'export = ["csv"]\nfuel_price = 9'), status=1)
    assert "No space left" in result.stdout
    assert contents(tmp_path / "out" / "night").items() >= before.items()


def test_a_plan_that_is_open_stays_and_is_replaced_once_closed(tmp_path):
    pipeline = write_project(tmp_path, "", fields(["north"]))
    run(pipeline)
    folder = tmp_path / "out" / "night"
    (folder / "plan.gpkg-wal").touch()
    assert "plan.gpkg is in use" in run(write_pipeline(tmp_path, "seed = 1")).stdout
    assert read_plan(folder / "plan-2.gpkg").summary["seed"] == 1

    (folder / "plan.gpkg-wal").unlink()
    run(pipeline)
    assert read_plan(folder / "plan.gpkg").summary["seed"] == 1
    assert not (folder / "plan-2.gpkg").exists()


@pytest.mark.parametrize("name", ["manifest.json", "index.html", "regional.gpkg", "night/plan.gpkg"])
def test_files_of_others_are_never_overwritten(tmp_path, name):
    pipeline = write_project(tmp_path)
    theirs = tmp_path / "out" / name
    theirs.parent.mkdir(parents=True)
    theirs.write_text('{"mine": true}')
    assert "never overwritten" in run(pipeline, status=1 if "/" in name else 2).output
    assert theirs.read_text() == '{"mine": true}'


def test_a_manifest_that_leads_outside_is_set_aside(tmp_path):
    pipeline = write_project(tmp_path, "", fields(["north"]))
    run(pipeline)
    record = tmp_path / "out" / "manifest.json"
    record.write_text(record.read_text().replace('"folder": "night"', '"folder": "../night"'))
    assert "is damaged" in run(pipeline).stdout
    assert states(tmp_path) == {"night": "planned"}
    assert (tmp_path / "out" / "manifest.damaged.json").is_file()
    assert not (tmp_path / "night").exists()


def test_awkward_district_names_stay_inside_the_output_and_stay_text(tmp_path):
    names = ["../<script>x", "A #1\nb", "a #1\nB"]
    result = run(write_project(tmp_path / "project", BY_DISTRICT, fields(names)))
    output = tmp_path / "project" / "out"
    assert len(list(tmp_path.rglob("plan.gpkg"))) == len(list(output.glob("*/plan.gpkg"))) == 3
    assert all(re.match(r"\d{4}-\d\d-\d\dT[\d:]{8}[+-]", line) for line in result.stdout.splitlines())
    page = (output / "index.html").read_text(encoding="utf-8")
    assert "../&lt;script&gt;x" in page and "<script" not in page
    links = re.findall('<a href="([^"#]*)"', page)
    assert len(links) == 5 and all((output / unquote(link)).is_file() for link in links)


def test_parcels_left_out_give_status_3_on_every_run(tmp_path):
    pipeline = write_project(tmp_path)
    (tmp_path / "fleet.csv").write_text(
        "id,count,hopper_l,fuel_l,burn_l_per_h,speed_kmh,swath_m,turn_radius_m,max_sorties\n"
        "plane,1,250,300,100,180,20,100,1\n"
    )
    run(pipeline, status=3)
    last = json.loads(run(pipeline, "--json", status=3).stdout.splitlines()[-1])
    assert (last["event"], last["jobs"], last["left_out"]) == ("finished", {"skipped": 1}, 2)


def test_a_run_of_many_jobs_logs_what_each_leaves_out_and_why(tmp_path):
    pipeline = write_project(tmp_path, 'export = ["csv", "kml"]\n' + BY_DISTRICT)
    (tmp_path / "fleet.csv").write_text(
        "id,count,hopper_l,fuel_l,burn_l_per_h,speed_kmh,swath_m,turn_radius_m,max_sorties\n"
        "plane,1,50,300,100,180,20,100,1\n"
    )
    log = run(pipeline, status=3).output
    assert log.count("The plan leaves") == 3  # once for each job, not for each export
    assert sorted(re.findall(r"Left out: (P\d) .* sorties? short", log)) == ["P0", "P1", "P2", "P3"]


def test_the_index_and_the_overview_give_a_timed_job_s_finish(tmp_path):
    jobs = '[[job]]\nname = "untimed"\n[[job]]\nname = "timed"\nstart = 2027-05-10T06:00:00-03:00\n'
    run(write_project(tmp_path, "workers = 1\n" + jobs))
    plans = {name: job["plan"] for name, job in manifest(tmp_path)["jobs"].items()}
    finish = plans["timed"]["campaign"]["finish"]
    assert (
        plans["untimed"]["campaign"] is None
        and finish.startswith("2027-05-10T06:")
        and finish.endswith("-03:00")
    )
    assert f"Mon 10 May, {finish[11:16]}" in (tmp_path / "out" / "index.html").read_text(encoding="utf-8")
    rows = gpd.read_file(tmp_path / "out" / "regional.gpkg", layer="jobs").set_index("job")
    assert (rows.loc["timed", "finish"], rows.loc["timed", "days"]) == (finish, 1)


def test_a_bad_pipeline_file_writes_nothing(tmp_path):
    result = run(write_project(tmp_path, "sede = 1"), "--json", status=2)
    assert json.loads(result.stdout)["event"] == "error"
    assert "Did you mean 'seed'?" in result.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(("name", "jobs"), [("sample.toml", 1), ("regional.toml", 5), ("labels.toml", 2)])
def test_the_examples_inputs_are_sound(name, jobs):
    assert (
        run(ROOT / "pipelines" / name, "--dry-run", "--force", "--workers", 1).stdout.count("would-plan")
        == jobs
    )
