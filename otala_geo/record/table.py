"""The table of applications: what was put on which parcel, when, by whom and for whom."""

import csv
from datetime import date, datetime
from pathlib import Path
from typing import Any

import pandas as pd

from otala_geo.domain.units import HECTARES_PER_ACRE, KG_PER_POUND, LITRES_PER_GALLON
from otala_geo.errors import InputError
from otala_geo.export.content.text import spreadsheet_text
from otala_geo.export.maps.palette import unit_label
from otala_geo.export.safe_write import check_not_input, replacing
from otala_geo.export.workbook.cells import Column, Table, write_tables
from otala_geo.record.store.database import reading
from otala_geo.record.store.read import read_sprayed

COLUMNS = (
    *("date", "start", "end", "parcel_id", "product", "quantity", "quantity_unit", "area_ha", "aircraft"),
    *("pilot", "certificate", "customer", "quantity_basis", "source", "route_id", "entry"),
)
_SUMMED = ("start", "end", "quantity", "area_ha")
_US_UNITS = {"L": ("gal", LITRES_PER_GALLON), "kg": ("lb", KG_PER_POUND)}


def applications(path: Path, since: date | None = None) -> pd.DataFrame:
    """A row for each sortie and parcel; of a log, for each day and parcel. What is not known is None."""
    with reading(path) as db:
        sprayed = read_sprayed(db, since)
    groups: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
    for row in sprayed.drop(columns="geometry").to_dict("records"):
        row["aircraft"] = unit_label(row["aircraft_id"], row["unit"]) if row["unit"] else row["aircraft_id"]
        groups.setdefault(tuple(row[name] for name in COLUMNS if name not in _SUMMED), []).append(row)
    merged = sorted(map(_merged, groups.values()), key=lambda row: (row["date"], row["start"] or ""))
    return pd.DataFrame(merged, columns=list(COLUMNS), dtype=object)


def _merged(rows: list[dict[str, Any]]) -> dict[str, Any]:
    def instant(text: str) -> float:
        return datetime.fromisoformat(text).timestamp()

    totals = {name: sum(row[name] for row in rows) for name in ("quantity", "area_ha")}
    starts, ends = ([row[name] for row in rows if row[name]] for name in ("start", "end"))
    return rows[0] | {
        "start": min(starts, key=instant, default=None),
        "end": max(ends, key=instant, default=None),
        **{name: None if pd.isna(total) else total for name, total in totals.items()},
    }


def write_table(record: Path, path: Path, since: date | None, units: str) -> int:
    """Write the applications as CSV or XLSX, whole or not at all. Returns the number of rows."""
    writers = {".csv": _write_csv, ".xlsx": _write_xlsx}
    check_not_input(path, [record])
    if path.suffix.lower() not in writers:
        raise InputError(f"The table's name must end in .csv or .xlsx, which {path} does not.")
    if not isinstance(since, date | None):
        raise InputError(f"since is {since!r}, but must be a datetime.date.")
    if units not in ("metric", "us"):
        raise InputError(f"--units is {units!r}, but must be metric or us.")
    rows = applications(record, since).to_dict("records")
    headings = ["area_ac" if units == "us" and name == "area_ha" else name for name in COLUMNS]
    cells = [
        [_rounded(value) for value in (_in_us_units(row) if units == "us" else row).values()] for row in rows
    ]
    with replacing(path) as draft:
        writers[path.suffix.lower()](draft, [headings, *cells])
    return len(rows)


def _in_us_units(row: dict[Any, Any]) -> dict[Any, Any]:
    unit, size = _US_UNITS.get(row["quantity_unit"], (row["quantity_unit"], 1))
    return row | {
        "quantity": row["quantity"] and row["quantity"] / size,
        "quantity_unit": unit,
        "area_ha": row["area_ha"] and row["area_ha"] / HECTARES_PER_ACRE,
    }


def _rounded(value: Any) -> Any:
    return round(value, 3) if isinstance(value, float) else value


def _write_csv(path: Path, rows: list[list[Any]]) -> None:
    # Without the byte-order mark, Excel takes UTF-8 for the local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(
            [spreadsheet_text(value) if isinstance(value, str) else value for value in row] for row in rows
        )


def _write_xlsx(path: Path, rows: list[list[Any]]) -> None:
    table = Table("applications", [Column(heading) for heading in rows[0]], rows[1:])
    write_tables(path, [table], "Applications of an otala record")
