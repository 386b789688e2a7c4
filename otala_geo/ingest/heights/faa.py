"""The FAA's Digital Obstacle File, in its fixed-width form."""

import re
from collections.abc import Callable
from pathlib import Path

import geopandas as gpd
import numpy as np

from otala_geo.domain.arrays import Bools, Floats
from otala_geo.domain.units import METRES_PER_FOOT
from otala_geo.ingest.files.paths import read_bytes
from otala_geo.ingest.files.text import decode
from otala_geo.ingest.findings import Findings, quoted, refuse_rows
from otala_geo.ingest.limits import MAX_TEXT_BYTES

_POSITION = re.compile(
    r"([ \d]\d) ([0-5 ]\d) ([0-6 ]\d\.\d\d)([NS]) ([ \d]{2}\d) ([0-5 ]\d) ([0-6 ]\d\.\d\d)([EW])"
)
_ID, _PLACE, _TYPE, _FEET_ABOVE_GROUND = slice(0, 9), slice(35, 61), slice(62, 81), slice(83, 88)
_HEADER = re.compile(r"\s*(CURRENCY DATE|LATITUDE|OAS#|-+\s*$|\x1a?$)")


def is_faa_file(path: Path) -> bool:
    """By its header, or by its first record where the header was cut off."""
    with path.open("rb") as file:
        start = file.read(2000).replace(b"\0", b"").decode("ascii", "ignore")
    has_header = re.search(r"^OAS#  +V ", start, re.MULTILINE)
    return bool(has_header or any(_POSITION.fullmatch(line[_PLACE]) for line in start.splitlines()))


def read_faa_file(path: Path, is_near: Callable[[Floats], Bools], findings: Findings) -> gpd.GeoDataFrame:
    """kind, name, height_m and a point, for the obstacles whose longitude and latitude are near."""
    data = read_bytes(path, path.name, MAX_TEXT_BYTES, "Give the file of your state.")
    lines, places, faults = [], [], []
    for number, line in enumerate(decode(data, path.name, "latin-1", findings).splitlines(), 1):
        position = _POSITION.fullmatch(line[_PLACE])
        feet = line[_FEET_ABOVE_GROUND].strip()
        if position and len(line) >= _FEET_ABOVE_GROUND.stop and (feet.isdecimal() or not feet):
            lines.append(line)
            places.append((_degrees(*position.groups()[4:]), _degrees(*position.groups()[:4])))
        elif not _HEADER.match(line):
            faults.append(
                f"{path.name}, line {number}: {quoted(line.strip())} is not a record of the FAA's file. "
                "An obstacle is never left out: download the file again, or mend the line."
            )
    refuse_rows(faults)
    lonlat = np.array(places).reshape(-1, 2)
    near = np.flatnonzero(is_near(lonlat))
    kept = [lines[row] for row in near]
    columns = {
        "kind": [line[_TYPE].strip().lower() or "obstacle" for line in kept],
        "name": [line[_ID].strip() for line in kept],
        "height_m": [int(line[_FEET_ABOVE_GROUND].strip() or 0) * METRES_PER_FOOT for line in kept],
    }
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(*lonlat[near].T), crs=4326)


def _degrees(degrees: str, minutes: str, seconds: str, side: str) -> float:
    return (int(degrees) + int(minutes) / 60 + float(seconds) / 3600) * (-1 if side in "SW" else 1)
