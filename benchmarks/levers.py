"""What each lever saves, against a plan that a competent operator could make without otala.

    python -m benchmarks.levers [bahia carolina waterland] [--audit]

The baseline flies each field alone, along its long side, and routes by the savings heuristic. Its pattern is
the racetrack or back-and-forth, whichever is cheaper for the region. Each later row adds one lever to the row
above. All have seed 0 and two threads, and pass otala's own check.
"""

import argparse
from collections.abc import Iterator
from itertools import chain
from typing import Any

import geopandas as gpd
import numpy as np
import pyproj
import shapely

import otala_geo
from benchmarks.regions import REGIONS, audited_plan, job

_BASELINE = {"heading_field": "box", "join_gap": 0, "solver": "savings"}
_PATTERNS = ("back-and-forth", "racetrack")
LEVERS: dict[str, dict[str, Any]] = {
    "routing by `search`": {"solver": "auto"},
    "best direction, and concave fields cut": {"heading_field": None},
    "best pattern for each field": {"pattern": "auto"},
    "shared passes, `--join-gap 100` (the default)": {"join_gap": 100},
    "`--join-gap 800`": {"join_gap": 800},
}


def along_bounding_box_deg(parcels: gpd.GeoDataFrame) -> np.ndarray:
    """The true bearing of the long side of each parcel's smallest rectangle."""
    boxes = parcels.to_crs(parcels.estimate_utm_crs()).minimum_rotated_rectangle().to_crs(4326)
    corners = shapely.get_coordinates(boxes.to_numpy()).reshape(-1, 5, 2)
    bearing_deg, _, length_m = pyproj.Geod(ellps="WGS84").inv(*corners[:, :2].T, *corners[:, 1:3].T)
    return np.where(length_m[0] >= length_m[1], bearing_deg[0], bearing_deg[1]) % 180


def plans_by_lever(region: str) -> Iterator[tuple[str, "otala_geo.Plan"]]:
    """The baseline with each pattern, then a plan for each lever."""
    parcels = gpd.read_file(job(region)["parcels"])
    options = job(region) | _BASELINE | {"parcels": parcels.assign(box=along_bounding_box_deg(parcels))}
    costs = {}
    for pattern in _PATTERNS:
        plan = otala_geo.plan(**options, pattern=pattern, threads=2)
        costs[pattern] = plan.cost
        yield f"{pattern} along the long side, `savings`", plan
    options["pattern"] = min(costs, key=costs.__getitem__)
    for lever, change in LEVERS.items():
        options |= change
        yield lever, otala_geo.plan(**options, threads=2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("regions", nargs="*", default=REGIONS)
    parser.add_argument("--audit", action="store_true", help="also run the independent auditor on each plan")
    arguments = parser.parse_args()
    for region in arguments.regions:
        print(f"\n| {region} | cost | saved | airfields | turning km | ferrying km | not treated |")
        print("|---" * 7 + "|")
        plans = plans_by_lever(region)
        baseline = [next(plans) for _ in _PATTERNS]
        baseline_cost = min(plan.cost for _, plan in baseline)
        for lever, plan in chain(baseline, plans):
            summary, airfields = plan.summary, plan.routes["airfield_id"].nunique()
            print(
                f"| {lever} | {plan.cost:,.0f} | {1 - plan.cost / baseline_cost:.1%} | {airfields} | "
                f"{summary['turn_km']:,.0f} | {summary['ferry_km']:,.0f} | "
                f"{summary['partial'] + summary['untreated']} |",
                flush=True,
            )
            if arguments.audit:
                print(audited_plan(plan, region))


if __name__ == "__main__":
    main()
