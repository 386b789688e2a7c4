"""A weather file or frame as a table: a plain one, or Open-Meteo's reply in JSON, CSV or Excel."""

import json
from dataclasses import replace
from datetime import timedelta, timezone
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from otala_geo.errors import InputError
from otala_geo.ingest.files.paths import name_of, read_bytes, reading
from otala_geo.ingest.files.tables.columns import count_known
from otala_geo.ingest.files.tables.headings import key
from otala_geo.ingest.files.tables.numbers import CellError, is_blank, parse_number
from otala_geo.ingest.files.tables.sheets import Row, Sheet, read_sheets
from otala_geo.ingest.files.tables.table import Table, as_text, choose_sheet, read_table, sheet_table
from otala_geo.ingest.files.text import decode
from otala_geo.ingest.findings import Findings, quoted
from otala_geo.ingest.limits import MAX_FEATURES, MAX_TABLE_BYTES
from otala_geo.ingest.weather.columns import COLUMNS, VARIABLES

OFFSET = "utc_offset_seconds"
DEFAULT_UNITS = {"windspeed10m": "km/h", "temperature2m": "°C"}  # Open-Meteo's, for a reply that states none
ONE_PLACE = "holds the weather of several places. Save that of one, near the parcels."


class Saved(NamedTuple):
    """`zone` is the offset that an Open-Meteo reply states.

    It holds throughout, also if the clocks change.
    """

    table: Table
    zone: timezone | None = None


def open_weather(source: Any, encoding: str | None, findings: Findings) -> Saved:
    name = name_of(source, "weather")
    if isinstance(source, pd.DataFrame) and isinstance(source.index, pd.DatetimeIndex):
        has_own = count_known([*source.columns], COLUMNS[:2])
        source = source.reset_index(drop=True) if has_own else source.rename_axis("time")
    if not isinstance(source, Path):
        return Saved(read_table(source, "weather", COLUMNS, encoding, findings))
    with reading(source):
        data = read_bytes(source, name, MAX_TABLE_BYTES, "Keep only the days that you need.")
    if data[:200].translate(None, b"\0\xef\xbb\xbf\xfe\xff \t\r\n").startswith((b"{", b"[{", b"```json")):
        sheet, zone = _from_json(decode(data, name, encoding, findings), name)
    else:
        sheet = choose_sheet(read_sheets(source, COLUMNS, encoding, findings), name, "weather", COLUMNS)
        sheet, zone = _from_export(sheet, name)
    return Saved(sheet_table(_with_units_in_header(sheet, name), name, COLUMNS, findings), zone)


def _from_json(text: str, name: str) -> tuple[Sheet, timezone | None]:
    try:
        reply = json.loads(
            text.strip("\0\x1a` \t\r\n").removeprefix("json")
        )  # it may be pasted from Markdown
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON ({error}). Save the whole reply again.") from None
    replies = [one for one in (reply if isinstance(reply, list) else [reply]) if isinstance(one, dict)] or [
        {}
    ]
    reply = replies[0]
    if len(replies) > 1 and "hourly" in reply:
        raise InputError(f"{name} {ONE_PLACE}")
    if reply.get("error") and "reason" in reply:
        raise InputError(f"{name} holds no forecast, but Open-Meteo's error: {quoted(reply['reason'])}.")
    hourly, units = reply.get("hourly"), reply.get("hourly_units")
    if not isinstance(hourly, dict) or not isinstance(hourly.get("time"), list):
        raise InputError(
            f"{name} is not an hourly reply of Open-Meteo: it has no 'hourly' with a list 'time'. "
            "Ask for hourly values, or give a CSV or Excel table."
        )
    if (count := len(hourly["time"])) > MAX_FEATURES:
        raise InputError(f"{name} has more than {MAX_FEATURES:,} hours. Keep only those that you need.")
    headings = []
    for variable, values in hourly.items():
        if not isinstance(values, list) or len(values) != count:
            raise InputError(
                f"{name}: {quoted(variable)} does not have one value for each of the {count:,} times."
            )
        unit = (units.get(variable) if isinstance(units, dict) else None) or DEFAULT_UNITS.get(key(variable))
        headings.append(
            f"{variable} ({unit})" if unit and unit != "undefined" and variable != "time" else variable
        )
    rows = [(n, list(cells)) for n, cells in enumerate(zip(*hourly.values(), strict=True), 1)]
    filled = [row for row in rows if any(cell is not None for cell in row[1])]
    return Sheet("", [(0, headings), *filled]), _zone(reply[OFFSET], name) if OFFSET in reply else None


def _from_export(sheet: Sheet, name: str) -> tuple[Sheet, timezone | None]:
    """Open-Meteo's export starts with the place. Blocks of current, hourly and daily values follow."""
    first = [key(cell) for cell in sheet.rows[0][1]] if len(sheet.rows) > 1 else []
    if key(OFFSET) not in first or "time" in first:
        return sheet, None

    def is_values(row: Row) -> bool:
        return "time" not in map(key, row[1][:2])

    places = list(takewhile(is_values, sheet.rows[1:]))
    if len(places) > 1:
        raise InputError(f"{name} {ONE_PLACE}")
    blocks = [
        [row, *takewhile(is_values, sheet.rows[place + 1 :])]
        for place, row in enumerate(sheet.rows)
        if not is_values(row)
    ]
    hourly = max(
        blocks, key=lambda rows: (len(rows) > 2, count_known(rows[0][1], COLUMNS), len(rows)), default=[]
    )
    offset = dict(zip(first, places[0][1], strict=False)).get(key(OFFSET)) if places else None
    return replace(sheet, rows=hourly), _zone(offset, name)


def _zone(seconds: object, name: str) -> timezone:
    try:
        return timezone(timedelta(seconds=parse_number(seconds, ".")))
    except (CellError, ValueError, OverflowError):
        raise InputError(f"{name}: {OFFSET} is {quoted(seconds)}, which is no offset from UTC.") from None


def _with_units_in_header(sheet: Sheet, name: str) -> Sheet:
    """A row of units under the header, as "mph" under "wind", becomes part of it."""
    place = sheet.header(COLUMNS)[1]
    if len(sheet.rows) < place + 2:
        return sheet
    (number, headings), (below, cells) = sheet.rows[place : place + 2]
    filled = [as_text(cell) for cell in cells if not is_blank(cell)]
    if cells == headings or any(text[:1].isdigit() or text.startswith("#") for text in filled):
        return sheet
    merged, is_units = list(headings), False
    for position, (heading, cell) in enumerate(zip(headings, cells, strict=False)):
        for variable in VARIABLES:
            scales, unit = variable.scale_by_heading, variable.measure.scale_by_spelling.get(key(cell))
            if is_blank(cell) or key(heading) not in scales:
                continue
            is_units |= unit is not None
            if key(heading) in map(key, variable.stems.split()):
                merged[position] = f"{heading} ({cell})"
            elif unit not in (None, scales[key(heading)]):
                raise InputError(
                    f"{name}, row {below}: the unit under {quoted(heading)} is {quoted(cell)}. "
                    "Make the two agree."
                )
        if key(cell) in ("utc", "gmt"):
            merged[position] = f"{heading} ({cell})"
    return replace(sheet, rows=[(number, merged), *sheet.rows[place + 2 :]]) if is_units else sheet
