"""The columns that the rules read, and what each may hold."""

import math
from typing import Literal, NamedTuple

Holds = Literal["text", "time", "whole", "number", "positive"]


class Column(NamedTuple):
    holds: Holds  # no number is negative
    if_empty: float | None = None  # the number that an empty cell stands for; None if it must be filled
    optional: bool = False  # a plan may lack the column, which then reads as empty cells


class Layer(NamedTuple):
    columns: dict[str, Column]
    shapes: tuple[str, ...] = ()  # the geometry types allowed; none where the rules read no geometry


def _each(holds: Holds, *names: str, if_empty: float | None = None) -> dict[str, Column]:
    return dict.fromkeys(names, Column(holds, if_empty))


_AREA, _LINE = ("Polygon", "MultiPolygon"), ("LineString",)

LAYERS = {
    "parcels": Layer(
        _each("text", "parcel_id", "status", "reason", "product")
        | _each("number", "area_ha", "rate_l_ha", "demand_l", "coverage"),
        _AREA,
    ),
    "airfields": Layer(
        {
            "airfield_id": Column("text"),
            "active": Column("whole"),
            "activation_cost": Column("number"),
            "runway_m": Column("number", if_empty=math.inf, optional=True),
        },
        ("Point",),
    ),
    "routes": Layer(
        _each("text", "aircraft_id", "airfield_id", "product")
        | _each("whole", "route_id", "unit", "sortie")
        | _each("number", "length_km", "minutes", "fuel_l", "load_l", "cost")
        | _each("number", "spray_km", "turn_km", "ferry_km")
        | dict.fromkeys(["takeoff", "landing"], Column("time", optional=True)),
        _LINE,
    ),
    "passes": Layer(
        _each("text", "parcel_id", "block_id")
        | _each("whole", "route_id", "seq")
        | _each("positive", "swath_m"),
        _LINE,
    ),
    "blocks": Layer({"block_id": Column("text"), "route_id": Column("whole"), "load_l": Column("number")}),
    "ferries": Layer({"route_id": Column("whole"), "length_km": Column("number")}, _LINE),
    "moves": Layer(
        _each("text", "aircraft_id", "from_id", "to_id", "mode")
        | _each("whole", "unit", "before_sortie")
        | _each("number", "length_km", "minutes", "fuel_l", "cost")
        | dict.fromkeys(["start", "end"], Column("time", optional=True)),
        _LINE,
    ),
    "zones": Layer(_each("text", "kind"), _AREA),
    "fleet": Layer(
        _each("text", "id", "airfields")
        | _each("whole", "count")
        | _each("number", "turn_radius_m", "burn_l_per_h")
        | _each("number", "max_sorties", "max_hours", if_empty=math.inf)
        | _each("number", "reserve_min", "turnaround_min", "sortie_cost", "hourly_cost", if_empty=0.0)
        | _each("positive", "hopper_l", "fuel_l", "speed_kmh", "swath_m")
        | {
            "ferry_speed_kmh": Column("positive", if_empty=math.nan, optional=True),
            "moves_by": Column("text", optional=True),
        }
        | dict.fromkeys(
            ["takeoff_min", "runway_m", "move_min", "move_cost"],
            Column("number", if_empty=0.0, optional=True),
        )
    ),
    "parcel_rules": Layer(
        _each("text", "parcel_id", "aircraft") | _each("number", "heading_deg", if_empty=math.nan)
    ),
    "impossible_flights": Layer(_each("text", "from_id", "to_id")),
}
