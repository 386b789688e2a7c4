"""Dates and times as people, spreadsheets and GIS programs save them."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone
from typing import Self

import numpy as np

from otala_geo.ingest.files.tables.numbers import CellError
from otala_geo.ingest.files.tables.table import as_text
from otala_geo.settings.clock import YEARS

MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
SPREADSHEET_DAY_0 = datetime(1899, 12, 30)
LONGEST_TEXT = 60
NOT_A_DATE = "which is not a date. Write it as 2027-05-10, or with a time as 2027-05-10 06:00"
NOT_A_TIME = "but its time of day cannot be read. Write it as 06:00, or with an offset as 06:00+02:00"

_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_THEN = r"(?:(?:\.?,? (?:at |- )?|[t_])(?P<clock>\d.*)|\.?)"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_EITHER_ORDER = re.compile(rf"(?P<first>\d\d?)(?P<by>[-/.]) ?(?P<second>\d\d?)(?P=by) ?{_YEAR}{_THEN}")
_ONE_ORDER = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<year>\d{{4}})[-/.] ?(?P<month>\d\d?|[a-z]{{3,9}})[-/.] ?{_DAY}{_THEN}",
        r"(?P<year>(?:19|2[01])\d\d)(?P<month>\d\d)(?P<day>\d\d)(?:[t _]?(?P<clock>\d\d.*))?",
        rf"{_DAY}\.?[-/ ]?(?P<month>[a-z]{{3,9}})\.?,?[-/ ]?{_YEAR}{_THEN}",
        rf"(?P<month>[a-z]{{3,9}})\.?[- ]{_DAY},?[- ]{_YEAR}{_THEN}",
    )
]
_CLOCK = re.compile(
    r"""(?P<hour>\d\d?) (?:[:.h]?(?P<minute>\d\d) (?:[:.]?(?P<second>\d\d)(?:[.,]\d+)?)? )? \ ?h?
    \ ?(?:(?P<half>[ap])\.?\ ?m\.?)?
    \ ?(?P<utc>z|utc|gmt)? \ ?(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?)?""",
    re.VERBOSE,
)
_DATE_AND_HOUR = re.compile(r"20\d\d(0[1-9]|1[0-2])[0-3]\d[0-2]\d")


@dataclass(frozen=True)
class TimeReader:
    """Reads the cells of one column.

    day_first: whether 03/04/2027 is in April; None where the column does not settle it.
    unix_seconds: whether ten digits count the seconds since 1970, and are not a date and hour as 2027051006.
    """

    day_first: bool | None = None
    unix_seconds: bool = True

    @classmethod
    def of(cls, cells: Iterable[object]) -> Self:
        texts = {_tidy(cell) for cell in cells if not isinstance(cell, date)}
        dates = [parts for text in texts if (parts := _EITHER_ORDER.fullmatch(text))]
        pairs = [(int(parts["first"]), int(parts["second"])) for parts in dates]
        orders = {first > 12 for first, second in pairs if min(first, second) <= 12 < max(first, second)}
        if not orders and all(parts["by"] == "." for parts in dates):
            orders = {True}
        ten_digits = [text for text in texts if len(text) == 10 and text.isdigit()]
        return cls(
            orders.pop() if len(orders) == 1 else None, not all(map(_DATE_AND_HOUR.fullmatch, ten_digits))
        )

    def read(self, cell: object) -> date | datetime:
        """A date, or a date and time with whatever offset it states. Raises CellError.

        >>> str(TimeReader().read("10 May 2027 6:30 PM")), str(TimeReader().read(20270510))
        ('2027-05-10 18:30:00', '2027-05-10')
        """
        if isinstance(cell, np.datetime64):
            cell = cell.astype("datetime64[s]").item()
        if isinstance(cell, datetime):  # pandas' own kind counts nanoseconds, and adds days differently
            value: date = datetime.fromisoformat(cell.isoformat(timespec="seconds"))
        else:
            value = cell if isinstance(cell, date) else self._from_text(_tidy(cell))
        if value.year not in YEARS:
            raise CellError(f"but the year must be from {YEARS[0]} to {YEARS[-1]}")
        return value

    def _from_text(self, text: str) -> date | datetime:
        if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):  # a spreadsheet's count of days
            moment = SPREADSHEET_DAY_0 + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))
            return moment.date() if text.isdigit() else moment
        if re.fullmatch(r"[1-4]\d{12}", text) or (self.unix_seconds and re.fullmatch(r"[1-4]\d{9}", text)):
            return datetime.fromtimestamp(int(text[:10]), UTC)
        if parts := _EITHER_ORDER.fullmatch(text):
            if parts["by"] == "-" and len(parts["year"]) == 2:  # the year could as well stand first
                raise CellError("but its year needs four digits. Write it as 2027-05-10")
            day, month = self._day_and_month(int(parts["first"]), int(parts["second"]))
        elif parts := next(filter(None, (pattern.fullmatch(text) for pattern in _ONE_ORDER)), None):
            day, month = int(parts["day"]), _month(parts["month"])
        else:
            raise CellError(NOT_A_DATE)
        try:
            found = date(int(parts["year"]) + 2000 * (len(parts["year"]) == 2), month, day)
        except ValueError:
            raise CellError("but the calendar has no such day") from None
        return at_time(found, parts["clock"]) if parts["clock"] and found.year in YEARS else found

    def _day_and_month(self, first: int, second: int) -> tuple[int, int]:
        if max(first, second) > 12 or first == second or not min(first, second):
            return max(first, second), min(first, second)
        if self.day_first is None:
            one, other = (f"{d} {MONTHS[m - 1].title()}" for d, m in ((first, second), (second, first)))
            raise CellError(
                f"which could mean {one} or {other}, and the other dates do not settle it. "
                "Write the year first, as in 2027-05-10"
            )
        return (first, second) if self.day_first else (second, first)


def at_time(day: date, cell: object) -> datetime:
    """That day at a time such as 6, 0600, 6:00 AM or 06:00+02:00. 24:00 is its end. Raises CellError."""
    midnight = datetime.combine(day, time.min)
    if isinstance(cell, datetime | time):  # a spreadsheet's time may come with a dummy date
        cell = (cell.timetz() if isinstance(cell, datetime) else cell).isoformat(timespec="seconds")
    elif isinstance(cell, float) and 0 < cell < 1:  # or as a share of the day
        cell = timedelta(seconds=round(cell * 86_400))
    if isinstance(cell, timedelta) and 0 <= cell.total_seconds() <= 86_400:
        return midnight + timedelta(seconds=cell.total_seconds())
    if not (parts := _CLOCK.fullmatch(_tidy(cell))):
        raise CellError(NOT_A_TIME)
    hour, minute, second, hours, minutes = (
        int(parts[name] or 0) for name in ("hour", "minute", "second", "hours", "minutes")
    )
    if parts["half"] and 1 <= hour <= 12:
        hour = hour % 12 + 12 * (parts["half"] == "p")
    elif parts["half"] and (hour > 12) != (parts["half"] == "p"):
        raise CellError(NOT_A_TIME)
    if max(minute, second) > 59 or (hour, minute, second) > (24, 0, 0) or hours > 14:
        raise CellError(NOT_A_TIME)
    offset = timedelta(hours=hours, minutes=minutes) * (-1 if parts["sign"] == "-" else 1)
    zone = timezone(offset) if parts["utc"] or parts["sign"] else None
    return (midnight + timedelta(hours=hour, minutes=minute, seconds=second)).replace(tzinfo=zone)


def _month(text: str) -> int:
    with suppress(StopIteration):
        return int(text) if text.isdigit() else next(n for n, m in enumerate(MONTHS, 1) if m.startswith(text))
    raise CellError(NOT_A_DATE)


def _tidy(cell: object) -> str:
    text = unicodedata.normalize("NFKC", as_text(cell)[: LONGEST_TEXT + 1]).lower().strip("'\"")
    text = " ".join(re.sub("[−–‐]", "-", text).split())
    return _WEEKDAY.sub("", text) if text.isascii() and len(text) <= LONGEST_TEXT else "?"
