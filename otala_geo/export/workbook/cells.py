"""Tables as the sheets of an Excel workbook, in which text stays text."""

import re
import textwrap
import zipfile
import zlib
from collections.abc import Sequence
from datetime import date, datetime, time
from pathlib import Path
from typing import Any, NamedTuple

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.properties import PageSetupProperties

from otala_geo.export.content.text import printable

_LONGEST_TEXT = 32_767  # that a cell holds
_WIDEST_COLUMN = 32  # characters
_PADDING = 3
_LINE_POINTS, _TALLEST_ROW_POINTS = 15, 405
_LETTERS_ON_A_PORTRAIT_PAGE = 100
_READ_AS_A_CODE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel would show _x0041_ as A
_WRAPPED, _TOP = Alignment("left", "top", wrap_text=True, indent=1), Alignment(vertical="top")
_TIME_FORMATS = {datetime: "yyyy-mm-dd hh:mm", date: "ddd yyyy-mm-dd", time: "hh:mm"}


class Column(NamedTuple):
    """`number_format` is Excel's. An `optional` column is left out where all its cells are empty."""

    heading: str
    number_format: str = "General"
    optional: bool = False


class Table(NamedTuple):
    """An empty cell is None or ""."""

    name: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    widest_column: int = _WIDEST_COLUMN


def write_tables(path: Path, tables: Sequence[Table], subject: str, footer: str = "") -> None:
    """`subject` marks the kind of workbook, for `is_unedited`. `footer` is printed on each page."""
    book = openpyxl.Workbook(write_only=True)
    book.properties.creator, book.properties.subject = "otala", subject
    for table in tables:
        sheet = book.create_sheet(table.name)
        sheet.oddFooter.left.text, sheet.oddFooter.right.text = footer, "&A, page &P of &N"
        _fill(sheet, table)
    book.save(path)


def is_unedited(path: Path, subject: str) -> bool:
    """Whether otala wrote this workbook, and no spreadsheet program has saved it since."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open("docProps/core.xml") as file:
            properties = file.read(10_000)
    except (OSError, KeyError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return False
    return f">{subject}<".encode() in properties and b"lastModifiedBy" not in properties


def _fill(sheet: Any, table: Table) -> None:
    shown = [
        (index, column)
        for index, column in enumerate(table.columns)
        if not column.optional or any(row[index] not in (None, "") for row in table.rows)
    ]
    widths = [min(_width(column, [row[i] for row in table.rows]), table.widest_column) for i, column in shown]
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(shown))}{len(table.rows) + 1}"
    sheet.page_setup.orientation = "landscape" if sum(widths) > _LETTERS_ON_A_PORTRAIT_PAGE else "portrait"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.fitToHeight = 0
    sheet.print_options.gridLines = True
    sheet.page_margins = PageMargins(left=0.4, right=0.4, top=0.5, bottom=0.8)
    # Not every program makes a row as tall as its wrapped text.
    for number, row in enumerate([[column.heading for column in table.columns], *table.rows], 1):
        texts = (
            (row[i], width) for (i, _), width in zip(shown, widths, strict=True) if isinstance(row[i], str)
        )
        lines = max((len(textwrap.wrap(text, width - _PADDING)) for text, width in texts), default=1)
        if lines > 1:
            sheet.row_dimensions[number].height = min(lines * _LINE_POINTS, _TALLEST_ROW_POINTS)

    headings = [_cell(sheet, column.heading, column) for _, column in shown]
    for cell in headings:
        cell.font, cell.fill = Font("Calibri", 11, bold=True), PatternFill("solid", fgColor="DFEEE8")
    sheet.append(headings)
    for row in table.rows:
        sheet.append([_cell(sheet, row[index], column) for index, column in shown])


def _width(column: Column, values: list[Any]) -> int:
    """A heading may wrap between its words."""

    def letters(value: Any) -> int:
        if isinstance(value, float):
            return len(f"{value:,.2f}")
        return len(_TIME_FORMATS.get(type(value)) or str(value or ""))

    return max(*map(len, column.heading.split()), *map(letters, values), 5) + _PADDING


def _cell(sheet: Any, value: Any, column: Column) -> Any:
    if value is None or value == "":
        return None
    if not isinstance(value, str):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format, cell.alignment = _TIME_FORMATS.get(type(value), column.number_format), _TOP
        return cell
    text = _READ_AS_A_CODE.sub("_x005F_", printable(value))
    cell = WriteOnlyCell(sheet, text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 3] + "...")
    cell.data_type, cell.quotePrefix = "s", True  # no formula or number, even after the cell is edited
    cell.alignment = _WRAPPED
    return cell
