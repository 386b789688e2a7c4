"""The forecast, and the hours that it cost, in words."""

from collections.abc import Callable

import pandas as pd

from otala_geo.domain.plan import Plan
from otala_geo.export.content.clock import local, moment_text
from otala_geo.export.content.sorties import PlannedSortie
from otala_geo.export.content.units import Units, counted, duration

LIMIT_NAMES = {  # by the keys of the summary's hours_lost
    "rain": "rain",
    "rainfast_h": "rain due",
    "max_wind_kmh": "too windy",
    "min_wind_kmh": "too calm",
    "max_temperature_c": "too hot",
    "min_humidity_pct": "too dry",
    "no_forecast": "no forecast",
}
_MOST_DIRECTIONS = 4


def forecast_text(weather: pd.DataFrame, sortie: PlannedSortie, unit: Units) -> str:
    """The weather from the sortie's first spray to its last."""
    if weather.empty:
        return "none was given, so no limit on the weather is checked"
    rows = weather[(weather["until"] > sortie.blocks[0].start) & (weather["time"] < sortie.blocks[-1].end)]
    return weather_text(rows, unit) if len(rows) else ""


def weather_text(rows: pd.DataFrame, unit: Units) -> str:
    """Such as "wind 8 km/h from 270°; 18 °C; humidity 60%; dry". What the forecast lacks is left out."""
    directions = [f"{round(deg) % 360 or 360:03d}°" for deg in rows["wind_from_deg"].dropna()]
    directions = list(dict.fromkeys(directions))
    if len(directions) > _MOST_DIRECTIONS:
        directions = [directions[0], "shifting", directions[-1]]
    wind = _span("wind ", rows["wind_kmh"], lambda kmh: f"{unit.speed.of(kmh):.1f} {unit.speed.symbol}")
    rain_mm = rows["rain_mm"].dropna()
    parts = [
        wind + (" from " + ", then ".join(directions) if wind and directions else ""),
        _span("", rows["temperature_c"], unit.temperature.text),
        _span("humidity ", rows["humidity_pct"], "{:.0f}%".format),
        "" if rain_mm.empty else f"{unit.rain.text(rain_mm.sum())} of rain" if rain_mm.any() else "dry",
    ]
    return "; ".join(filter(None, parts))


def _span(name: str, values: pd.Series, text: Callable[[float], str]) -> str:
    if values.isna().all():
        return ""
    return name + " to ".join(dict.fromkeys([text(values.min()), text(values.max())]))


def provisional_count(plan: Plan) -> int:
    return int(plan.routes["provisional"].sum()) if "provisional" in plan.routes else 0


def weather_lines(plan: Plan) -> list[str]:
    """How far the forecast reaches, and the flying hours that each product lost before the finish."""
    end = local(plan, plan.summary.get("forecast_end"))
    if end is None:
        return []
    lines = [f"the forecast ends on {moment_text(end)}"]
    if count := provisional_count(plan):
        lines[0] += f", which leaves {counted(count, 'sortie')} provisional"
    for product, lost_h in plan.summary["hours_lost"].items():
        causes = [
            f"{name} {duration(60 * lost_h[key])}" for key, name in LIMIT_NAMES.items() if lost_h.get(key)
        ]
        lost = f"{duration(60 * lost_h['any'])} lost ({', '.join(causes)})" if causes else "no time lost"
        lines.append(f"{product}: {lost}" if product else lost)
    return lines
