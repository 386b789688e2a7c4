"""Time and peak memory of a whole default plan, by stage, at each size.

    python -m benchmarks.stages [bahia carolina waterland tiled] [--seeds N] [--start TIME] [--audit]

`tiled` is Waterland ten times over, with its pads and helicopters. Each run is a fresh process, after one
that compiles; its total is the process's whole life. Memory is the peak up to the end of the stage.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import mean
from typing import Any

from benchmarks.memory import peak_mb
from benchmarks.regions import REGIONS, audited, job
from otala_geo.garbage import few_collections
from otala_geo.progress import Progress

_COLUMNS, _ROWS = 5, 2
_TOTAL = "Whole run"


class Stopwatch(Progress):
    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}
        self.peak_mb: dict[str, float] = {}

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        started = time.perf_counter()
        yield
        self.seconds[name] = self.seconds.get(name, 0) + time.perf_counter() - started
        self.peak_mb[name] = peak_mb()


def run_one(options: dict[str, Any], output: Path) -> None:
    """What `otala plan` does. Prints the measures as JSON."""
    watch = Stopwatch()
    with watch.stage("Loading the libraries"):
        from otala_geo.export.geopackage import write_plan
        from otala_geo.pipeline import make_plan
        from otala_geo.settings import Settings
    plan = make_plan(Settings(**options), watch)
    with watch.stage("Writing the plan"):
        write_plan(plan, output)
    print(json.dumps(vars(watch) | {key: plan.summary[key] for key in ("cost", "parcels", "treated")}))


def tiled(folder: Path) -> dict[str, Any]:
    import geopandas as gpd
    import pandas as pd

    source = job("waterland")
    parcels, pads, fleet = (
        gpd.read_file(source["parcels"]),
        pd.read_csv(source["airfields"]),
        pd.read_csv(source["fleet"]),
    )
    points = gpd.GeoSeries.from_xy(pads.pop("longitude"), pads.pop("latitude"), crs=4326)
    crs = parcels.estimate_utm_crs()
    layers = {
        "parcels": parcels.to_crs(crs),
        "airfields": gpd.GeoDataFrame(pads, geometry=points).to_crs(crs),
    }
    west, south, east, north = layers["parcels"].total_bounds
    shifts = [(x * (east - west), y * (north - south)) for x in range(_COLUMNS) for y in range(_ROWS)]
    files = {
        "parcels": folder / "parcels.gpkg",
        "airfields": folder / "pads.gpkg",
        "fleet": folder / "fleet.csv",
    }
    for name, layer in layers.items():
        copies = pd.concat(
            [layer.set_geometry(layer.translate(*shift)) for shift in shifts], ignore_index=True
        )
        copies.assign(id=copies.index + 1).to_file(files[name])
    fleet.assign(count=fleet["count"] * len(shifts)).to_csv(files["fleet"], index=False)
    return source | files


def measured(options: dict[str, Any], output: Path) -> dict[str, Any]:
    command = [sys.executable, "-m", "benchmarks.stages", "--one", json.dumps(options, default=str), output]
    started = time.perf_counter()
    run = json.loads(subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout)
    run["seconds"][_TOTAL], run["peak_mb"][_TOTAL] = (
        time.perf_counter() - started,
        max(run["peak_mb"].values()),
    )
    return run


def print_table(runs: dict[str, list[dict[str, Any]]]) -> None:
    def row(label: str, cells: list[str]) -> None:
        print(f"| {label} | {' | '.join(cells)} |")

    def cell(own: list[dict[str, Any]], stage: str) -> str:
        if stage not in own[0]["seconds"]:
            return ""
        return (
            f"{mean(r['seconds'][stage] for r in own):.1f} s, {max(r['peak_mb'][stage] for r in own):,.0f} MB"
        )

    row("stage", [f"{size} ({own[0]['parcels']:,} parcels)" for size, own in runs.items()])
    row("---", ["---"] * len(runs))
    for stage in max((own[0]["seconds"] for own in runs.values()), key=len):
        row(stage, [cell(own, stage) for own in runs.values()])
    totals = [mean(run["seconds"][_TOTAL] for run in own) for own in runs.values()]
    row("Times the first", [f"{total / totals[0]:.1f}" for total in totals])
    row("Cost", [f"{mean(run['cost'] for run in own):,.0f}" for own in runs.values()])
    row("Treated", [f"{min(run['treated'] for run in own):,}" for own in runs.values()])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sizes", nargs="*", default=[*REGIONS, "tiled"])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--start", help="plan on the clock, from this time")
    parser.add_argument("--audit", action="store_true", help="run the independent auditor on each last plan")
    parser.add_argument("--one", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.one:
        with few_collections():
            run_one(json.loads(arguments.one[0]), Path(arguments.one[1]))
        return
    runs = {}
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch) / "plan.gpkg"
        measured(job("bahia") | {"start": arguments.start}, output)
        for size in arguments.sizes:
            inputs = tiled(Path(scratch)) if size == "tiled" else job(size)
            inputs["start"] = arguments.start
            runs[size] = [measured(inputs | {"seed": seed}, output) for seed in range(arguments.seeds)]
            if arguments.audit:
                print(size, audited(output, inputs["fleet"]), flush=True)
    print_table(runs)


if __name__ == "__main__":
    main()
