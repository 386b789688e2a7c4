"""A finished plan: the layers of its GeoPackage."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any

import geopandas as gpd
import pandas as pd

from otala_geo.domain.label import Label

FORMAT_VERSION = 1
TREATED_COVERAGE = 0.95
NEEDED_COVERAGE = 0.955  # what the planner aims at, so that no way of measuring falls below that line
ALREADY_TREATED = "It is already treated, by the record."  # the reason of such a skipped parcel
PROFILE_FIGURES = ("highest_m", "highest_ground_m", "too_high_km")
LABEL_COLUMNS = tuple(column.name for column in fields(Label))
WEATHER_COLUMNS = ("time", "until", "wind_kmh", "wind_from_deg", "temperature_c", "humidity_pct", "rain_mm")


def _no_rows(*columns: str) -> Callable[[], pd.DataFrame]:
    return lambda: pd.DataFrame({name: [] for name in columns})


def _no_moves() -> gpd.GeoDataFrame:
    names = ("aircraft_id", "unit", "before_sortie", "from_id", "to_id", "mode")
    return gpd.GeoDataFrame(
        _no_rows(*names, "length_km", "minutes", "fuel_l", "energy_kwh", "cost")(), geometry=[]
    )


def _no_shapes(*columns: str) -> Callable[[], gpd.GeoDataFrame]:
    return lambda: gpd.GeoDataFrame(_no_rows(*columns)(), geometry=[])


@dataclass(frozen=True, eq=False)
class Plan:
    """All layers share one projected CRS in metres. A layer with no rows still has its columns.

    A plan of dry product has rate_kg_ha, demand_kg, load_kg and hopper_kg, and null in their litre twins.

    parcels: parcel_id, status, reason, area_ha, rate_l_ha, demand_l, coverage, product,
        applied_rate_l_ha (the mean on wetted ground; null where there is none), then the user's attributes.
    airfields: airfield_id, name, active, activation_cost, reason, runway_m and bays (null where not given).
    routes: one line per sortie. route_id (from 1), aircraft_id, unit, sortie (from 1 for each unit),
        airfield_id, length_km, minutes, fuel_l, load_l, cost, product, spray_km, turn_km, ferry_km;
        and takeoff and landing where the job has a start time. With weather, provisional: whether it lands
        after the forecast's end. With labels, concentrate_l and water_l, which add up to load_l (both null
        where the label states no concentrate). energy_kwh is 0 on fuel, and fuel_l is 0 on a battery.
    passes: one line per stretch with the spray on, drawn in the direction flown. route_id, seq (from
        1 in each route), parcel_id, swath_m, block_id, rate_l_ha.
        Where the plan knows wires, wires_at_m: how far
        along it each is crossed, such as "120, 340".
    blocks: the ground flown together. block_id, route_id, seq (from 1 in each route), parcel_ids
        (separated by ", "), pattern, heading_deg (of the first pass, from true north), entry_corner
        (such as "NW"), passes, area_ha, load_l, length_km, hazards (text; "" where none is near);
        and, where the job has a start time, start and end (UTC): its first and last spray. Where a label has
        a downwind buffer, barred_winds: the winds under which it must not be flown, such as
        "calm, 200-310, 350-20". These are true directions that the wind comes from, in whole degrees, each
        range clockwise and with its ends; "0-360" is every direction, and "" is no wind at all.
    downwind: for each block with a downwind buffer that is sprayed within the forecast, the ground that its
        drift is taken to reach in those hours, its swaths included. block_id, route_id, buffer_m.
    ferries: the parts of each route outside its blocks. route_id, seq, aircraft_id, unit, length_km.
    moves: one line per change of a unit's base. aircraft_id, unit, before_sortie (the `sortie` of the unit
        that follows it), from_id, to_id, mode, length_km, minutes, fuel_l, energy_kwh, cost; and start and
        end where the job has a start time. It starts after the turnaround; by air, with its take-off.
    profiles: a three-dimensional line for each route whose type has heights. route_id, highest_m,
        highest_ground_m (null with no terrain), too_high_km (of passes that slopes keep over 3 m too high).
        The summary's height_reference says whether heights are above "sea-level" or the "ground". Moves then
        have altitude_m: level flight there keeps the ferry height above all the ground on the way.
    ground_profiles: with terrain, the ground under each profile, as such a line. route_id.
    prescription: the rate zones of each parcel whose rate varies. parcel_id, rate_l_ha.
    done: the ground that the record shows as sprayed, on these parcels and with their products. product.
    zones: kind, source, buffer_m, ceiling_m and aircraft_kind (null: at any height, for all aircraft).
    hazards: kind, name, height_m (null where it is not known).
    fleet: the fleet as read, in metric columns. A limit that is not set is null; airfields is text.
    parcel_rules: a row for each parcel whose attributes bind the planner. parcel_id, heading_deg (null
        where free), aircraft (a JSON list of the type ids allowed; null where all are), units (a JSON list
        of labels such as "light #2": of a type named there, only these units are allowed; or null),
        earliest and latest (ISO 8601 with an offset: its spraying lies between them; null where free).
    labels: stored as the table `products`. The fields of `Label`, for each product of the job ("" where it
        names none). A limit that is not set is null.
    weather: the columns of `Site.weather`. No rows where the job has no forecast.
    impossible_flights: from_id, to_id: parcels between which no sortie may fly directly.
    summary: format_version, version, status, solver, seed, cost, lower_bound, gap, fuel_price,
        spraying_cost and spraying_share (what covering treated_ha must cost; not in plans of release 1),
        activation_cost, fuel_cost, sortie_cost, hourly_cost, airfields (list of the ids used), sorties,
        parcels, treated, partial, untreated, skipped, treated_ha, load_l, fuel_l, flight_hours,
        flown_km, spray_km, turn_km, ferry_km, products (name to sorties, treated_ha and load_l),
        energy_price, energy_kwh, energy_cost, twice_ha (sprayed twice), spill_ha (outside the parcels),
        moves, move_cost (all that the moves cost; the other costs, fuel and hours are the routes'),
        notes (list), units, settings (the options used), and the site's provenance. Values are JSON's.
        Where the job has a start time, also: finish and finish_bound (ISO 8601; null with no routes), days
        (from the start's to the last take-off's), working_hours (the flying hours until the finish),
        bound_working_hours (those until finish_bound),
        and overnight (the id of each parcel that is sprayed on several days, to the cause).
        With weather, also: forecast_end (ISO 8601), and hours_lost: for each product, the flying hours until
        the finish that each limit bars. Its keys are min_wind_kmh, max_wind_kmh, max_temperature_c,
        min_humidity_pct, rain, rainfast_h (dry, but too soon before rain) and no_forecast (a gap). An hour
        counts under every limit that bars it, and once under "any".
        With a record, also: done_ha and left_ha (of the parcels, before this plan is flown), already_treated
        (a count of parcels) and standing (each unit's label to the airfield where it starts). grounded lists
        labels. With a previous plan: changes (sentences), and previous (its code as plan, and its counts of
        sorties, flown and unchanged). A timed plan's late lists the parcels that miss their time.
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
    parcel_rules: pd.DataFrame = field(
        default_factory=_no_rows("parcel_id", "heading_deg", "aircraft", "units", "earliest", "latest")
    )
    moves: gpd.GeoDataFrame = field(default_factory=_no_moves)
    impossible_flights: pd.DataFrame = field(default_factory=_no_rows("from_id", "to_id"))
    labels: pd.DataFrame = field(default_factory=_no_rows(*LABEL_COLUMNS))
    weather: pd.DataFrame = field(default_factory=_no_rows(*WEATHER_COLUMNS))
    downwind: gpd.GeoDataFrame = field(default_factory=_no_shapes("block_id", "route_id", "buffer_m"))
    profiles: gpd.GeoDataFrame = field(default_factory=_no_shapes("route_id", *PROFILE_FIGURES))
    ground_profiles: gpd.GeoDataFrame = field(default_factory=_no_shapes("route_id"))
    done: gpd.GeoDataFrame = field(default_factory=_no_shapes("product"))
    prescription: gpd.GeoDataFrame = field(default_factory=_no_shapes("parcel_id", "rate_l_ha"))

    def __post_init__(self) -> None:
        for name in ("prescription", "done", "moves", "downwind", "profiles", "ground_profiles"):
            if (layer := getattr(self, name)).crs is None:
                object.__setattr__(self, name, layer.set_crs(self.parcels.crs))

    @property
    def cost(self) -> float:
        return float(self.summary["cost"])

    @property
    def complete(self) -> bool:
        """Whether every parcel with something to spray is treated."""
        return bool(self.parcels["status"].isin(["treated", "skipped"]).all())

    @property
    def finished(self) -> bool:
        """Whether the record shows every parcel as treated, and no scrap that is left can be flown."""
        return len(self.done) > 0 and self.complete and self.routes.empty
