"""The layers of format 1, and the columns that every plan has in each."""

from dataclasses import dataclass, field

import geopandas as gpd
import pandas as pd
import pyproj

from otala_geo.domain.plan import LABEL_COLUMNS, PROFILE_FIGURES, WEATHER_COLUMNS

TEXT, WHOLE, REAL, FLAG, TIME = "object", "int64", "float64", "bool", "datetime64[ms, UTC]"


@dataclass(frozen=True)
class Layer:
    description: str
    geometry: str | None  # as declared when the layer has no rows
    columns: dict[str, str]
    added: dict[str, str] = field(default_factory=dict)  # columns that earlier releases' plans lack

    def empty(self, crs: pyproj.CRS) -> pd.DataFrame:
        table = pd.DataFrame({name: pd.Series(dtype=dtype) for name, dtype in self.columns.items()})
        table = self.with_added(table)
        return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries([], crs=crs)) if self.geometry else table

    def with_added(self, table: pd.DataFrame) -> pd.DataFrame:
        """The table, with nulls in each added column that it lacks."""
        lacking = {name: dtype for name, dtype in self.added.items() if name not in table}
        whole = table.assign(**dict.fromkeys(lacking)).astype(lacking)
        return whole[sorted(whole.columns, key=lambda name: name == "geometry")]


LAYERS = {
    "parcels": Layer(
        "The fields, and how much of each is treated",
        "MultiPolygon",
        {"parcel_id": TEXT, "status": TEXT, "reason": TEXT}
        | dict.fromkeys(["area_ha", "rate_l_ha", "demand_l", "coverage"], REAL)
        | {"product": TEXT},
        added={"applied_rate_l_ha": REAL},
    ),
    "airfields": Layer(
        "The candidate airfields, used or not",
        "Point",
        {"airfield_id": TEXT, "name": TEXT, "active": FLAG, "activation_cost": REAL},
    ),
    "routes": Layer(
        "All that is flown on each sortie",
        "LineString",
        {"route_id": WHOLE, "aircraft_id": TEXT, "unit": WHOLE, "sortie": WHOLE, "airfield_id": TEXT}
        | dict.fromkeys(["length_km", "minutes", "fuel_l", "load_l", "cost"], REAL)
        | {"product": TEXT}
        | dict.fromkeys(["spray_km", "turn_km", "ferry_km"], REAL),
    ),
    "passes": Layer(
        "Each stretch with the spray on",
        "LineString",
        {"route_id": WHOLE, "seq": WHOLE, "parcel_id": TEXT, "swath_m": REAL, "block_id": WHOLE},
    ),
    "blocks": Layer(
        "The ground that is sprayed in one go",
        "MultiPolygon",
        {"block_id": WHOLE, "route_id": WHOLE, "seq": WHOLE, "parcel_ids": TEXT, "pattern": TEXT}
        | {"heading_deg": REAL, "entry_corner": TEXT, "passes": WHOLE}
        | {"area_ha": REAL, "load_l": REAL, "length_km": REAL, "hazards": TEXT},
    ),
    "ferries": Layer(
        "The flights to, between and from the blocks",
        "LineString",
        {"route_id": WHOLE, "seq": WHOLE, "aircraft_id": TEXT, "unit": WHOLE, "length_km": REAL},
    ),
    "profiles": Layer(
        "Each route with its heights",
        "LineString Z",
        {"route_id": WHOLE} | dict.fromkeys(PROFILE_FIGURES, REAL),
    ),
    "ground_profiles": Layer("The ground under each route", "LineString Z", {"route_id": WHOLE}),
    "moves": Layer(
        "Each change of a unit's base",
        "LineString",
        {
            "aircraft_id": TEXT,
            "unit": WHOLE,
            "before_sortie": WHOLE,
            "from_id": TEXT,
            "to_id": TEXT,
            "mode": TEXT,
        }
        | dict.fromkeys(["length_km", "minutes", "fuel_l", "energy_kwh", "cost"], REAL),
    ),
    "downwind": Layer(
        "The ground that each block's drift is taken to reach",
        "MultiPolygon",
        {"block_id": WHOLE, "route_id": WHOLE, "buffer_m": REAL},
    ),
    "prescription": Layer("The rate zones", "Polygon", {"parcel_id": TEXT, "rate_l_ha": REAL}),
    "done": Layer("The ground that the record shows as sprayed", "Polygon", {"product": TEXT}),
    "zones": Layer(
        "No-spray and no-fly zones, with their buffers",
        "MultiPolygon",
        {"kind": TEXT, "source": TEXT, "buffer_m": REAL},
        added={"ceiling_m": REAL, "aircraft_kind": TEXT},
    ),
    "hazard_lines": Layer(
        "Power lines and the like", "LineString", {"kind": TEXT, "name": TEXT}, added={"height_m": REAL}
    ),
    "hazard_points": Layer(
        "Masts and the like", "Point", {"kind": TEXT, "name": TEXT}, added={"height_m": REAL}
    ),
    "fleet": Layer(
        "The aircraft types, as read",
        None,
        {"id": TEXT, "count": WHOLE}
        | dict.fromkeys(
            ["hopper_l", "fuel_l", "burn_l_per_h", "speed_kmh", "swath_m", "turn_radius_m"], REAL
        ),
    ),
    "parcel_rules": Layer(
        "What the parcels' attributes demand of the plan",
        None,
        {"parcel_id": TEXT, "heading_deg": REAL, "aircraft": TEXT},
        added=dict.fromkeys(["units", "earliest", "latest"], TEXT),
    ),
    "impossible_flights": Layer(
        "Flights from one parcel to another that the pilots rule out", None, {"from_id": TEXT, "to_id": TEXT}
    ),
    "products": Layer(
        "The limits on each product's label", None, dict.fromkeys(LABEL_COLUMNS, REAL) | {"product": TEXT}
    ),
    "weather": Layer(
        "The forecast that the plan was made for",
        None,
        dict.fromkeys(WEATHER_COLUMNS, REAL) | {"time": TIME, "until": TIME},
    ),
    "summary": Layer("The plan's figures, and how it was made", None, {"key": TEXT, "value": TEXT}),
}

ABSENT_WHEN_EMPTY = (
    *("moves", "zones", "hazard_lines", "hazard_points", "parcel_rules", "impossible_flights"),
    *("products", "weather", "downwind", "profiles", "ground_profiles", "done", "prescription"),
)

SUMMARY_KEYS = (
    *("format_version", "status", "solver", "seed", "cost", "lower_bound", "fuel_price"),
    *("activation_cost", "fuel_cost", "sortie_cost", "hourly_cost", "airfields", "sorties"),
    *("parcels", "treated", "partial", "untreated", "skipped", "treated_ha", "load_l", "fuel_l"),
    *("flight_hours", "flown_km", "spray_km", "turn_km", "ferry_km"),
)
