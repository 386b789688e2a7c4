"""A tiny project on disk, and ways to run the `otala` command on it."""

import json
import os
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import shapely
from typer.testing import CliRunner

from otala_geo.cli import app

ROOT = Path(__file__).resolve().parents[2]
EAST_M, NORTH_M = 410_000, 5_050_000
DEFAULTS = """
parcels = "parcels.gpkg"
airfields = "airfields.csv"
fleet = "fleet.csv"
rate = 10
solver = "search"
iterations = 20
"""
BY_DISTRICT = 'split_by = "district"\nworkers = 1\n'


def fields(districts=("north", "north", "south", "west")):
    """Rectangles of 10 ha, 600 m apart."""
    west = [EAST_M + 800 * index for index in range(len(districts))]
    return gpd.GeoDataFrame(
        {"id": [f"P{index}" for index in range(len(districts))], "district": list(districts)},
        geometry=[shapely.box(x, NORTH_M, x + 200, NORTH_M + 500) for x in west],
        crs=32634,
    )


def write_project(folder, keys="", parcels=None):
    """Returns the pipeline file. `keys` is TOML that follows the defaults."""
    folder.mkdir(parents=True, exist_ok=True)
    write_parcels(folder, fields() if parcels is None else parcels)
    (folder / "airfields.csv").write_text("id,latitude,longitude\nA,45.59,19.85\n")
    (folder / "fleet.csv").write_text(
        "id,count,hopper_l,fuel_l,burn_l_per_h,speed_kmh,swath_m,turn_radius_m\nplane,1,1000,300,100,180,20,100\n"
    )
    return write_pipeline(folder, keys)


def write_parcels(folder, parcels):
    (folder / "parcels.gpkg").unlink(missing_ok=True)
    parcels.to_file(folder / "parcels.gpkg")


def write_pipeline(folder, keys):
    (folder / "night.toml").write_text(DEFAULTS + keys, encoding="utf-8")
    return folder / "night.toml"


def otala(*arguments):
    """Run the command in this process."""
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)


def start_otala(*arguments, cwd):
    """Start the command as a process of its own."""
    command = [sys.executable, "-m", "otala_geo", *map(str, arguments)]
    return subprocess.Popen(command, cwd=cwd, env=environment(), stdout=subprocess.PIPE, text=True)


def environment():
    return os.environ | {"PYTHONPATH": str(ROOT)}


def wait_for(process, matches):
    """The first event of a run's JSON log that matches."""
    for line in process.stdout:
        if matches(event := json.loads(line)):
            return event
    raise AssertionError("the run ended without the event")


def manifest(folder, output="out"):
    return json.loads((folder / output / "manifest.json").read_text(encoding="utf-8"))


def states(folder):
    return {name: job["state"] for name, job in manifest(folder)["jobs"].items()}
