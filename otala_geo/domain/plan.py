"""A finished plan: the layers of its GeoPackage."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import geopandas as gpd
import pandas as pd

FORMAT_VERSION = 1
TREATED_COVERAGE = 0.95


def _no_rows(*columns: str) -> Callable[[], pd.DataFrame]:
    return lambda: pd.DataFrame({name: [] for name in columns})


@dataclass(frozen=True, eq=False)
class Plan:
    """All layers share one projected CRS in metres. A layer with no rows still has its columns.

    parcels: parcel_id, status, reason, area_ha, rate_l_ha, demand_l, coverage, product, then the
        user's attributes.
    airfields: airfield_id, name, active, activation_cost.
    routes: one line per sortie. route_id (from 1), aircraft_id, unit, sortie (from 1 for each unit),
        airfield_id, length_km, minutes, fuel_l, load_l, cost, product, spray_km, turn_km, ferry_km;
        and takeoff and landing where the job has a start time.
    passes: one line per stretch with the spray on, drawn in the direction flown. route_id, seq (from
        1 in each route), parcel_id, swath_m, block_id.
    blocks: the ground flown together. block_id, route_id, seq (from 1 in each route), parcel_ids
        (separated by ", "), pattern, heading_deg (of the first pass, from true north), entry_corner
        (such as "NW"), passes, area_ha, load_l, length_km, hazards (text; "" where none is near).
    ferries: the parts of each route outside its blocks. route_id, seq, aircraft_id, unit, length_km.
    zones: kind, source, buffer_m.
    hazards: kind, name.
    fleet: the fleet as read, in metric columns. A limit that is not set is null; airfields is text.
    parcel_rules: a row for each parcel whose attributes bind the planner. parcel_id, heading_deg (null
        where free), aircraft (a JSON list of the type ids allowed; null where all are).
    impossible_flights: from_id, to_id: parcels between which no sortie may fly directly.
    summary: format_version, version, status, solver, seed, cost, lower_bound, gap, fuel_price,
        activation_cost, fuel_cost, sortie_cost, hourly_cost, airfields (list of the ids used), sorties,
        parcels, treated, partial, untreated, skipped, treated_ha, load_l, fuel_l, flight_hours,
        flown_km, spray_km, turn_km, ferry_km, products (name to sorties, treated_ha and load_l),
        notes (list), units, settings (the options used), and the site's provenance. Values are JSON's.
    """

    parcels: gpd.GeoDataFrame
    airfields: gpd.GeoDataFrame
    routes: gpd.GeoDataFrame
    passes: gpd.GeoDataFrame
    blocks: gpd.GeoDataFrame
    ferries: gpd.GeoDataFrame
    zones: gpd.GeoDataFrame
    hazards: gpd.GeoDataFrame
    fleet: pd.DataFrame
    summary: dict[str, Any]
    parcel_rules: pd.DataFrame = field(default_factory=_no_rows("parcel_id", "heading_deg", "aircraft"))
    impossible_flights: pd.DataFrame = field(default_factory=_no_rows("from_id", "to_id"))

    @property
    def cost(self) -> float:
        return float(self.summary["cost"])

    @property
    def complete(self) -> bool:
        """Whether every parcel with something to spray is treated."""
        return bool(self.parcels["status"].isin(["treated", "skipped"]).all())
