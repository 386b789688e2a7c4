"""From when and until when each parcel may be sprayed."""

from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any

import numpy as np
import pandas as pd

from otala_geo.ingest.files.tables.numbers import is_blank
from otala_geo.ingest.findings import Findings, quoted
from otala_geo.ingest.parcels.fields import Fields
from otala_geo.ingest.times.local import is_skipped, moments_of, time_text
from otala_geo.ingest.times.written import TimeReader
from otala_geo.settings.clock import MOST_DAYS

OPTIONS = {"earliest": "earliest_field", "latest": "latest_field"}


def read_windows(fields: Fields, findings: Findings) -> dict[str, pd.Series]:
    """`earliest` and `latest`, as in Site. Faults go to `fields`."""
    if fields.settings.start is None:
        return dict.fromkeys(OPTIONS, _in_utc([None] * len(fields.has_ground)))
    zone = fields.settings.zone
    cells = {end: fields.cells(option) for end, option in OPTIONS.items()}
    shared = TimeReader.of([*cells["earliest"], *cells["latest"]])
    windows = {}
    for end, option in OPTIONS.items():
        own = TimeReader.of(cells[end])
        written = fields.parse(option, cells[end], (shared if own.day_first is None else own).read, None)
        name = getattr(fields.settings, option)
        if _holds_dates_as_midnights(cells[end]):
            written = [value and value.date() for value in written]
            if end == "latest":
                findings.note(f"Every time in {name} is 00:00, so each was read as a date: that whole day.")
        windows[end] = _in_utc([value and _moment(value, zone, closes=end == "latest") for value in written])
        unclear = fields.has_ground & [_is_unclear(value, zone) for value in written]
        if unclear.any():
            findings.note(
                f"{name} lies in an hour that the clocks skip or repeat for {fields.named(unclear)}. "
                "A skipped time was read as the moment of the change, and a repeated one "
                "so that the window is shorter."
            )
    earliest, latest = windows.values()
    _check_each(fields, cells, earliest, latest)
    _check_against_campaign(fields, earliest, latest, findings)
    return windows


def _in_utc(moments: list[Any]) -> pd.Series:
    return pd.Series(moments, dtype="datetime64[us, UTC]")


def _holds_dates_as_midnights(cells: list[Any]) -> bool:
    """Spreadsheets, pandas and some GIS formats store a date as its first moment."""
    filled = [cell for cell in cells if not is_blank(cell)]
    return bool(filled) and all(
        isinstance(cell, datetime) and not cell.tzinfo and cell.time() == time.min for cell in filled
    )


def _moment(written: date, zone: tzinfo, *, closes: bool) -> datetime:
    if isinstance(written, datetime):
        first, last = moments_of(written, zone)
        return first if closes else last
    return moments_of(datetime.combine(written + timedelta(days=closes), time.min), zone)[0]


def _is_unclear(written: date | None, zone: tzinfo) -> bool:
    return isinstance(written, datetime) and (
        is_skipped(written, zone) or len({*moments_of(written, zone)}) > 1
    )


def _check_each(fields: Fields, cells: dict[str, list[Any]], earliest: pd.Series, latest: pd.Series) -> None:
    settings = fields.settings
    is_empty = latest <= earliest
    is_distant = earliest > settings.local_start + timedelta(days=MOST_DAYS)
    for row in np.flatnonzero((is_empty | is_distant) & fields.has_ground):
        opens, closes = (quoted(cells[end][row]) for end in OPTIONS)
        if is_empty[row]:
            why = f"but {settings.latest_field} is {closes}. Its window must open before it closes"
        else:
            why = f"which is more than {MOST_DAYS:,} days after --start. Check the year"
        fields.faults.append(
            f"Parcel {fields.records.ids[row]}: {settings.earliest_field} is {opens}, {why}."
        )


def _check_against_campaign(
    fields: Fields, earliest: pd.Series, latest: pd.Series, findings: Findings
) -> None:
    """Nightly plans meet windows that have closed, so it is a fault only if no parcel is left."""
    settings, start = fields.settings, fields.settings.local_start
    missed = {f"closed before --start, {time_text(start, settings.zone)}": latest <= start}
    if settings.deadline is not None:
        deadline = settings.local(settings.deadline)
        missed[f"opens after --deadline, {time_text(deadline, settings.zone)}"] = earliest >= deadline
    sprayed = {how: rows & fields.has_ground for how, rows in missed.items()}
    texts = [f"The window of {fields.named(rows)} {how}." for how, rows in sprayed.items() if rows.any()]
    if texts and (np.any([*sprayed.values()], axis=0) == fields.has_ground).all():
        fields.faults.append(
            f"No parcel can be sprayed within its window. {' '.join(texts)} Check the dates."
        )
    else:
        for text in texts:
            findings.note(f"{text} Such a parcel is left out.")
