"""Whether a forecast serves a job: that it covers the campaign, and gives what the labels need."""

from collections.abc import Mapping
from dataclasses import fields

import pandas as pd

from otala_geo.domain.label import Label
from otala_geo.ingest.files.paths import name_of
from otala_geo.ingest.findings import Findings, counted, listed
from otala_geo.ingest.times.local import time_text
from otala_geo.settings import Settings

# The weather's columns that each limit of a label needs.
NEEDS = {
    "min_wind_kmh": ("wind_kmh",),
    "max_wind_kmh": ("wind_kmh",),
    "max_temperature_c": ("temperature_c",),
    "min_humidity_pct": ("humidity_pct",),
    "rainfast_h": ("rain_mm",),
    "downwind_buffer_m": ("wind_kmh", "wind_from_deg"),
}


def check_weather_fits(
    weather: pd.DataFrame | None, labels: Mapping[str, Label], settings: Settings, findings: Findings
) -> None:
    """Faults and notes go to `findings`. `weather` is None where none is given."""
    if weather is not None:
        name = name_of(settings.weather, "weather")
        _check_span(weather, name, settings, findings)
        check_columns(weather, name, labels, findings)
    elif limits := _limits_set(labels):
        findings.note(
            f"No --weather is given, so these limits of {name_of(settings.products, 'products')} were NOT "
            f"applied: {listed(limits)}."
        )


def check_columns(weather: pd.DataFrame, name: str, labels: Mapping[str, Label], findings: Findings) -> None:
    """A limit that the weather cannot test at all is a fault. One that it cannot always test gets a note."""
    limits = _limits_set(labels)
    for column in weather.columns.drop(["time", "until"]):
        needing = listed(limit for limit in limits if column in NEEDS[limit])
        blank = weather[column].isna()
        if needing and blank.all():
            findings.faults.append(
                f"{name} gives no {column}, which the products' {needing} needs. "
                "Add that column, or empty the limit in the products table."
            )
        elif blank.all() and column == "rain_mm":
            findings.note(f"{name} gives no rain_mm, so the plan is NOT kept out of the rain.")
        elif (needing or column == "rain_mm") and (count := int(blank.iloc[:-1].sum())):
            findings.note(f"{name}: {column} is not given in {counted(count, 'row')}.")


def _limits_set(labels: Mapping[str, Label]) -> list[str]:
    return [
        field.name
        for field in fields(Label)
        if field.name in NEEDS
        and any(getattr(label, field.name) != field.default for label in labels.values())
    ]


def _check_span(weather: pd.DataFrame, name: str, settings: Settings, findings: Findings) -> None:
    first, last = weather["time"].iloc[0], weather["until"].iloc[-1]
    start, deadline = settings.local_start, settings.deadline and settings.local(settings.deadline)
    begins, ends, starts = (time_text(moment, settings.zone) for moment in (first, last, start))
    remedy = "Give a forecast for the days of the campaign."
    if last <= start:
        findings.faults.append(f"{name} ends at {ends}, before --start, {starts}. {remedy}")
    elif deadline and first >= deadline:
        findings.faults.append(
            f"{name} begins at {begins}, after --deadline, {time_text(deadline, settings.zone)}. {remedy}"
        )
    else:
        if first > start:
            findings.note(
                f"{name} begins at {begins}, after --start, {starts}. Nothing is sprayed before then."
            )
        if deadline and last < deadline:
            findings.note(f"{name} ends at {ends}, before --deadline. Any sortie after that is provisional.")
