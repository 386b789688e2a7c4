"""Draws the pictures of coverage.md:  python docs/images/draw_coverage.py"""

from pathlib import Path

import geopandas as gpd
import matplotlib.pyplot as plt
import pandas as pd
import shapely
from matplotlib.axes import Axes

import otala_geo

HERE = Path(__file__).parent
SAMPLE = HERE.parents[1] / "sample_data"
FLEET = pd.DataFrame(
    {"id": ["plane"], "count": 1, "hopper_l": 3000, "fuel_l": 900, "burn_l_per_h": 200, "speed_kmh": 200}
).assign(swath_m=20, turn_radius_m=150)


def planned(parcels: gpd.GeoDataFrame, fleet: pd.DataFrame, **options: object) -> otala_geo.Plan:
    west, south, _, _ = parcels.total_bounds
    strip = gpd.GeoDataFrame({"id": ["strip"]}, geometry=[shapely.Point(west - 1500, south)], crs=parcels.crs)
    return otala_geo.plan(parcels, strip, fleet, rate=10, crs=parcels.crs.to_string(), **options)


def draw(plan: otala_geo.Plan, axes: Axes, title: str, margin_m: float, width: float) -> None:
    plan.parcels.plot(ax=axes, color="#e3efd3", edgecolor="#6b8e4e", linewidth=0.8)
    plan.routes.plot(ax=axes, color="#8a8a8a", linewidth=0.5 * width)
    plan.passes.plot(ax=axes, color="#1565c0", linewidth=width)
    west, south, east, north = plan.parcels.total_bounds
    axes.set(xlim=(west - margin_m, east + margin_m), ylim=(south - margin_m, north + margin_m))
    axes.set_title(f"{title}: {plan.summary['turn_km']:.1f} km of turns", fontsize=11)
    axes.set_axis_off()


def patterns() -> None:
    field = gpd.GeoDataFrame(geometry=[shapely.box(420_000, 5_020_000, 420_900, 5_020_550)], crs=32634)
    figure, panels = plt.subplots(1, 3, figsize=(13, 3.9), layout="constrained")
    for axes, pattern in zip(panels, ("back-and-forth", "racetrack", "squeeze"), strict=True):
        plan = planned(field, FLEET.assign(swath_m=50, turn_radius_m=120), pattern=pattern, wind_from=0)
        draw(plan, axes, pattern, 350, 1.6)
        for number, line in enumerate(plan.passes.geometry, 1):
            axes.annotate(str(number), line.interpolate(60).coords[0], ha="center", va="bottom", fontsize=7)
    figure.savefig(HERE / "patterns.png", dpi=90)


def joining() -> None:
    parcels = gpd.read_file(SAMPLE / "parcels.shp")
    parcels = parcels.loc[parcels.distance(parcels.centroid[100]).nsmallest(7).index]
    figure, panels = plt.subplots(1, 2, figsize=(13, 6), layout="constrained")
    for axes, (title, gap_m) in zip(panels, {"apart": 0, "joined": 100}.items(), strict=True):
        draw(planned(parcels, FLEET, join_gap=gap_m), axes, title, 450, 0.6)
    figure.savefig(HERE / "joining.png", dpi=90)


if __name__ == "__main__":
    patterns()
    joining()
