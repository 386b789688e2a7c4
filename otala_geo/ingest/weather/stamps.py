"""The moment at which each row of a weather table begins."""

from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime, time, tzinfo
from itertools import pairwise
from typing import Any

import pandas as pd

from otala_geo.errors import InputError
from otala_geo.ingest.files.tables.headings import key
from otala_geo.ingest.files.tables.numbers import CellError, is_blank
from otala_geo.ingest.files.tables.sheets import Row
from otala_geo.ingest.files.tables.table import Table
from otala_geo.ingest.findings import listed
from otala_geo.ingest.times.local import is_skipped, moments_of
from otala_geo.ingest.times.written import TimeReader, at_time
from otala_geo.ingest.weather.columns import UTC_ENDINGS


def read_stamps(table: Table, zone: tzinfo) -> pd.DataFrame:
    """For each row: `time` in UTC, and whether the clocks `skipped` it. Faults go to the table."""
    headings = [table.found[name][0].heading for name in ("time", "date") if name in table.found]
    if not headings:
        raise InputError(
            f"{table.name} has no column 'time'. Its columns are: {listed(filter(None, table.headings), 20)}."
        )
    if any(key(heading).endswith(UTC_ENDINGS) for heading in headings):
        zone = UTC
    written = _written(table)
    known = [stamp.replace(tzinfo=None) for stamp in written if stamp]
    newest_first = bool(known) and known[0] > known[-1]
    # Of two rows in the hour that the clocks repeat, the earlier in the file's order is the first hour's.
    again = pd.Series(written, dtype=object).duplicated(keep="last" if newest_first else "first")
    times = [
        stamp and moments_of(stamp, zone)[int(second)] for stamp, second in zip(written, again, strict=True)
    ]
    skipped = [stamp is not None and is_skipped(stamp, zone) for stamp in written]
    return pd.DataFrame({"time": pd.Series(times, dtype="datetime64[us, UTC]"), "skipped": skipped})


def _written(table: Table) -> list[datetime | None]:
    """From one column, or from a date and a time of day. A date holds for the rows below that have none."""
    column = "date" if "date" in table.found else "time"
    if len(table.found.keys() & {"time", "date"}) == 2 and _holds_dates(table, "time"):
        column = "time"
    has_hours = column == "date" and "time" in table.found
    reader = _reader(table, column)
    stamps: list[datetime | None] = []
    day = None
    for place, row in enumerate(table.rows):
        if not has_hours or not place or table.is_filled(row, column):
            day = table.parse(row, column, lambda cell, _: reader.read(cell))
        if day is None:
            stamps.append(None)
        else:
            stamps.append(_at_hour(table, row, day) if has_hours else _as_datetime(day))
    return stamps


def _at_hour(table: Table, row: Row, day: date) -> datetime | None:
    return table.parse(row, "time", lambda cell, _: at_time(day, cell))


def _as_datetime(value: date) -> datetime:
    return value if isinstance(value, datetime) else datetime.combine(value, time.min)


def _cells(table: Table, column: str) -> list[Any]:
    cells = (row[table.found[column][0].position] for _, row in table.rows)
    return [cell for cell in cells if not is_blank(cell)]


def _holds_dates(table: Table, column: str) -> bool:
    with suppress(CellError, IndexError):
        return (
            TimeReader(day_first=True).read(_cells(table, column)[0]).year > 1904
        )  # not a spreadsheet's dummy
    return False


def _reader(table: Table, column: str) -> TimeReader:
    """A forecast's days follow each other, which settles whether 01/06 and 02/06 have the day first."""
    cells = _cells(table, column)
    reader = TimeReader.of(cells)
    if reader.day_first is not None:
        return reader
    fitting = []
    for candidate in (replace(reader, day_first=True), replace(reader, day_first=False)):
        days = set()
        for cell in cells:
            with suppress(CellError):
                days.add(candidate.read(cell).toordinal())
        if len(days) > 1 and all(later - earlier < 7 for earlier, later in pairwise(sorted(days))):
            fitting.append((candidate, date.fromordinal(min(days))))
    if len(fitting) != 1:
        return reader
    ((reader, first),) = fitting
    table.findings.note(
        f"{table.name}: the dates were read with the {'day' if reader.day_first else 'month'} first, "
        f"so that they run on from {first}."
    )
    return reader
