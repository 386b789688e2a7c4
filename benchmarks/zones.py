"""Plans Bahia with and without a river across its fields and a concave town between its two clusters.

    python -m benchmarks.zones [--data ../shared] [--repeats 3] [--picture zones.png]

The times are the medians of alternating runs of `otala_geo.plan`, after one run of each that compiles.
Coverage and faults are the independent auditor's.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

import otala_geo
from otala_geo.domain.plan import Plan
from otala_geo.export.picture import draw_map

UTM_23_SOUTH = 32723
# An arch 15 km wide that opens towards the airfields, and comes within a turn of fields on both sides.
TOWN_KM = [
    *[(360.3, 8636.2), (360.0, 8639.5), (362.0, 8640.3), (366.0, 8640.9), (371.0, 8642.3), (375.0, 8641.5)],
    *[(375.5, 8637.0), (373.0, 8636.5), (372.5, 8639.6), (367.0, 8639.0), (363.0, 8638.4), (362.5, 8636.0)],
]


def river_and_town() -> dict[str, Any]:
    """The zones, as options of `otala_geo.plan`. Both are made up."""
    along = np.linspace(0, 1, 1500)
    x = 355_000 + 27_000 * along + 900 * np.sin(40 * along) + 150 * np.sin(230 * along)
    y = 8_648_000 - 28_000 * along + 700 * np.cos(33 * along)
    edge = shapely.get_coordinates(shapely.Polygon(1000 * np.array(TOWN_KM)).segmentize(100))[:-1]
    town = shapely.Polygon(edge + np.random.default_rng(0).uniform(-30, 30, edge.shape))
    return {
        "no_spray": gpd.GeoDataFrame(geometry=[shapely.linestrings(x, y)], crs=UTM_23_SOUTH),
        "no_spray_buffer": 30,
        "no_fly": gpd.GeoDataFrame(geometry=[town], crs=UTM_23_SOUTH),
    }


def plan_bahia(shared: Path, **options: Any) -> Plan:
    data = shared / "data" / "bahia"
    return otala_geo.plan(
        data / "parcels.shp", data / "airfields.csv", data / "fleet.csv", rate=10, **options
    )


def audit_bahia(shared: Path, plan: Plan) -> dict[str, float]:
    """The auditor's figures; `faults` counts what it objects to."""
    with tempfile.TemporaryDirectory() as scratch:
        path = otala_geo.write_plan(plan, Path(scratch) / "plan.gpkg")
        command = [sys.executable, shared / "tools" / "audit_plan.py", path, shared / "data/bahia/fleet.csv"]
        *faults, figures = subprocess.run(command, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    for fault in faults:
        print(fault, file=sys.stderr)
    return json.loads(figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--picture", type=Path, help="where to draw the plan with zones")
    arguments = parser.parse_args()

    jobs = {"none": {}, "river and town": river_and_town()}
    plans = {name: plan_bahia(arguments.data, **options) for name, options in jobs.items()}
    times: dict[str, list[tuple[float, float]]] = {name: [] for name in jobs}
    for _ in range(arguments.repeats):
        for name, options in jobs.items():
            wall, cpu = time.perf_counter(), time.process_time()
            plan_bahia(arguments.data, **options)
            times[name].append((time.perf_counter() - wall, time.process_time() - cpu))

    print("| zones | seconds | CPU seconds | cost | ferry km | coverage | parcels treated | faults |")
    print("|---|---|---|---|---|---|---|---|")
    medians = {
        name: [statistics.median(run) for run in zip(*runs, strict=True)] for name, runs in times.items()
    }
    for name, plan in plans.items():
        audit, (wall, cpu) = audit_bahia(arguments.data, plan), medians[name]
        print(
            f"| {name} | {wall:.1f} | {cpu:.1f} | {plan.cost:,.0f} | {plan.summary['ferry_km']:,.0f} "
            f"| {audit['coverage']:.4f} | {audit['treated']} | {audit['faults']} |"
        )
    wall, cpu = np.divide(medians["river and town"], medians["none"])
    print(f"\nWith zones it takes {wall:.2f} times as long ({cpu:.2f} times the CPU time).")
    if arguments.picture:
        draw_map(plans["river and town"], arguments.picture)


if __name__ == "__main__":
    main()
