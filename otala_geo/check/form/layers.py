"""Rules on the form of each layer. The other rules rely on them, so they trust nothing."""

from collections.abc import Iterator
from typing import Any, TypeGuard

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.check.faults import report
from otala_geo.check.form.columns import LAYERS, Column
from otala_geo.check.form.typed import as_minutes, as_numbers, cells_of
from otala_geo.domain.arrays import Bools
from otala_geo.domain.dry import is_dry, kg_twin, stored_name
from otala_geo.domain.plan import Plan

_LARGEST = 1e15
_FARTHEST_M = 1e9


def check_one_sort(plan: Plan) -> Iterator[str]:
    """A dry plan has its amounts in kilograms alone."""
    for name, layer in LAYERS.items() if is_dry(plan) else ():
        frame = getattr(plan, name)
        for key in layer.columns:
            if (twin := kg_twin(key)) and key in frame and len(frame):
                if twin not in frame:
                    yield f"The {name} layer lacks the column {twin}."
                elif frame[key].notna().any():
                    yield f"The plan is of dry product, but the {name} layer has litres in {key}."


def check_layers(plan: Plan) -> Iterator[str]:
    for name, layer in LAYERS.items():
        frame = getattr(plan, name)
        if not len(frame):
            continue
        if missing := [key for key, column in layer.columns.items() if not (column.optional or key in frame)]:
            yield f"The {name} layer lacks the columns {', '.join(missing)}."
            continue
        for key, column in layer.columns.items():
            if column.holds == "time":
                yield from _check_times(name, frame, key, column)
            elif column.holds != "text":
                yield from _check_numbers(name, frame, stored_name(plan, key), column)
        if layer.shapes:
            yield from _check_shapes(name, frame, layer.shapes)
    yield from _check_crs(plan)
    for key in ("cost", "fuel_price", *{"energy_price"} & plan.summary.keys()):
        if not is_number(plan.summary.get(key)):
            yield f"The summary's {key} is {plan.summary.get(key)!r}, which is not a number."


def is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, int | float | np.integer) and bool(-_LARGEST < value < _LARGEST)


def _check_numbers(name: str, frame: pd.DataFrame, key: str, column: Column) -> Iterator[str]:
    cells = cells_of(frame, key)
    values = as_numbers(cells)
    sound = (values >= 0) & ((values < _LARGEST) | (column.if_empty == np.inf))
    wanted = "a number, 0 or more"
    if column.holds == "whole":
        sound, wanted = sound & (values == values.round()), "a whole number, 0 or more"
    elif column.holds == "signed":
        sound, wanted = sound | (np.abs(values) < _LARGEST), "a number"
    elif column.holds == "positive":
        sound, wanted = sound & (values > 1 / _LARGEST), "a number above 0"
    if column.if_empty is not None:
        sound |= pd.isna(cells)
    elif name == "parcels":
        sound |= pd.isna(cells) & frame["status"].isin(["skipped"]).to_numpy()
    yield from _report_cells(name, frame, key, sound, wanted)


def _check_times(name: str, frame: pd.DataFrame, key: str, column: Column) -> Iterator[str]:
    if key in frame:
        sound = ~np.isnan(as_minutes(frame[key]))
        if column.if_empty is not None:
            sound |= frame[key].isna().to_numpy()
        yield from _report_cells(name, frame, key, sound, "a date and time")


def _report_cells(name: str, frame: pd.DataFrame, key: str, sound: Bools, wanted: str) -> Iterator[str]:
    if not sound.all():
        yield from report(
            frame[[]],
            ~sound,
            f"Row {{row}} of the {name} layer has {{value}} as its {key}, which must be {wanted}.",
            row=np.arange(len(frame)) + 1,
            value=frame[key].to_numpy(object, na_value="nothing"),
        )


def _check_shapes(name: str, frame: gpd.GeoDataFrame, kinds: tuple[str, ...]) -> Iterator[str]:
    if getattr(frame, "active_geometry_name", None) not in frame:
        yield f"The {name} layer has no geometry."
        return
    shapes = frame.geometry.to_numpy()
    sound = frame.geom_type.isin(kinds).to_numpy() & (np.abs(shapely.bounds(shapes)) < _FARTHEST_M).all(
        axis=1
    )
    if name not in ("ferries", "moves"):  # these may have no length, which makes a line invalid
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
    for name, layer in LAYERS.items():
        frame = getattr(plan, name)
        if layer.shapes and len(frame) and getattr(frame, "crs", None) != crs:
            yield f"The {name} layer is not in the CRS of the parcels."
