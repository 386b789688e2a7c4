"""The measured columns of a weather table, in metric units, and signs that a unit is wrong."""

import math
from typing import Any

import pandas as pd

from otala_geo.errors import InputError
from otala_geo.ingest.files.tables.headings import key
from otala_geo.ingest.files.tables.table import Table, as_text
from otala_geo.ingest.findings import listed, quoted
from otala_geo.ingest.weather.columns import RAIN, SHOWERS, VARIABLES, Variable

NAMES = [variable.measure.name for variable in VARIABLES if variable is not SHOWERS]
ENOUGH_ROWS = 48  # to judge a column by its range
GENTLE_KMH, GALE_KMH = 7, 60
HOTTEST_C, COLD_C = 48, 5


def read_measures(table: Table) -> pd.DataFrame:
    """A column for each of NAMES, with NaN where nothing is given. Faults in cells go to the table."""
    if table.found.keys().isdisjoint(NAMES):
        raise InputError(
            f"{table.name} has none of the columns {listed(NAMES)}. "
            f"Its columns are: {listed(filter(None, table.headings), 20)}."
        )
    values = pd.DataFrame(
        {variable.measure.name: _column(table, variable) for variable in VARIABLES}, dtype=float
    )
    rain, showers = RAIN.measure.name, SHOWERS.measure.name
    if rain in table.found and key(table.found[rain][0].heading).startswith("rain"):
        values[rain] = values[rain].add(values[showers].where(values[showers] > 0), fill_value=0)
    if 0 < values["humidity_pct"].max() <= 1:  # as a spreadsheet stores cells that show 79%
        values["humidity_pct"] = (100 * values["humidity_pct"]).round(9)
        table.findings.note(f"{table.name}: no humidity is above 1, so 0.5 was read as 50%.")
    values["humidity_pct"] = values["humidity_pct"].clip(upper=100)
    values["wind_from_deg"] %= 360
    _note_odd_ranges(table, values)
    return values[NAMES]


def _column(table: Table, variable: Variable) -> list[float | None]:
    measure = variable.measure
    if measure.name not in table.found:
        return [None] * len(table.rows)
    heading = table.found[measure.name][0].heading
    scale = variable.scale_by_heading[key(heading)]
    texts = [table.text(row, measure.name) for row in table.rows]
    if scale is None and any(texts) and all(text[-1].isdigit() for text in texts if text[-1:].isalnum()):
        stem = measure.name.rpartition("_")[0]
        choices = " or ".join(f"{stem}_{scale.spellings.split()[0]}" for scale in measure.scales)
        table.faults.append(f"{table.name}: the column {quoted(heading)} states no unit. Name it {choices}.")
        return [None] * len(table.rows)

    def value(cell: Any, _: float) -> float:
        if as_text(cell).lower() == "nan":
            return math.nan
        return (
            variable.words[key(cell)] if key(cell) in variable.words else measure.metric(table, cell, scale)
        )

    return [
        table.parse(row, measure.name, value) if table.is_filled(row, measure.name) else None
        for row in table.rows
    ]


def _note_odd_ranges(table: Table, values: pd.DataFrame) -> None:
    """Values that could be true, but are likelier in another unit."""
    wind, air, bearing = values["wind_kmh"], values["temperature_c"], values["wind_from_deg"]

    def heading(name: str) -> str:
        return table.found[name][0].heading if name in table.found else ""

    doubts = {}
    if wind.count() >= ENOUGH_ROWS and wind.nunique() > 5 and wind.max() < GENTLE_KMH:
        doubts["wind_kmh"] = f"never passes {wind.max():.1f} km/h. Is it in m/s?"
    elif wind.median() > GALE_KMH:
        doubts["wind_kmh"] = f"is mostly above {GALE_KMH} km/h. Is it in another unit?"
    if air.max() > HOTTEST_C:
        doubts["temperature_c"] = f"reaches {air.max():.0f} °C. Is it in °F?"
    elif air.max() < COLD_C and key(heading("temperature_c")).endswith(("f", "fahrenheit")):
        doubts["temperature_c"] = f"never passes {air.max():.0f} °C. Is it in °C already?"
    if bearing.nunique() > 5 and bearing.max() <= 2 * math.pi:
        doubts["wind_from_deg"] = f"never passes {bearing.max():.1f}°. Is it in radians?"
    elif bearing.count() >= ENOUGH_ROWS and bearing.nunique() > 15 and bearing.max() <= 36:
        doubts["wind_from_deg"] = f"never passes {bearing.max():.0f}°. Is it in tens of degrees?"
    for name, doubt in doubts.items():
        table.findings.note(f"{table.name}: {heading(name)} {doubt} It was used as its heading says.")
