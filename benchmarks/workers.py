"""Times a regional run with one local worker and with two, at one thread per job.

    python -m benchmarks.workers [--districts 8] [--iterations N]

The region is cut into districts of equal parcel counts. Each time is the whole command's, from start-up
to the regional files. The runs that follow show what an unchanged night and one edited parcel cost.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import numpy as np

from benchmarks.data import data_path


def with_districts(parcels: gpd.GeoDataFrame, count: int) -> gpd.GeoDataFrame:
    """Bands from south to north, each halved into west and east."""
    middles = parcels.representative_point()
    band = np.ceil(middles.y.rank(pct=True, method="first") * (count // 2)).astype(int)
    east = middles.x.groupby(band).rank(pct=True, method="first") > 0.5
    return parcels.assign(district=band.astype(str) + np.where(east, "-east", "-west"))


def write_pipeline(folder: Path, iterations: int | None) -> None:
    keys = {
        "parcels": "region.gpkg",
        "airfields": str(data_path("bahia", "region_ourairports.csv")),
        "fleet": str(data_path("bahia", "fleet.csv")),
        "rate": 10,
        "split_by": "district",
        "threads": 1,
        "iterations": iterations,
    }
    lines = [f"{key} = {json.dumps(value)}\n" for key, value in keys.items() if value]
    (folder / "region.toml").write_text("".join(lines), encoding="utf-8")


def timed_run(label: str, folder: Path, *options: str) -> float:
    command = [sys.executable, "-m", "otala_geo", "run", str(folder / "region.toml"), "--json", *options]
    started = time.perf_counter()
    run = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    seconds = time.perf_counter() - started
    last = json.loads(run.stdout.splitlines()[-1])
    if run.returncode not in (0, 3):
        sys.exit(last["message"])
    jobs = ", ".join(f"{count} {state}" for state, count in last["jobs"].items())
    print(f"| {label} | {seconds:.1f} | {jobs} | {last['cost']:,.2f} | {last['left_out']} |", flush=True)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--districts", type=int, default=8, help="an even number")
    parser.add_argument("--iterations", type=int, help="of the search; default: by problem size")
    arguments = parser.parse_args()
    parcels = with_districts(gpd.read_file(data_path("bahia", "region.gpkg")), arguments.districts)

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_pipeline(folder, arguments.iterations)
        print("| run | seconds | jobs | cost | parcels left out |\n|---|---|---|---|---|")
        parcels[parcels["district"] == "1-west"].head(40).to_file(folder / "region.gpkg")
        timed_run("40 parcels, to compile and warm up", folder)
        parcels.to_file(folder / "region.gpkg")
        one = timed_run("one worker", folder, "--force", "--workers", "1")
        two = timed_run("two workers", folder, "--force", "--workers", "2")
        timed_run("nothing changed", folder)
        parcels.loc[0, "geometry"] = parcels.iloc[:1].scale(0.9, 0.9).iloc[0]
        parcels.to_file(folder / "region.gpkg")
        timed_run("one parcel edited", folder)
    print(f"\nTwo workers are {one / two:.2f} times as fast as one.")


if __name__ == "__main__":
    main()
