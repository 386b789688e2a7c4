"""The columns that the rules read, and what each may hold."""

import math
from typing import Literal, NamedTuple

Holds = Literal["text", "time", "whole", "number", "positive", "signed"]


class Column(NamedTuple):
    holds: Holds  # only a "signed" number may be negative
    if_empty: float | None = None  # the number that an empty cell stands for; None if it must be filled
    optional: bool = False  # a plan may lack the column, which then reads as empty cells


class Layer(NamedTuple):
    columns: dict[str, Column]
    shapes: tuple[str, ...] = ()  # the geometry types allowed; none where the rules read no geometry


def _each(
    holds: Holds, *names: str, if_empty: float | None = None, optional: bool = False
) -> dict[str, Column]:
    return dict.fromkeys(names, Column(holds, if_empty, optional))


_AREA, _LINE = ("Polygon", "MultiPolygon"), ("LineString",)

LAYERS = {
    "parcels": Layer(
        _each("text", "parcel_id", "status", "reason", "product")
        | _each("number", "area_ha", "rate_l_ha", "demand_l", "coverage"),
        _AREA,
    ),
    "airfields": Layer(
        _each("text", "airfield_id")
        | _each("whole", "active")
        | _each("number", "activation_cost")
        | _each("number", "runway_m", "bays", if_empty=math.inf, optional=True),
        ("Point",),
    ),
    "routes": Layer(
        _each("text", "aircraft_id", "airfield_id", "product")
        | _each("whole", "route_id", "unit", "sortie")
        | _each("number", "length_km", "minutes", "fuel_l", "load_l", "cost")
        | _each("number", "spray_km", "turn_km", "ferry_km")
        | _each("number", "energy_kwh", if_empty=0.0, optional=True)
        | _each("number", "provisional", "concentrate_l", "water_l", if_empty=math.nan, optional=True)
        | _each("time", "takeoff", "landing", optional=True),
        _LINE,
    ),
    "passes": Layer(
        _each("text", "parcel_id", "block_id")
        | _each("whole", "route_id", "seq")
        | _each("positive", "swath_m")
        | _each("positive", "rate_l_ha", if_empty=math.nan, optional=True),
        _LINE,
    ),
    "blocks": Layer(
        _each("text", "block_id", "parcel_ids")
        | _each("whole", "route_id", "seq")
        | _each("number", "load_l")
        | _each("number", "passes", "length_km", if_empty=0.0, optional=True)
        | _each("time", "start", "end", optional=True)
    ),
    "ferries": Layer(_each("whole", "route_id", "seq") | _each("number", "length_km"), _LINE),
    "profiles": Layer(_each("whole", "route_id") | _each("number", "too_high_km"), _LINE),
    "ground_profiles": Layer(_each("whole", "route_id"), _LINE),
    "moves": Layer(
        _each("text", "aircraft_id", "from_id", "to_id", "mode")
        | _each("whole", "unit", "before_sortie")
        | _each("number", "length_km", "minutes", "fuel_l", "cost")
        | _each("number", "energy_kwh", if_empty=0.0, optional=True)
        | _each("time", "start", "end", optional=True),
        _LINE,
    ),
    "prescription": Layer(_each("text", "parcel_id") | _each("positive", "rate_l_ha"), _AREA),
    "done": Layer(_each("text", "product"), _AREA),
    "zones": Layer(
        _each("text", "kind")
        | _each("text", "source", "aircraft_kind", optional=True)
        | _each("number", "buffer_m", if_empty=0.0, optional=True)
        | _each("number", "ceiling_m", if_empty=math.inf, optional=True),
        _AREA,
    ),
    "fleet": Layer(
        _each("text", "id", "airfields")
        | _each("whole", "count")
        | _each("number", "turn_radius_m", "fuel_l", "burn_l_per_h")
        | _each("number", "max_sorties", "max_hours", if_empty=math.inf)
        | _each("number", "reserve_min", "turnaround_min", "sortie_cost", "hourly_cost", if_empty=0.0)
        | _each("positive", "hopper_l", "speed_kmh", "swath_m")
        | _each("text", "kind", "moves_by", optional=True)
        | _each("positive", "ferry_speed_kmh", if_empty=math.nan, optional=True)
        | _each("number", "takeoff_min", "runway_m", "move_min", "move_cost", if_empty=0.0, optional=True)
        | _each("number", "spray_height_m", "turn_height_m", "ferry_height_m", if_empty=0.0, optional=True)
        | _each("number", "battery_kwh", "power_empty_kw", "power_full_kw", if_empty=0.0, optional=True)
        | _each(
            "number", "batteries", "charge_min", "turn_s", "road_cost_per_km", if_empty=0.0, optional=True
        )
        | _each("positive", "control_radius_m", if_empty=math.inf, optional=True)
        | _each("positive", "road_kmh", if_empty=30.0, optional=True)
        | _each("number", "variable_rate", "min_stretch_m", if_empty=0.0, optional=True)
        | _each("positive", "climb_pct", if_empty=10.0, optional=True)
    ),
    "parcel_rules": Layer(
        _each("text", "parcel_id", "aircraft")
        | _each("number", "heading_deg", if_empty=math.nan)
        | _each("text", "units", optional=True)
        | _each("time", "earliest", "latest", if_empty=math.nan, optional=True)
    ),
    "impossible_flights": Layer(_each("text", "from_id", "to_id")),
    "labels": Layer(
        _each("text", "product")
        | _each("number", "concentrate_l_ha", "min_wind_kmh", "max_wind_kmh", if_empty=math.nan)
        | _each("number", "min_humidity_pct", if_empty=math.nan)
        | _each("signed", "max_temperature_c", if_empty=math.nan)
        | _each("number", "rainfast_h", "buffer_m", "downwind_buffer_m", "rinse_min", if_empty=0.0)
    ),
    "weather": Layer(
        _each("time", "time", "until")
        | _each("number", "wind_kmh", "wind_from_deg", "humidity_pct", "rain_mm", if_empty=math.nan)
        | _each("signed", "temperature_c", if_empty=math.nan)
    ),
}
