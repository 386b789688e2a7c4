"""From an extract to a plan, by the commands that a user types."""

import json
import subprocess
import sys

import pytest
import shapely
from typer.testing import CliRunner

import otala_geo
from otala_geo.cli import app
from tests.support.osm import countryside
from tests.support.plans import CRS, write_fleet_csv

QUICK = ("--rate", 10, "--iterations", 200, "--threads", 1)


def otala(*arguments):
    result = CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
    assert result.exit_code in (0, 3), result.output
    return result


@pytest.fixture
def job(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    otala("osm", "--extract", countryside().write(tmp_path))
    fleet = write_fleet_csv(tmp_path / "fleet.csv")
    return ("plan", "osm.gpkg", "--layer", "farmland", "--airfields", "osm.gpkg", "--fleet", fleet, *QUICK)


def test_one_file_gives_the_parcels_the_airfields_and_the_zones(job):
    printed = otala(*job, "--osm", "osm.gpkg", "--water-buffer", 15).output
    plan = otala_geo.read_plan("plan.gpkg")
    assert list(plan.parcels["status"]) == ["treated", "treated"]
    assert list(plan.airfields["name"]) == ["Čenej"]
    assert plan.parcels["demand_l"][1] == pytest.approx((600 - 34) * 200 / 1000, rel=0.002)
    assert "power line" in " ".join(plan.blocks["hazards"])
    assert plan.summary["water_buffer_m"] == 15
    assert "15 m of water" in printed and "© OpenStreetMap contributors" in printed


@pytest.mark.parametrize(("units", "height"), [("metric", "31 m"), ("us", "100 ft")])
def test_hives_stay_dry_and_heights_reach_the_stored_plan(job, tmp_path, units, height):
    extract = countryside()
    extract.node((100, 100), man_made="beehive")
    extract.node((500, 230), man_made="silo", name="Mill", height="100'")
    otala(*job, "--osm", extract.write(tmp_path), "--sensitive-buffer", 30, "--units", units)
    plan = otala_geo.read_plan("plan.gpkg")
    swaths = plan.passes.buffer(plan.passes["swath_m"] / 2, cap_style="flat").to_crs(CRS)
    assert 29.9 < swaths.distance(shapely.Point(100, 100)).min() < 35
    heights = dict(zip(plan.hazards["kind"], plan.hazards["height_m"].fillna(-1), strict=True))
    assert heights == pytest.approx({"power line": -1, "mast": 45, "silo": 30.48})
    assert f"silo (Mill, {height})" in " ".join(plan.blocks["hazards"])


def test_farmland_alone_is_credited_too(job):
    assert "OpenStreetMap" in json.loads(otala(*job, "--json").stdout)["credit"]


@pytest.mark.parametrize(
    ("options", "kinds", "coverage"),
    [((), {"no_spray"}, 0.97), (("--settlements-no-fly",), {"no_spray", "no_fly"}, 0.93)],
)
def test_bayreuth_passes_the_audit(shared, tmp_path, options, kinds, coverage):
    data, layers, path = shared / "data" / "bayreuth", tmp_path / "osm.gpkg", tmp_path / "plan.gpkg"
    otala("osm", "--extract", data / "extract.osm.gz", "-o", layers)
    inputs = ("--airfields", data / "ourairports.csv", "--fleet", data / "fleet.csv", "--osm", layers)
    otala("plan", layers, *inputs, *QUICK, *options, "-o", path)
    audit = [sys.executable, shared / "tools" / "audit_plan.py", path, data / "fleet.csv"]
    audited = subprocess.run(audit, capture_output=True, text=True, check=False)
    assert audited.returncode == 0, audited.stdout + audited.stderr
    assert json.loads(audited.stdout)["coverage"] >= coverage
    plan = otala_geo.read_plan(path)
    assert (len(plan.parcels), set(plan.zones["kind"])) == (163, kinds)
