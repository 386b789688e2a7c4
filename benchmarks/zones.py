"""Plans Bahia with and without a river across its fields and a concave town between its two clusters.

    python -m benchmarks.zones [--repeats 3] [--picture zones.png]

The times are the medians of alternating runs of `otala_geo.plan`, after one run of each that compiles.
Each plan must pass the independent audit, which also gives the coverage.
"""

import argparse
import statistics
import time
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

import otala_geo
from benchmarks.regions import audited_plan, job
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--picture", type=Path, help="where to draw the plan with zones")
    arguments = parser.parse_args()

    jobs = {"none": {}, "river and town": river_and_town()}
    plans = {name: otala_geo.plan(**job("bahia"), **options) for name, options in jobs.items()}
    times: dict[str, list[tuple[float, float]]] = {name: [] for name in jobs}
    for _ in range(arguments.repeats):
        for name, options in jobs.items():
            wall, cpu = time.perf_counter(), time.process_time()
            otala_geo.plan(**job("bahia"), **options)
            times[name].append((time.perf_counter() - wall, time.process_time() - cpu))

    print("| zones | seconds | CPU seconds | cost | ferry km | coverage | parcels treated |")
    print("|---" * 7 + "|")
    medians = {
        name: [statistics.median(run) for run in zip(*runs, strict=True)] for name, runs in times.items()
    }
    for name, plan in plans.items():
        audit, (wall, cpu) = audited_plan(plan, "bahia"), medians[name]
        print(
            f"| {name} | {wall:.1f} | {cpu:.1f} | {plan.cost:,.0f} | {plan.summary['ferry_km']:,.0f} "
            f"| {audit['coverage']:.4f} | {audit['treated']} |"
        )
    wall, cpu = np.divide(medians["river and town"], medians["none"])
    print(f"\nWith zones it takes {wall:.2f} times as long ({cpu:.2f} times the CPU time).")
    if arguments.picture:
        draw_map(plans["river and town"], arguments.picture)


if __name__ == "__main__":
    main()
