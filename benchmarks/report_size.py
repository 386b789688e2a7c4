"""The report of a large plan, made by laying copies of a stored plan side by side.

    python -m benchmarks.report_size plan.gpkg 21

Prints the file's size, and the CPU time that headless Chromium's page takes for each step.
"""

import dataclasses
import math
import sys
import tempfile
from pathlib import Path

import pandas as pd

from otala_geo.domain.plan import Plan
from otala_geo.export.formats import export_plan
from otala_geo.export.geopackage import read_plan
from otala_geo.export.maps.framing import map_bounds
from otala_geo.export.options import ExportOptions
from tests.support.browser import chromium

LAYERS = ("parcels", "airfields", "routes", "passes", "blocks", "ferries", "zones", "hazards")
STEPS = {
    "draw the whole map": "map.draw()",
    "choose a sortie": "document.querySelector('.sortie').click()",
    "draw it": "map.draw()",
    "open its sheet": "document.getElementById('open-sheet').click()",
}
# Reading a pixel makes the browser finish drawing.
SETTLE = "; map.pen.getImageData(0, 0, 1, 1); cancelAnimationFrame(map.frame); map.frame = null"


def tiled(plan: Plan, copies: int) -> Plan:
    west, south, east, north = map_bounds(plan)
    steps = {name: int(plan.blocks[name].max()) for name in ("route_id", "block_id")}
    steps["unit"] = int(plan.routes["unit"].max())

    def copy(layer: pd.DataFrame, index: int) -> pd.DataFrame:
        row, column = divmod(index, math.ceil(math.sqrt(copies)))
        changed = {name: layer[name] + index * step for name, step in steps.items() if name in layer}
        changed |= {name: layer[name] + f"/{index}" for name in ("parcel_id", "airfield_id") if name in layer}
        return layer.assign(
            **changed, geometry=layer.translate(column * (east - west), row * (north - south))
        )

    layers = {
        name: pd.concat([copy(getattr(plan, name), index) for index in range(copies)], ignore_index=True)
        for name in LAYERS
    }
    return dataclasses.replace(plan, **layers, moves=plan.moves.iloc[:0])


def main() -> None:
    plan = tiled(read_plan(sys.argv[1]), int(sys.argv[2]))
    print(f"{len(plan.parcels):,} parcels, {len(plan.routes):,} sorties, {len(plan.passes):,} passes")
    with tempfile.TemporaryDirectory() as folder, chromium(Path(folder, "profile")) as browser:
        (path,) = export_plan(plan, ExportOptions(format="html"), folder).paths
        print(f"{path.stat().st_size / 1e6:.1f} MB")
        browser.execute_cdp_cmd("Performance.enable", {"timeDomain": "threadTicks"})
        browser.get(path.as_uri())
        spent_s = 0.0
        for step, script in {"load": "", **STEPS}.items():
            browser.execute_script(script + SETTLE)
            metrics = browser.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
            total_s = next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")
            print(f"{step}: {total_s - spent_s:.2f} s")
            spent_s = total_s


if __name__ == "__main__":
    main()
