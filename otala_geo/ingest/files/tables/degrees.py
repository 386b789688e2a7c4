"""Latitudes and longitudes in decimal degrees, or in degrees, minutes and seconds."""

import re
from typing import Literal

from otala_geo.ingest.files.tables.numbers import CellError, parse_number

Axis = Literal["latitude", "longitude"]

HEMISPHERES = {"latitude": ("N", "S"), "longitude": ("E", "W")}
MAX_DEGREES = {"latitude": 90, "longitude": 360}  # some lists run from 0 to 360° east
MARKS = str.maketrans({"º": "°", "˚": "°", "−": "-", "–": "-", ",": "."} | dict.fromkeys('′’‘´`″”“"', "'"))
PART = r"\d{1,3}(?:\.\d+)?"
ANGLE = re.compile(
    rf"(?P<before>[NSEW]?) ?(?P<sign>[+-]?) ?(?P<degrees>{PART})"
    rf"(?:[°: -]{{1,3}}(?P<minutes>{PART})(?:[': -]{{1,3}}(?P<seconds>{PART}))?)?[°' ]*(?P<after>[NSEW]?)",
    re.ASCII,
)
# As on aeronautical charts: 451530N, 0194530.5E, or with minutes alone, 4515.5N.
PACKED = {
    axis: re.compile(rf"([NSEW]?)(\d{{{digits}}})(\d\d(?:\.\d+)?)(\d\d(?:\.\d+)?)?([NSEW]?)", re.ASCII)
    for axis, digits in (("latitude", 2), ("longitude", 3))
}
LETTERED = re.compile(rf"({PART}) ?d ?({PART}) ?m ?(?:({PART}) ?s)?", re.ASCII)


def parse_degrees(cell: object, axis: Axis) -> float:
    """Signed decimal degrees.

    >>> parse_degrees("12°30'36\\" S", "latitude"), parse_degrees("19,25", "longitude")
    (-12.51, 19.25)
    """
    value = _parse_text(cell, axis) if isinstance(cell, str) else parse_number(cell)
    if abs(value) > MAX_DEGREES[axis]:
        hint = "Are latitude and longitude swapped?" if abs(value) <= 180 else "For metres, use x and y."
        raise CellError(f"which is beyond {MAX_DEGREES[axis]}°. {hint}")
    return value


def _parse_text(cell: str, axis: Axis) -> float:
    text = " ".join(cell.translate(MARKS).split()).removeprefix("'")
    text = LETTERED.sub(lambda parts: " ".join(filter(None, parts.groups())), text).upper()
    if (packed := PACKED[axis].fullmatch(text)) and (packed[1] or packed[5]):
        text = " ".join(filter(None, packed.groups()))
    angle = ANGLE.fullmatch(text)
    if not angle:
        try:
            return parse_number(text, ".")
        except CellError:
            raise CellError(f"which is not a {axis}. Write it as 45.2583 or 45°15'30\"") from None

    parts = [part for part in (angle["degrees"], angle["minutes"], angle["seconds"]) if part]
    if any("." in part for part in parts[:-1]) or any(float(part) >= 60 for part in parts[1:]):
        raise CellError("but minutes and seconds must be under 60, and only the last part may have decimals")
    letter = angle["before"] + angle["after"]
    positive, negative = HEMISPHERES[axis]
    if letter not in ("", positive, negative):
        raise CellError(f"but a {axis} is {positive} or {negative}. Are latitude and longitude swapped?")
    if (angle["sign"], letter) in (("-", positive), ("+", negative)):
        raise CellError("whose sign and letter disagree")
    value = sum(float(part) / 60**place for place, part in enumerate(parts))
    return -value if angle["sign"] == "-" or letter == negative else value
