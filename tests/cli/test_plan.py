import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from otala_geo import pipeline
from otala_geo.export.geopackage import read_plan
from tests.support.projects import environment, otala, write_project

JOB = ("plan", "parcels.gpkg", "--airfields", "airfields.csv", "--fleet", "fleet.csv", "--solver", "search")
QUICK = (*JOB, "--rate", "10", "--iterations", "20")


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    write_project(tmp_path)
    monkeypatch.chdir(tmp_path)


def test_a_plan_is_summed_up_drawn_and_checked(tmp_path):
    result = otala(*QUICK, "-o", "spray.gpkg", "--map", "spray.png")
    assert result.exit_code == 0
    assert "4 treated" in result.stdout and "40 ha with 400 L" in result.stdout
    assert "Writing the plan" in result.stderr and "\x1b" not in result.output
    assert (tmp_path / "spray.png").read_bytes().startswith(b"\x89PNG")
    assert otala("check", "spray.gpkg").exit_code == 0

    with closing(sqlite3.connect("spray.gpkg")) as db, db:
        db.execute("UPDATE fleet SET hopper_l = 50")
    result = otala("check", "spray.gpkg")
    assert result.exit_code == 1 and "hopper" in result.stdout


def test_json_is_all_that_standard_output_holds():
    summary = json.loads(otala(*QUICK, "--json", "--fuel-price", "2").stdout)
    assert (summary["cost"], summary["fuel_price"]) == (read_plan(summary["plan"]).cost, 2)


def test_parcels_out_of_range_give_a_plan_and_status_3(tmp_path):
    fleet = tmp_path / "fleet.csv"
    fleet.write_text(fleet.read_text().replace("1000,300", "1000,0.1"))
    result = otala(*QUICK)
    assert result.exit_code == 3 and "Left out" in result.stdout
    assert set(read_plan("plan.gpkg").parcels["status"]) == {"untreated"}


def test_bad_options_are_named_together(tmp_path):
    result = otala(*JOB, "--rate", "ten", "--edge", "middle", "--join-gap", "-1")
    assert result.exit_code == 2
    assert {line.split()[1] for line in result.stderr.splitlines()} == {"--rate", "--edge", "--join-gap"}
    assert not (tmp_path / "plan.gpkg").exists()


@pytest.mark.parametrize(
    ("option", "path", "status"),
    [("-o", "parcels.gpkg", 2), ("-o", "nowhere/plan.gpkg", 1), ("--map", "nowhere/plan.png", 1)],
)
def test_a_bad_destination_is_noticed_before_solving(monkeypatch, option, path, status):
    monkeypatch.setattr(pipeline, "make_plan", lambda *_: pytest.fail("solved"))
    result = otala(*QUICK, option, path)
    assert result.exit_code == status and path.split("/")[0] in result.stderr


def test_ctrl_c_ends_without_a_traceback(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(pipeline, "make_plan", interrupt)
    result = otala(*QUICK)
    assert (result.exit_code, result.stderr) == (130, "Interrupted.\n")


def test_the_command_starts_without_heavy_packages():
    script = "import sys, otala_geo.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], env=environment(), text=True).split()
    assert not {"numpy", "pandas", "numba", "shapely", "matplotlib", "dask"} & set(loaded)
