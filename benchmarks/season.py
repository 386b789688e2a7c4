"""Planning again on Bahia: once from a record, and then through a simulated season."""

import tempfile
import time
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

import otala_geo
from benchmarks.data import data_path
from tests.support.season import doses, season

START = datetime.fromisoformat("2027-01-10T06:00-03:00")
RECORDED_UNTIL, RESTART = "2027-01-11T10:00-03:00", "2027-01-12T06:00-03:00"
LOST_SHARE = 0.15


def main() -> None:
    inputs = [data_path("bahia", name) for name in ("parcels.shp", "airfields.csv", "fleet.csv")]
    with tempfile.TemporaryDirectory() as folder:
        one_night(inputs, Path(folder, "night.gpkg"))
        whole_season(inputs, Path(folder, "season.gpkg"))


def one_night(inputs: list[Path], record: Path) -> None:
    def timed(**options: Any) -> tuple[otala_geo.Plan, float]:
        started = time.perf_counter()
        return otala_geo.plan(*inputs, rate=10, **options), time.perf_counter() - started

    timed(start=START, iterations=1)  # loads the kernels
    first, first_s = timed(start=START)
    otala_geo.add_to_record(record, first, until=RECORDED_UNTIL)
    left = first.routes[first.routes["landing"] > RECORDED_UNTIL]
    print("| plan | time | cost of its sorties | load |\n|---|--:|--:|--:|")
    for name, options in {
        "from the record": {},
        "with `--previous`": {"previous": first},
        "with `--previous`, `medium #1` grounded": {"previous": first, "grounded": "medium #1"},
    }.items():
        plan, seconds = timed(start=RESTART, done=record, **options)
        cost, load = (plan.routes[column].sum() / left[column].sum() for column in ("cost", "load_l"))
        print(f"| {name} | {seconds / first_s:.2f} | {cost:.3f} | {load:.3f} |")


def whole_season(inputs: list[Path], record: Path) -> None:
    forecast = pd.read_csv(data_path("weather", "greensboro-june.csv"))
    forecast["time"] = pd.date_range("2027-01-09", periods=len(forecast), freq="h")
    label = data_path("weather", "products.csv")
    plans = list(
        season(record, inputs, START, forecast, LOST_SHARE, 0, rate=10, products=label, daily_hours=12)
    )
    least, twice = doses(record, plans[-1])
    print(
        f"\nA season of {len(plans) - 1} days; finished: {plans[-1].finished}. The driest parcel is "
        f"{least:.1%} sprayed, and {twice:.2%} of the ground is sprayed twice."
    )


if __name__ == "__main__":
    main()
