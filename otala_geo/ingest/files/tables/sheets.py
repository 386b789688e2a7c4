"""CSV files and Excel workbooks to grids of cells."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from otala_geo.errors import InputError
from otala_geo.ingest.files.archive import open_zip
from otala_geo.ingest.files.paths import read_bytes, reading
from otala_geo.ingest.files.tables.columns import Column, count_known
from otala_geo.ingest.files.text import decode
from otala_geo.ingest.findings import Findings
from otala_geo.ingest.limits import MAX_FEATURES, MAX_TABLE_BYTES, MAX_TABLE_CELLS, MAX_TEXT_BYTES

Row = tuple[int, list[Any]]  # the number that the user sees, and the cells

DELIMITERS = ",;\t| "
HEADER_WITHIN_ROWS = 30
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
QUOTED_NUMBER = re.compile(r"""['"‘“„] ?([+-]?[\d.,]+) ?['"’”“]""")
STATED_DELIMITER = re.compile(r'"?sep=(.)"?[\r\n]', re.IGNORECASE)


@dataclass(frozen=True)
class Sheet:
    """Rows that are not empty. A CSV file is one sheet with no title; a workbook's have no delimiter."""

    title: str
    rows: list[Row]
    delimiter: str = ""

    def header(self, columns: Sequence[Column]) -> tuple[int, int]:
        """How many known columns the likeliest header names, and its place among the rows."""
        known = [count_known(cells, columns) for _, cells in self.rows[:HEADER_WITHIN_ROWS]] or [0]
        return max(known), known.index(max(known))


def read_sheets(
    path: Path, columns: Sequence[Column], encoding: str | None, findings: Findings
) -> list[Sheet]:
    """The kind of file is told by its content, as exports are often misnamed."""
    with reading(path):
        data = read_bytes(path, path.name, MAX_TABLE_BYTES, "Keep only the rows that you need.")
        if data.startswith(b"PK\x03\x04"):
            with open_zip(path, path.name, MAX_TEXT_BYTES):
                return _workbook(_xlsx_sheets(data, path.name), path.name)
    if data.startswith(XLS_SIGNATURE):
        return _workbook(_xls_sheets(data, path.name), path.name)
    return [split_text(decode(data, path.name, encoding, findings), path.name, columns)]


def split_text(text: str, name: str, columns: Sequence[Column]) -> Sheet:
    """Split delimited text by whichever delimiter reveals the most known columns."""
    text = text.rstrip("\0\x1a")  # padding, and DOS's end-of-file mark
    if "\0" in text:
        raise InputError(f"{name} is not a table: it holds binary data. Give a CSV or Excel file.")
    stated = STATED_DELIMITER.match(text)

    def known_columns(delimiter: str) -> int:
        lines = filter(str.strip, re.split(r"[\r\n]+", text[:100_000]))
        rows = (line.split(delimiter) for line in islice(lines, HEADER_WITHIN_ROWS))
        return max((count_known(cells, columns) for cells in rows), default=0)

    delimiter = stated[1] if stated and stated[1] in DELIMITERS else max(DELIMITERS, key=known_columns)
    return Sheet("", _filled(_text_rows(text, name, delimiter), name), delimiter)


def _text_rows(text: str, name: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # An unclosed quote swallows the rows below it, which would then be lost in silence.
            if any("\n" in cell and cell.count(delimiter) > max(2, len(cells) - 2) for cell in cells):
                raise csv.Error("a quoted cell runs on over the next rows")
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f'{name}, row {line}: {error}. Look for a " that is not closed.') from None


def _filled(rows: Iterable[Row], name: str) -> list[Row]:
    kept: list[Row] = []
    cell_count = 0
    for number, raw in rows:
        cell_count += len(raw)
        if len(kept) > MAX_FEATURES or cell_count > MAX_TABLE_CELLS:
            raise InputError(
                f"{name} has more than {MAX_FEATURES:,} rows or {MAX_TABLE_CELLS:,} cells. "
                "Keep only those that you need."
            )
        cells = [_trimmed(cell) for cell in raw]
        if any(cell is not None for cell in cells):
            kept.append((number, cells))
    return kept


def _trimmed(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    text = cell.replace("\u200b", "").replace("\ufeff", "").strip()
    if text.startswith('="') and text.endswith('"'):  # how exports keep leading zeros from Excel
        text = text[2:-1]
    elif number := QUOTED_NUMBER.fullmatch(text):
        text = number[1]
    return text or None


def _workbook(sheets: Iterator[Sheet], name: str) -> list[Sheet]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that are not read
            return list(sheets)
    except InputError:
        raise
    except Exception as error:  # the Excel readers have no error type for damage
        raise InputError(
            f"{name} cannot be read as an Excel workbook ({error}). Save it again, as .xlsx or CSV."
        ) from None


def _xlsx_sheets(data: bytes, name: str) -> Iterator[Sheet]:
    import openpyxl

    values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    for sheet, twin in zip(values.worksheets, formulas.worksheets, strict=True):
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # some writers state a wrong size, which would cut rows off
            twin.reset_dimensions()
            rows = (list(map(_xlsx_value, *pair)) for pair in zip(sheet.rows, twin.rows, strict=True))
            yield Sheet(sheet.title, _filled(enumerate(rows, 1), name))


def _xlsx_value(cell: Any, twin: Any) -> Any:
    if cell.value is None and twin.data_type == "f" and cell.data_type != "str":
        return str(twin.value)  # a formula that was never worked out must not pass for an empty cell
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value


def _xls_sheets(data: bytes, name: str) -> Iterator[Sheet]:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO())
    for sheet in book.sheets():
        if not sheet.visibility:
            rows = ([value(cell) for cell in row] for row in sheet.get_rows())
            yield Sheet(sheet.name, _filled(enumerate(rows, 1), name))
