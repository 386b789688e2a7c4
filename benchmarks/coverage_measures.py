"""The checker's measure of coverage against the planner's, on copies of a stored plan laid side by side.

python -m benchmarks.coverage_measures PLAN.gpkg [COPIES]
"""

import math
import sys
import time

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo import read_plan
from otala_geo.assembly import wet as planner
from otala_geo.check.measures import wet as checker
from otala_geo.check.measures.plane import Swaths


def side_by_side(layer: gpd.GeoDataFrame, copies: int, step_m: float) -> gpd.GeoDataFrame:
    shifts_m = step_m * np.column_stack(np.divmod(np.arange(copies), math.isqrt(copies)))
    return pd.concat([layer.set_geometry(layer.translate(*shift_m)) for shift_m in shifts_m])


def main(path: str, copies: int) -> None:
    plan = read_plan(path)
    step_m = 1000 + np.ptp(plan.parcels.total_bounds.reshape(2, 2), axis=0).max()
    targets = side_by_side(plan.parcels, copies, step_m).geometry.to_numpy()
    passes = side_by_side(plan.passes, copies, step_m)
    swaths = Swaths.of(passes)
    ends, swath_m = shapely.get_coordinates(passes.geometry).reshape(-1, 2, 2), passes["swath_m"].to_numpy()
    planner.wetting(targets[:1], ends, swath_m, swath_m)  # loads its kernels

    start = time.process_time()
    planned = planner.wetting(targets, ends, swath_m, swath_m).wet_m2 / shapely.area(targets)
    middle = time.process_time()
    checked = checker.wet_share(targets, swaths)
    ratio = (time.process_time() - middle) / (middle - start)
    print(f"{len(targets):,} parcels and {len(passes):,} passes")
    print(f"The checker takes {ratio:.2f} of the planner's {middle - start:.1f} s of CPU.")
    print(f"They differ by at most {100 * np.abs(planned - checked).max():.3f} points.")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 1)
