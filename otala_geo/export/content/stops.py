"""Airfields' names, and those of the stops that otala chose beside the roads."""

import re
from typing import Any

import numpy as np
import pandas as pd

from otala_geo.domain.plan import Plan

STOP_ID = "^[0-9]+[.][0-9]+[NS][0-9]+[.][0-9]+[EW]$"  # a stop's id is its position


def stop_number(airfield: Any) -> str:
    """The 3 of a chosen launch point named "Stop 3"; "" for any other airfield."""
    named = re.fullmatch(r"Stop (\d+)", str(airfield.name))
    return named[1] if named and re.match(STOP_ID, airfield.airfield_id) else ""


def has_stops(plan: Plan) -> bool:
    """Whether the plan's airfields are launch points that otala chose."""
    return len(plan.airfields) > 0 and all(map(stop_number, plan.airfields.itertuples()))


def base_noun(plan: Plan) -> str:
    return "stop" if has_stops(plan) else "airfield"


def airfield_label(airfield: Any) -> str:
    name = "" if pd.isna(airfield.name) else str(airfield.name)
    if stop_number(airfield):
        return name
    return (
        f"{name} ({airfield.airfield_id})" if name not in ("", airfield.airfield_id) else airfield.airfield_id
    )


def short_label(airfield: Any) -> str:
    return airfield.name if stop_number(airfield) else airfield.airfield_id


def position_text(point: np.ndarray, decimals: int) -> str:
    """
    >>> position_text(np.array([-80.5, 33.25]), 4)
    '33.2500N 80.5000W'
    """
    longitude, latitude = point
    north, east = "NS"[int(latitude < 0)], "EW"[int(longitude < 0)]
    return f"{abs(latitude):.{decimals}f}{north} {abs(longitude):.{decimals}f}{east}"
