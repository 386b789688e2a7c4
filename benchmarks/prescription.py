"""Bahia with a made-up prescription of 50 m cells over 20 of its fields, against the same mean rate.

    python -m benchmarks.prescription

Every type has variable_rate in both plans, and both are audited. Each time is the least of two runs.
"""

import tempfile
import time
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import otala_geo
from benchmarks.regions import audited, job

CELL_M, FIELDS, RATES = 50, 20, (6, 8, 10, 12, 14)


def cells_over(parcels: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    fields = parcels.to_crs(parcels.estimate_utm_crs()).sample(FIELDS, random_state=0)
    corners = {
        (x, y)
        for west, south, east, north in (fields.bounds // CELL_M).astype(int).to_numpy()
        for x in range(west, east + 1)
        for y in range(south, north + 1)
    }
    x, y = np.array(sorted(corners)).T * CELL_M
    cells = shapely.box(x, y, x + CELL_M, y + CELL_M)
    cells = cells[np.unique(shapely.STRtree(cells).query(fields.geometry, "intersects")[1])]
    rates = np.random.default_rng(0).choice(RATES, len(cells))
    return gpd.GeoDataFrame({"rate": rates}, geometry=cells, crs=fields.crs)


def main() -> None:
    inputs = job("bahia")
    with tempfile.TemporaryDirectory() as folder:
        fleet, zones = Path(folder, "fleet.csv"), Path(folder, "prescription.gpkg")
        pd.read_csv(inputs["fleet"]).assign(variable_rate="yes").to_csv(fleet, index=False)
        cells = cells_over(gpd.read_file(inputs["parcels"]))
        cells.to_file(zones)

        def measured(**options: Any) -> np.ndarray:
            times_s = []
            for _ in range(2):
                started = time.perf_counter()
                plan = otala_geo.plan(**inputs | {"fleet": fleet}, **options)
                times_s.append(time.perf_counter() - started)
            audited(otala_geo.write_plan(plan, Path(folder, "plan.gpkg")), fleet)
            return np.array([plan.summary["flown_km"], plan.summary["load_l"], min(times_s)])

        flat = measured()
        distance, load, seconds = measured(prescription=zones) / flat
    print(f"{len(cells):,} cells. Distance {distance:.3f}, load {load:.3f} and time {seconds:.2f} times.")


if __name__ == "__main__":
    main()
