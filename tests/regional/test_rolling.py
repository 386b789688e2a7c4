"""`otala run`, night after night."""

import shutil
from datetime import UTC, datetime, timedelta

import pytest

from otala_geo import read_plan
from otala_geo.settings.clock import rolling_start
from tests.support.projects import ROOT, fields, manifest, otala, write_pipeline, write_project

NIGHT = 'done = "record.gpkg"\ntime_zone = "Europe/Belgrade"\nproduct_field = "id"\n'


def test_a_job_rolls_forward_until_it_is_finished(tmp_path):
    pipeline = write_project(tmp_path, NIGHT + 'start = "tomorrow 06:00"')
    plan, record = tmp_path / "out/night/plan.gpkg", tmp_path / "record.gpkg"
    assert "does not exist yet" in otala("run", pipeline).output
    assert timedelta(0) < read_plan(plan).routes["takeoff"].min() - datetime.now(UTC) < timedelta(hours=31)
    assert "nothing changed" in otala("run", pipeline).output

    otala("record", plan, "--routes", "1", "-o", record)
    assert "25% done" in otala("run", pipeline).output
    assert read_plan(plan).summary["previous"] | {"plan": ""} == {
        "plan": "",
        "sorties": 4,
        "flown": 1,
        "unchanged": 3,
    }
    assert "25%" in (tmp_path / "out/index.html").read_text(encoding="utf-8")

    kept = record.rename(tmp_path / "elsewhere.gpkg")
    assert otala("run", pipeline).exit_code == 1  # a lost record must not have everything sprayed again
    kept.rename(record)

    otala("record", plan, "--routes", "1-3", "-o", record)
    finished = otala("run", pipeline)
    assert (finished.exit_code, "finished: the record shows" in finished.output) == (0, True)
    write_pipeline(tmp_path, NIGHT + 'start = "tomorrow 07:00"')
    assert "finished: the record shows" in otala("run", pipeline).output
    assert manifest(tmp_path)["jobs"]["night"]["state"] == "skipped"


def test_the_index_names_what_will_miss_its_window(tmp_path):
    parcels = fields().assign(by=["2027-05-09", "", "", ""])
    pipeline = write_project(tmp_path, 'start = 2027-05-10T06:00:00+02:00\nlatest_field = "by"', parcels)
    assert otala("run", pipeline).exit_code == 3
    assert "will miss a window or the deadline: P0" in (tmp_path / "out/index.html").read_text(
        encoding="utf-8"
    )


def test_the_worked_example_runs_as_its_comments_say(tmp_path, monkeypatch):
    for folder in ("pipelines", "sample_data"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("out"))
    monkeypatch.chdir(tmp_path)
    pipeline = tmp_path / "pipelines/nightly.toml"
    text = pipeline.read_text(encoding="utf-8")
    pipeline.write_text(
        "iterations = 100\n" + text.replace("tomorrow 06:00", "2027-05-10 06:00"), encoding="utf-8"
    )
    for line in text.splitlines():
        if line.startswith("#   otala"):
            assert otala(*line.split()[2:]).exit_code == 0
    jobs = manifest(tmp_path / "pipelines", "out/nightly")["jobs"].values()
    assert [job["plan"]["progress"]["done_ha"] > 0 for job in jobs] == [True, True]


@pytest.mark.parametrize(
    ("text", "zone", "start"),
    [
        ("tomorrow 06:00", "America/Bahia", "2027-01-10T06:00:00"),
        ("Tomorrow at 6:30", "Europe/Belgrade", "2027-01-11T06:30:00"),
        ("today 06:00-03:00", None, "2027-01-09T06:00:00-03:00"),
        ("tomorrow 25:00", "America/Bahia", None),
    ],
)
def test_tomorrow_is_counted_on_the_jobs_clock(text, zone, start):
    found = rolling_start(text, zone, datetime(2027, 1, 10, 1, tzinfo=UTC))
    assert (found and found.isoformat()) == start
