"""How far the ground in a plan's Satloc and Agras files lies from its blocks, by the tests' own readers.

python -m benchmarks.guidance_files plan.gpkg ...
"""

import sys
import tempfile
from pathlib import Path

import shapely

import otala_geo
from tests.support.guidance import agras_field, apart_m, satloc_ground


def measure(path: str, folder: Path) -> str:
    plan = otala_geo.read_plan(path)
    otala_geo.export_plan(plan, folder, "satloc")
    otala_geo.export_plan(plan, folder, "agras", height=3)
    crs, fields = plan.blocks.crs.to_wkt(), sorted(folder.glob("DJI/Shapefile/*.shp"))
    satloc_m = agras_m = 0.0
    for route_id, blocks in plan.blocks.groupby("route_id"):
        ground, job = blocks.union_all(), f"{route_id // 1000 * 1000 or '.'}/{route_id % 1000:03d}.job"
        own = [agras_field(field, crs)[0] for field in fields if int(field.name.split("_")[0]) == route_id]
        satloc_m = max(satloc_m, apart_m(satloc_ground(folder / job, crs), ground))
        agras_m = max(agras_m, apart_m(shapely.union_all(own), ground))
    return f"{len(plan.routes)} jobs, within {satloc_m:.2f} m; {len(fields)} fields, within {agras_m:.2f} m"


if __name__ == "__main__":
    for name in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            print(f"{name}: {measure(name, Path(scratch))}", flush=True)
