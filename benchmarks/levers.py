"""What each lever saves, against back-and-forth along the bounding box with the paper's heuristic.

    python -m benchmarks.levers [bahia carolina waterland] [--audit]

Each row adds one lever to the row above. Every plan passes otala's own check.
"""

import argparse
from typing import Any

import geopandas as gpd
import numpy as np
import pyproj
import shapely

import otala_geo
from benchmarks.regions import REGIONS, audited_plan, job

_PLAIN = {"pattern": "back-and-forth", "join_gap": 0}
LEVERS: dict[str, dict[str, Any]] = {
    "back-and-forth along the bounding box, `savings`": _PLAIN
    | {"heading_field": "box", "solver": "savings"},
    "`search`": _PLAIN | {"heading_field": "box"},
    "best direction, and concave fields cut": _PLAIN,
    "best pattern": {"join_gap": 0},
    "shared passes, `--join-gap 100` (the default)": {},
    "`--join-gap 800`": {"join_gap": 800},
}


def along_bounding_box_deg(parcels: gpd.GeoDataFrame) -> np.ndarray:
    """The true bearing of the long side of each parcel's smallest rectangle."""
    boxes = parcels.to_crs(parcels.estimate_utm_crs()).minimum_rotated_rectangle().to_crs(4326)
    corners = shapely.get_coordinates(boxes.to_numpy()).reshape(-1, 5, 2)
    bearing_deg, _, length_m = pyproj.Geod(ellps="WGS84").inv(*corners[:, :2].T, *corners[:, 1:3].T)
    return np.where(length_m[0] >= length_m[1], bearing_deg[0], bearing_deg[1]) % 180


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("regions", nargs="*", default=REGIONS)
    parser.add_argument("--audit", action="store_true", help="also run the independent auditor on each plan")
    arguments = parser.parse_args()
    for region in arguments.regions:
        parcels = gpd.read_file(job(region)["parcels"])
        inputs = job(region) | {"parcels": parcels.assign(box=along_bounding_box_deg(parcels))}
        print(f"\n| {region} | cost | saved | turning km | ferrying km | not treated |\n" + "|---" * 6 + "|")
        costs = []
        for lever, options in LEVERS.items():
            plan = otala_geo.plan(**inputs, **options)
            costs.append(plan.cost)
            summary, saved = plan.summary, 1 - plan.cost / costs[0]
            print(
                f"| {lever} | {plan.cost:,.0f} | {saved:.1%} | {summary['turn_km']:,.0f} | "
                f"{summary['ferry_km']:,.0f} | {summary['partial'] + summary['untreated']} |",
                flush=True,
            )
            if arguments.audit:
                print(audited_plan(plan, region))


if __name__ == "__main__":
    main()
