"""Rules on the form of each layer. The other rules rely on them, so they trust nothing."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple, TypeGuard

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.check.faults import report
from otala_geo.domain.plan import Plan

_LARGEST = 1e15
_FARTHEST_M = 1e9


class _Layer(NamedTuple):
    """The columns that the rules read. Numbers are never negative."""

    shapes: str = ""
    text: str = ""
    whole: str = ""
    numbers: str = ""
    positive: str = ""


_LAYERS = {
    "parcels": _Layer(
        "Polygon MultiPolygon",
        text="parcel_id status reason product",
        numbers="area_ha rate_l_ha demand_l coverage",
    ),
    "airfields": _Layer("Point", text="airfield_id", whole="active", numbers="activation_cost"),
    "routes": _Layer(
        "LineString",
        text="aircraft_id airfield_id product",
        whole="route_id unit sortie",
        numbers="length_km minutes fuel_l load_l cost spray_km turn_km ferry_km",
    ),
    "passes": _Layer("LineString", text="parcel_id block_id", whole="route_id seq", positive="swath_m"),
    "blocks": _Layer(text="block_id", whole="route_id", numbers="load_l"),
    "ferries": _Layer(whole="route_id", numbers="length_km"),
    "zones": _Layer("Polygon MultiPolygon", text="kind"),
    "fleet": _Layer(
        text="id airfields",
        whole="count",
        numbers="turn_radius_m burn_l_per_h max_sorties max_hours reserve_min turnaround_min "
        "sortie_cost hourly_cost",
        positive="hopper_l fuel_l speed_kmh swath_m",
    ),
}
_MEANING_OF_EMPTY = {"max_sorties": math.inf, "max_hours": math.inf} | dict.fromkeys(
    ["reserve_min", "turnaround_min", "sortie_cost", "hourly_cost"], 0.0
)


def check_layers(plan: Plan) -> Iterator[str]:
    for name, layer in _LAYERS.items():
        frame = getattr(plan, name)
        missing = [column for column in " ".join(layer[1:]).split() if column not in frame]
        if missing and len(frame):
            yield f"The {name} layer lacks the columns {', '.join(missing)}."
        elif len(frame):
            yield from _check_numbers(name, frame, layer)
            if layer.shapes:
                yield from _check_shapes(name, frame, layer.shapes.split())
    yield from _check_crs(plan)
    for key in ("cost", "fuel_price"):
        if not is_number(plan.summary.get(key)):
            yield f"The summary's {key} is {plan.summary.get(key)!r}, which is not a number."


def typed_layers(plan: Plan) -> Plan:
    """A plan that has passed `check_layers`, cut down to the columns checked, each of one plain type.

    Times become minutes since 1970, or NaN.
    """
    layers: dict[str, Any] = {}
    for name, layer in _LAYERS.items():
        frame = getattr(plan, name)
        if not len(frame):
            frame = pd.DataFrame(columns=" ".join(layer[1:]).split())
        table = pd.DataFrame(
            {column: _text(frame[column]) for column in layer.text.split()}
            | {column: _numbers(frame, column).astype(int) for column in layer.whole.split()}
            | {column: _numbers(frame, column) for column in f"{layer.numbers} {layer.positive}".split()}
        )
        for column in ("takeoff", "landing") if name == "routes" else ():
            if column in frame:
                times = pd.to_datetime(_text(frame[column]), utc=True, errors="coerce", format="ISO8601")
                table[column] = (times - pd.Timestamp(0, tz="UTC")).dt.total_seconds() / 60
        if layer.shapes:
            shapes = frame.geometry.to_numpy() if len(frame) else []
            table = gpd.GeoDataFrame(table, geometry=shapes, crs=plan.parcels.crs)
        layers[name] = table
    return replace(plan, **layers)


def with_aircraft(plan: Plan) -> Plan:
    """Puts each route beside its aircraft's columns, with the `hours` and `burnt_l` of its length."""
    fleet = plan.fleet.set_index("id").rename(columns={"fuel_l": "tank_l"})
    routes = plan.routes.join(fleet, on="aircraft_id")
    hours = routes["length_km"] / routes["speed_kmh"]
    return replace(plan, routes=routes.assign(hours=hours, burnt_l=hours * routes["burn_l_per_h"]))


def is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, int | float | np.integer) and bool(-_LARGEST < value < _LARGEST)


def _text(values: pd.Series) -> pd.Series:
    return pd.Series([str(value) for value in values.to_numpy(object, na_value="")], dtype=object)


def _numbers(frame: pd.DataFrame, column: str) -> np.ndarray:
    """NaN for a cell that holds no number, unless it is empty and that has a meaning."""
    cells = frame[column].to_numpy()
    values = np.array(pd.to_numeric(cells, errors="coerce"), dtype=float)
    empty = pd.isna(cells)
    values[empty] = _MEANING_OF_EMPTY.get(column, np.nan)
    if empty.any() and column in _LAYERS["parcels"].numbers.split():
        values[empty & frame["status"].isin(["skipped"]).to_numpy()] = 0  # it has nothing to measure
    return values


def _check_numbers(name: str, frame: pd.DataFrame, layer: _Layer) -> Iterator[str]:
    for column in f"{layer.whole} {layer.numbers} {layer.positive}".split():
        values = _numbers(frame, column)
        sound = (values >= 0) & ((values < _LARGEST) | (_MEANING_OF_EMPTY.get(column) == math.inf))
        wanted = "a number, 0 or more"
        if column in layer.whole.split():
            sound, wanted = sound & (values == values.round()), "a whole number, 0 or more"
        elif column in layer.positive.split():
            sound, wanted = sound & (values > 1 / _LARGEST), "a number above 0"
        if not sound.all():
            yield from report(
                frame[[]],
                ~sound,
                f"Row {{row}} of the {name} layer has {{value}} as its {column}, which must be {wanted}.",
                row=np.arange(len(frame)) + 1,
                value=frame[column].to_numpy(object, na_value="nothing"),
            )


def _check_shapes(name: str, frame: gpd.GeoDataFrame, kinds: list[str]) -> Iterator[str]:
    if getattr(frame, "active_geometry_name", None) not in frame:
        yield f"The {name} layer has no geometry."
        return
    shapes = frame.geometry.to_numpy()
    sound = frame.geom_type.isin(kinds).to_numpy() & (np.abs(shapely.bounds(shapes)) < _FARTHEST_M).all(
        axis=1
    )
    sound[sound] = shapely.is_valid(shapes[sound])
    if name == "parcels":
        absent = shapely.is_missing(shapes) | shapely.is_empty(shapes)
        sound |= absent & frame["status"].isin(["skipped"]).to_numpy()
    sentence = f"Row {{row}} of the {name} layer does not hold a valid {kinds[0]}."
    yield from report(frame[[]], ~sound, sentence, row=np.arange(len(frame)) + 1)


def _check_crs(plan: Plan) -> Iterator[str]:
    crs = getattr(plan.parcels, "crs", None)
    if crs is None or not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
        yield "The parcels layer is not in a projected CRS in metres."
        return
    for name in ("airfields", "routes", "passes", "zones"):
        frame = getattr(plan, name)
        if len(frame) and getattr(frame, "crs", None) != crs:
            yield f"The {name} layer is not in the CRS of the parcels."
