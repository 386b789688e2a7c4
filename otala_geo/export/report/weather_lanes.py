"""The timeline's lanes for the weather: the wind, and the hours in which each product may not be sprayed."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from otala_geo.domain.calendar import Calendar
from otala_geo.domain.label import CALM_KMH
from otala_geo.domain.plan import Plan
from otala_geo.export.content import clock
from otala_geo.export.content.label import labels_of
from otala_geo.export.content.units import Units
from otala_geo.export.content.weather import LIMIT_NAMES, weather_text
from otala_geo.export.report.timeline import Axis
from otala_geo.hours.flying import seconds_from
from otala_geo.hours.weather import Forecast
from otala_geo.settings.clock import DEFAULT_DAILY_HOURS


class Wind(NamedTuple):
    """One row of the forecast. Positions are shares of the axis. `from_deg` is None in a calm."""

    start: float
    width: float
    speed: str
    from_deg: float | None
    temperature: str
    about: str


class Barred(NamedTuple):
    """`limits` are keys of LIMIT_NAMES."""

    start: float
    width: float
    limits: tuple[str, ...]


def forecast_hours(plan: Plan) -> list[tuple[datetime, datetime]]:
    """Each day's working hours before the finish that the forecast covers. They show why nobody flies."""
    start, finish = clock.start_of(plan), clock.finish_of(plan)
    if plan.weather.empty or start is None or finish is None:
        return []
    day = pd.Timedelta(hours=plan.summary["settings"].get("daily_hours") or DEFAULT_DAILY_HOURS)
    end = min(plan.weather["until"].max(), pd.Timestamp(finish))
    opens = (pd.Timestamp(start + timedelta(days=number)) for number in range(plan.summary["days"]))
    return [(opening, min(opening + day, end)) for opening in opens if opening < end]


def wind_lane(plan: Plan, axis: Axis, unit: Units) -> list[Wind]:
    winds = []
    for index, span_s in enumerate(_rows_s(plan, axis)):
        for start, width in axis.pieces(*span_s / 60):
            row = plan.weather.iloc[index]
            blowing = row["wind_kmh"] >= CALM_KMH and pd.notna(row["wind_from_deg"])
            speed, temperature = (
                "" if pd.isna(value) else f"{value:.1f}".removesuffix(".0")
                for value in (unit.speed.of(row["wind_kmh"]), unit.temperature.of(row["temperature_c"]))
            )
            about = (
                f"{clock.local(plan, row['time']):%a %H:%M}: {weather_text(plan.weather.iloc[[index]], unit)}"
            )
            winds.append(
                Wind(start, width, speed, row["wind_from_deg"] if blowing else None, temperature, about)
            )
    return winds


def barred_lanes(plan: Plan, axis: Axis) -> dict[str, list[Barred]]:
    """By product."""
    forecast = Forecast(plan.weather, _rows_s(plan, axis), labels_of(plan), Calendar.endless())
    return {product: list(_barred(forecast, product, axis)) for product in plan.summary["hours_lost"]}


def _barred(forecast: Forecast, product: str, axis: Axis) -> Iterator[Barred]:
    barred_s = forecast.barred_s(product)
    for from_s, to_s in pairwise(np.unique(np.concatenate(list(barred_s.values())))):
        inside = (key for key in LIMIT_NAMES if np.searchsorted(barred_s[key].ravel(), from_s, "right") % 2)
        if limits := tuple(inside):
            yield from (Barred(*piece, limits) for piece in axis.pieces(from_s / 60, to_s / 60))


def _rows_s(plan: Plan, axis: Axis) -> np.ndarray:
    """From when and until when each row holds, in seconds from the axis's origin."""
    assert axis.origin is not None
    return np.column_stack([seconds_from(axis.origin, plan.weather[name], 0) for name in ("time", "until")])
