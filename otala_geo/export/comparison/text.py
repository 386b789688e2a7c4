"""A comparison as lines for a terminal."""

import json
import math
from collections.abc import Callable
from datetime import datetime
from pathlib import PureWindowsPath
from typing import Any

from otala_geo.domain.comparison import Comparison
from otala_geo.domain.plan import Plan
from otala_geo.export.content.figures import some
from otala_geo.export.content.job import currency_of
from otala_geo.export.content.units import (
    KWH,
    counted,
    duration,
    money,
    units_named,
    zone_name,
)

Shown = Callable[[float], str]
_NONE = "-"
_ALWAYS_SHOWN = ("cost", "sorties", "treated")  # any other is left out where it is 0 in both plans


def comparison_lines(
    found: Comparison, plans: tuple[Plan, Plan], names: tuple[str, str], units: str | None = None
) -> list[str]:
    """In `units`, or else the first plan's."""
    units = units or plans[0].summary.get("units") or "metric"
    first, second = (_rows(units, currency_of(plan)) for plan in plans)
    table = [["", "A", "B", "B less A", ""]]
    for key, (label, shown) in first.items():
        if key == "days" and any(found.finish):
            table.append(["Finish", *map(_moment, found.finish), _later(*found.finish), ""])
        if key in found.figures.index:
            a, b, change = found.figures.loc[key].tolist()
            if key in _ALWAYS_SHOWN or any(value and not math.isnan(value) for value in (a, b)):
                cells = [_NONE if math.isnan(v) else show(v) for v, show in ((a, shown), (b, second[key][1]))]
                table.append([label, *cells, *_change(a, change, shown, cells)])
    lines = [f"A  {names[0]}", f"B  {names[1]}", "", *_aligned(table, str.rjust)]
    if found.differences:
        rows = [[name, *_told_apart(values)] for name, values in found.differences.items()]
        lines += ["", *_aligned([["What differs", "A", "B"], *rows], str.ljust)]
    if len(found.parcels):
        lines.append("")
    for (a, b), own in found.parcels.fillna("absent").groupby(["a", "b"]):
        lines.append(f"{counted(len(own), 'parcel')} {a} in A and {b} in B: {some(list(own['parcel_id']))}")
    return lines + [""] * bool(found.warnings) + [f"Warning: {warning}" for warning in found.warnings]


def _rows(units: str, currency: str) -> dict[str, tuple[str, Shown]]:
    unit = units_named(units)

    def cost(value: float) -> str:
        return money(value, currency)

    def hours(value: float) -> str:
        return duration(value * 60)

    count = "{:,.0f}".format
    return {
        "cost": ("Cost", cost),
        "fuel_cost": ("  fuel", cost),
        "energy_cost": ("  energy", cost),
        "hourly_cost": ("  flight hours", cost),
        "sortie_cost": ("  take-offs", cost),
        "activation_cost": ("  airfields", cost),
        "move_cost": ("  moves", cost),
        "cost_per_ha": (f"Cost per {unit.area.symbol}", lambda value: cost(value * unit.area.size)),
        "lower_bound": ("Lower bound", cost),
        "days": ("Days", count),
        "working_hours": ("Working time", hours),
        "aircraft": ("Aircraft used", count),
        "airfields": ("Airfields used", count),
        "sorties": ("Sorties", count),
        "provisional": ("  provisional", count),
        "moves": ("Moves", count),
        "treated": ("Parcels treated", count),
        **{status: (f"  {status}", count) for status in ("partial", "untreated", "skipped")},
        "treated_ha": ("Sprayed", unit.area.text),
        "load_l": ("Load", unit.load.text),
        "load_kg": ("Dry load", units_named(units, dry=True).load.text),
        "fuel_l": ("Fuel for sorties", unit.fuel.text),
        "energy_kwh": ("Energy for sorties", KWH.text),
        "flight_hours": ("Flying", hours),
        "flown_km": ("Distance", unit.distance.text),
        "spray_km": ("  spraying", unit.distance.text),
        "turn_km": ("  turning", unit.distance.text),
        "ferry_km": ("  ferrying", unit.distance.text),
    }


def _change(a: float, change: float, shown: Shown, cells: list[str]) -> list[str]:
    if math.isnan(change) or not change or cells[0] == cells[1]:
        return ["", ""]
    return [_signed(change, shown), f"{change / a:+.1%}" if a and abs(change / a) >= 5e-4 else ""]


def _signed(change: float, shown: Shown) -> str:
    return ("+" if change > 0 else "-") + shown(abs(change))


def _moment(text: str | None) -> str:
    moment = datetime.fromisoformat(text) if text else None
    return f"{moment:%Y-%m-%d %H:%M} {zone_name(moment)}" if moment else _NONE


def _later(a: str | None, b: str | None) -> str:
    minutes = (datetime.fromisoformat(b) - datetime.fromisoformat(a)).total_seconds() / 60 if a and b else 0
    return _signed(minutes, duration) if minutes else ""


def _told_apart(values: tuple[Any, Any]) -> list[str]:
    """Files go by their names, unless only their folders differ."""
    short, whole = ([_value(value, folders) for value in values] for folders in (False, True))
    return whole if short[0] == short[1] else short


def _value(value: Any, folders: bool) -> str:
    if isinstance(value, list):
        return ", ".join(_value(each, folders) for each in value)
    if isinstance(value, str) and PureWindowsPath(value).root and not folders:
        return PureWindowsPath(value).name
    if isinstance(value, float):
        return f"{value:.10g}"
    return (
        _NONE if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    )


def _aligned(rows: list[list[str]], pad: Callable[[str, int], str]) -> list[str]:
    """The first column is to the left, and `pad` places the others."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([label.ljust(first), *map(pad, cells, widths)]).rstrip() for label, *cells in rows]
