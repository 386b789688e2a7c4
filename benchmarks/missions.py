"""Exports a plan's missions and reads them back: their sizes, their passes, and how a point mass tracks them.

python -m benchmarks.missions PLAN.gpkg
"""

import sys
import tempfile

import otala_geo
from tests.support.autopilot import worst_miss
from tests.support.exported import worst_pass_error_m
from tests.support.missions import sprayed_ends

HEIGHTS = {"height": 3, "turn_height": 25, "ferry_height": 100, "height_reference": "home"}


def main(path: str) -> None:
    plan = otala_geo.read_plan(path)
    with tempfile.TemporaryDirectory() as folder:
        heights = HEIGHTS if plan.profiles.empty else {}
        written = otala_geo.export_plan(plan, folder, "wpl", sprayer="relay", sprayer_channel=0, **heights)
        paths = [file for file in written.paths if file.suffix == ".waypoints"]
        most = max(len(file.read_text().splitlines()) - 1 for file in paths)
        print(f"{len(plan.routes)} sorties in {len(paths)} missions, of at most {most} items")
        error_m = max(
            worst_pass_error_m(plan, route_id, ends) for route_id, ends in sprayed_ends(paths).items()
        )
        print(f"each of {len(plan.passes):,} passes is sprayed once, with its ends within {error_m:.3f} m")
        print(f"a point mass sprays at most {worst_miss(plan, paths):.2f} swaths off line")


if __name__ == "__main__":
    main(*sys.argv[1:])
