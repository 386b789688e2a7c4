"""A user's table with its columns found, and its cells read with the row named in any fault."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from otala_geo.errors import InputError
from otala_geo.ingest.files.paths import name_of
from otala_geo.ingest.files.tables.columns import Column, Match, match_columns
from otala_geo.ingest.files.tables.headings import key, without_unit
from otala_geo.ingest.files.tables.numbers import (
    CellError,
    decimal_marks,
    is_ambiguous,
    is_blank,
    parse_number,
)
from otala_geo.ingest.files.tables.sheets import Row, Sheet, read_sheets
from otala_geo.ingest.files.tables.unit_row import headings_with_units, is_unit_row
from otala_geo.ingest.findings import Findings, listed, quoted
from otala_geo.settings import flag

Value = TypeVar("Value")

FAILED_FORMULA = re.compile(r"#N/A|#[A-Z/0]+[!?]|=.+")
MAX_CELL_NOTES = 3  # for each lenient column
TOTALS = frozenset(
    {"total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "totaal", "ukupno", "итого"}
)


def as_text(cell: object) -> str:
    """A cell as an id or a name: 12.0 is "12", as spreadsheets and shapefiles store whole numbers so."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else unicodedata.normalize("NFC", str(cell)).strip()


def cells_of(values: pd.Series) -> list[Any]:
    """A column as Python values, with None for every kind of missing one."""
    return list(values.astype(object).where(values.notna(), None))


@dataclass
class Table:
    """Reading a cell never raises: a bad one gives None, and a fault or, in a lenient column, a note."""

    name: str
    headings: list[str]
    found: dict[str, list[Match]]
    rows: list[Row]
    findings: Findings
    delimiter: str = ""
    faults: list[str] = field(default_factory=list)
    _unused_cells: Counter[str] = field(default_factory=Counter)

    def fault(self, row: Row, text: str) -> None:
        self.faults.append(self._about(row, text))

    def reject(self, row: Row, column: str, text: str) -> None:
        """Report a cell that cannot be used."""
        match = self.found[column][0]
        if not match.lenient:
            self.fault(row, text)
            return
        self._unused_cells[column] += 1
        if self._unused_cells[column] <= MAX_CELL_NOTES:
            self.findings.note(f"{self._about(row, text)} The value was NOT used.")
        else:
            self.findings.note(f"{self.name}: more values of {match.heading} do not fit, and were NOT used.")

    def text(self, row: Row, column: str) -> str:
        return as_text(row[1][self.found[column][0].position]) if column in self.found else ""

    def is_filled(self, row: Row, column: str) -> bool:
        return bool(self._filled(row, column))

    def parse(self, row: Row, column: str, parser: Callable[[Any, float], Value]) -> Value | None:
        """Read a cell that must be filled. `parser` takes it and its unit's factor."""
        filled = self._filled(row, column)
        if not filled:
            self.reject(row, column, f"{self.found[column][0].heading} is empty")
        elif len(filled) > 1:
            headings = " and ".join(match.heading for match in filled)
            self.reject(row, column, f"{headings} are both filled. Keep one")
        else:
            cell = row[1][filled[0].position]
            try:
                return parser(without_unit(cell, filled[0].heading), filled[0].factor)
            except CellError as error:
                is_formula = isinstance(cell, str) and FAILED_FORMULA.fullmatch(cell)
                why = "a formula with no result. Mend it, or type the value" if is_formula else error
                self.reject(row, column, f"{filled[0].heading} is {quoted(cell)}, {why}")
        return None

    def number(self, cell: object) -> float:
        """A cell's number, by this table's way of writing them. Raises CellError."""
        if not is_ambiguous(cell):
            return parse_number(cell)
        value = parse_number(cell, self._decimal_mark)
        if abs(value) >= 1000 or self._decimal_mark == ",":
            self.findings.note(f"{self.name}: {quoted(cell)} was read as {value:g}.")
        return value

    def as_frame(self) -> pd.DataFrame:
        """The cells under their headings. A column that holds only numbers is numeric."""

        def column(position: int) -> pd.Series:
            cells = [None if is_blank(row[position]) else row[position] for _, row in self.rows]
            try:
                numbers = [cell if cell is None else parse_number(cell, self._decimal_mark) for cell in cells]
            except CellError:
                return pd.Series([None if cell is None else as_text(cell) for cell in cells], dtype=object)
            return pd.Series(numbers, dtype=float)

        return pd.DataFrame({name: column(position) for position, name in enumerate(self.headings) if name})

    def unused_headings(self) -> list[str]:
        used = {match.position for matches in self.found.values() for match in matches}
        return [heading for position, heading in enumerate(self.headings) if heading and position not in used]

    def _about(self, row: Row, text: str) -> str:
        return f"{self.name}, row {row[0]}: {text}" + ("" if text[-1] in ".?" else ".")

    def _filled(self, row: Row, column: str) -> list[Match]:
        return [match for match in self.found.get(column, ()) if not is_blank(row[1][match.position])]

    @cached_property
    def _decimal_mark(self) -> str | None:
        def marks_in(lenient: bool) -> set[str]:
            # Names are no evidence: an aircraft may be called "1.5".
            return decimal_marks(
                cells[match.position]
                for column, matches in self.found.items()
                for match in matches
                if column not in ("id", "name", "airfields") and match.lenient == lenient
                for _, cells in self.rows
            )

        marks = marks_in(lenient=False) or marks_in(lenient=True)
        if not marks and self.delimiter == ",":
            return "."
        return marks.pop() if len(marks) == 1 else None


def read_table(
    source: Any, option: str, columns: Sequence[Column], encoding: str | None, findings: Findings
) -> Table:
    """Read a CSV file, an Excel workbook or a DataFrame. `option` is the setting that it was given for."""
    name = name_of(source, option)
    if isinstance(source, pd.DataFrame):
        frame = source.reset_index() if source.index.name not in (None, *source.columns) else source
        return frame_table(frame, range(1, len(frame) + 1), name, columns, findings)
    if not isinstance(source, Path):
        raise InputError(f"{flag(option)} must be a path or a DataFrame, not {type(source).__name__}.")
    sheet = choose_sheet(read_sheets(source, columns, encoding, findings), name, option, columns)
    return sheet_table(sheet, name, columns, findings)


def frame_table(
    frame: pd.DataFrame, numbers: Iterable[int], name: str, columns: Sequence[Column], findings: Findings
) -> Table:
    headings = [str(heading) for heading in frame.columns]
    by_column = [cells_of(values) for _, values in frame.items()]
    rows = [(number, [cells[place] for cells in by_column]) for place, number in enumerate(numbers)]
    return Table(name, headings, match_columns(headings, columns, name, findings), rows, findings)


def sheet_table(sheet: Sheet, name: str, columns: Sequence[Column], findings: Findings) -> Table:
    if not sheet.rows:
        raise InputError(f"{name} has no rows.")
    known, place = sheet.header(columns)
    header = sheet.rows[place][1]
    headings = [as_text(cell) for cell in header]
    if not known:
        raise InputError(
            f"{name} has no header that names its columns ({listed(column.name for column in columns)}). "
            f"It starts with {quoted((sheet.delimiter or ', ').join(headings))}."
        )
    rows = sheet.rows[place + 1 :]
    if rows and any(column.units for column in columns) and is_unit_row(rows[0][1]):
        (number, units), *rows = rows
        headings = headings_with_units(headings, units, columns, f"{name}, row {number}")
        findings.note(f"{name}, row {number}: read as the columns' units.")
    found = match_columns(headings, columns, name, findings)
    table = Table(name, headings, found, [], findings, sheet.delimiter)
    width = max(position for position, heading in enumerate(headings) if heading) + 1
    for row in rows:
        number, cells = row
        if cells == header or _is_comment(cells):
            continue
        if key(next(cell for cell in cells if cell is not None)) in TOTALS:
            findings.note(f"{name}, row {number}: left out, as it holds totals.")
        elif sheet.delimiter and any(cell is not None for cell in cells[width:]):
            table.fault(
                row,
                f"there are more cells than the header's {width}. "
                f"Put quotes round any cell that holds a {sheet.delimiter!r}",
            )
        else:
            table.rows.append((number, cells + [None] * (width - len(cells))))
    return table


def _is_comment(cells: list[Any]) -> bool:
    """A row that starts "# ", or the fence of a table that was pasted from Markdown. An id may be "#1"."""
    first = as_text(cells[0])
    return first.startswith("# ") or (first.startswith(("#", "```")) and not any(cells[1:]))


def choose_sheet(sheets: list[Sheet], name: str, option: str, columns: Sequence[Column]) -> Sheet:
    if not sheets:
        raise InputError(f"{name} has no visible sheet.")
    named = [sheet for sheet in sheets if key(sheet.title) == key(option)]
    candidates = named or sheets
    known = [sheet.header(columns)[0] for sheet in candidates]
    # Sheets of one kind differ in their optional columns, so any near the best is a rival.
    likely = [sheet for sheet, count in zip(candidates, known, strict=True) if count > max(known) / 2]
    if len(likely) > 1:
        raise InputError(
            f"{name} has several sheets that could be meant: {listed(sheet.title for sheet in likely)}. "
            f"Name the right one '{option}'."
        )
    return (likely or candidates)[0]
