"""Turns a plan's cells into plain types, whatever a GIS or a script has left in them."""

import json
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from otala_geo.check.form.columns import LAYERS, Column
from otala_geo.domain.arrays import Floats
from otala_geo.domain.plan import Plan


def typed_layers(plan: Plan) -> Plan:
    """A plan that has passed `check_layers`, cut down to the columns of LAYERS, each of one plain type.

    Times become minutes since 1970, or NaN.
    """
    layers: dict[str, Any] = {}
    for name, layer in LAYERS.items():
        frame = getattr(plan, name)
        table = pd.DataFrame({key: _typed(frame, key, column) for key, column in layer.columns.items()})
        if layer.shapes:
            shapes = frame.geometry.to_numpy() if len(frame) else []
            table = gpd.GeoDataFrame(table, geometry=shapes, crs=plan.parcels.crs)
        layers[name] = table
    return replace(plan, **layers)


def cells_of(frame: pd.DataFrame, key: str) -> np.ndarray:
    return frame[key].to_numpy() if key in frame else np.full(len(frame), np.nan)


def as_numbers(cells: np.ndarray) -> Floats:
    """NaN for a cell that holds no number."""
    return np.array(pd.to_numeric(cells, errors="coerce"), dtype=float)


def as_minutes(cells: pd.Series) -> Floats:
    """Since 1970. NaN for a cell that holds no time."""
    if not isinstance(cells.dtype, pd.DatetimeTZDtype):
        cells = pd.to_datetime(cells.astype(object).map(str), utc=True, errors="coerce", format="ISO8601")
    return np.array((cells - pd.Timestamp("1970-01-01T00:00Z")).dt.total_seconds() / 60)


def as_ids(text: str) -> list[str] | None:
    """None unless the text is a JSON list of ids."""
    try:
        ids = json.loads(text)
    except (ValueError, RecursionError):
        return None
    return ids if isinstance(ids, list) and ids and all(isinstance(id_, str) for id_ in ids) else None


def _typed(frame: pd.DataFrame, key: str, column: Column) -> np.ndarray | pd.Series:
    if column.holds == "time":
        return as_minutes(frame[key]) if key in frame else cells_of(frame, key)
    if column.holds == "text":
        cells = frame[key].to_numpy(object, na_value="") if key in frame else [""] * len(frame)
        return pd.Series([str(cell) for cell in cells], dtype=object)
    # A skipped parcel's figures may be empty, as it has nothing to measure. They read as 0.
    values = as_numbers(cells_of(frame, key))
    values[np.isnan(values)] = column.if_empty or 0.0
    return values.astype(int) if column.holds == "whole" else values
