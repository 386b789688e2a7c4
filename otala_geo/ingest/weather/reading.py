"""A weather file to rows that each hold for a span of time."""

from datetime import tzinfo
from typing import Any

import pandas as pd

from otala_geo.errors import InputError
from otala_geo.ingest.files.tables.headings import key
from otala_geo.ingest.findings import Findings, counted, listed, refuse_rows
from otala_geo.ingest.times.local import time_text
from otala_geo.ingest.weather.sources import Saved, open_weather
from otala_geo.ingest.weather.stamps import read_stamps
from otala_geo.ingest.weather.values import NAMES, read_measures

HOUR = pd.Timedelta(hours=1)
GAP_STEPS = 2  # rows further apart than this many usual steps leave a gap
LONGEST_STEP = 6 * HOUR  # that forecasts use for their later days


def read_weather(
    source: Any, zone: tzinfo, findings: Findings | None = None, encoding: str | None = None
) -> pd.DataFrame:
    """Site.weather, from a Path or a DataFrame. Times with no offset are in `zone`.

    Raises InputError. What was assumed or left out is noted in `findings`.
    """
    findings = Findings() if findings is None else findings
    saved = open_weather(source, encoding, findings)
    table = saved.table
    rows = read_stamps(table, saved.zone or zone).join(read_measures(table))
    refuse_rows(table.faults)
    if unused := table.unused_headings():
        findings.note(f"{table.name}: these columns were not used: {listed(unused, 20)}.")
    rows["number"] = [number for number, _ in table.rows]
    rows = _without_repeats(_without_skipped(rows, table.name, findings), table.name, zone, findings)
    rows["until"] = rows["time"] + _lengths(rows["time"], table.name, zone, findings)
    is_given = rows[NAMES].notna().any(axis=1)
    if _has_rain_of_the_hour_before(saved):
        rows["rain_mm"] = rows["rain_mm"].shift(-1).where(rows["until"] == rows["time"].shift(-1))
        findings.note(
            f"{table.name}: each rain value was taken for the hour before its time, as Open-Meteo gives it."
        )
    rows = rows[is_given].reset_index(drop=True)
    if rows.empty:
        raise InputError(f"{table.name} holds no weather: it has no row with a value.")
    gaps = rows.assign(resumes=rows["time"].shift(-1)).query("until < resumes")
    if len(gaps):
        spans = (
            f"{time_text(a, zone)} to {time_text(b, zone)}"
            for a, b in zip(gaps["until"], gaps["resumes"], strict=True)
        )
        findings.note(
            f"{table.name} has {counted(len(gaps), 'gap')}, in which nothing is sprayed: {listed(spans, 5)}."
        )
    return rows[["time", "until", *NAMES]]


def _without_skipped(rows: pd.DataFrame, name: str, findings: Findings) -> pd.DataFrame:
    if rows["skipped"].any():
        findings.note(
            f"{name}, row {listed(rows['number'][rows['skipped']])}: left out, as the clocks skip that time. "
            "If the file keeps winter time all year, add its offset to each time."
        )
    return rows[~rows["skipped"].astype(bool)]


def _without_repeats(rows: pd.DataFrame, name: str, zone: tzinfo, findings: Findings) -> pd.DataFrame:
    """The rows in order of time, one for each."""
    distinct = rows.drop_duplicates(["time", *NAMES])
    refuse_rows(
        [
            f"{name}, rows {listed(numbers)}: the time {time_text(moment, zone)} is repeated with different "
            "weather. Keep one of them."
            for moment, numbers in distinct[distinct.duplicated("time", keep=False)].groupby("time")["number"]
        ]
    )
    if len(repeats := rows["time"].drop(distinct.index).drop_duplicates()):
        times = listed((time_text(moment, zone) for moment in repeats), 5)
        findings.note(f"{name}: these times are repeated with the same weather, and were read once: {times}.")
    return distinct.sort_values("time", ignore_index=True)


def _lengths(times: pd.Series, name: str, zone: tzinfo, findings: Findings) -> pd.Series:
    """A row holds until the next, or for the usual step before a gap. The last holds for an hour."""
    steps = times.shift(-1) - times
    # A file whose steps all differ lists the changes of weather, and has no usual step.
    if steps.dropna().duplicated().any():
        usual = pd.Series(max(steps.quantile(0.5, interpolation="lower"), HOUR), index=steps.index)
        # Forecasts go on in longer steps after their first days. Three alike make a step of their own.
        runs = steps.groupby((steps != steps.shift()).cumsum()).transform("size")
        own = steps.where((runs >= 3) & (steps <= LONGEST_STEP))
        usual = usual.mask(own > usual, own)
        is_gap = steps > GAP_STEPS * usual
        if (lacks_next := ~is_gap & (steps > 1.5 * usual)).any():
            after = listed((time_text(moment, zone) for moment in times[lacks_next]), 5)
            findings.note(f"{name}: a row seems to be missing after {after}. That row holds through the gap.")
        steps = steps.mask(is_gap, usual)
    if steps.max() > LONGEST_STEP:
        findings.note(
            f"{name}: rows are up to {steps.max() / HOUR:,.0f} hours apart, and each is taken to hold "
            "until the next. Hourly rows give a safer plan."
        )
    return steps.fillna(HOUR)


def _has_rain_of_the_hour_before(saved: Saved) -> bool:
    """Open-Meteo's has. A table that was cut from its reply is known by its headings."""
    found = saved.table.found
    headings = [key(matches[0].heading) for matches in found.values()]
    is_open_meteo = saved.zone is not None or any(heading.startswith("windspeed10m") for heading in headings)
    return is_open_meteo and "rain_mm" in found and found["rain_mm"][0].heading != "rain_mm"
