"""Points given as columns of a table: latitude and longitude, or x and y."""

import numpy as np
import pyproj

from otala_geo.errors import InputError
from otala_geo.ingest.crs.transform import WGS84, Points, parse_crs, resolve_crs
from otala_geo.ingest.files.tables.columns import Column
from otala_geo.ingest.files.tables.degrees import parse_degrees
from otala_geo.ingest.files.tables.numbers import is_ambiguous, parse_number
from otala_geo.ingest.files.tables.table import Table
from otala_geo.ingest.findings import listed
from otala_geo.settings import flag

POSITION_COLUMNS = (
    Column("latitude", synonyms=("lat", "latitude_deg", "lat_deg", "lat_dd", "latitude_dms")),
    Column(
        "longitude", synonyms=("lon", "lng", "long", "longitude_deg", "lon_deg", "lon_dd", "longitude_dms")
    ),
    Column("x", synonyms=("easting", "east", "x_m")),
    Column("y", synonyms=("northing", "north", "y_m")),
)


def read_positions(table: Table, given: str | None, option: str) -> tuple[Points, pyproj.CRS]:
    """Each row's position, NaN where it has a fault, and their CRS. `given` is the value of `option`."""
    crs = parse_crs(given, option) if given else None
    has_degrees = {"latitude", "longitude"} <= table.found.keys()
    has_grid = {"x", "y"} <= table.found.keys()
    if has_grid and (crs is not None or not has_degrees):
        in_degrees = crs is None or crs.is_geographic

        def coordinate(cell: object, _: float) -> float:
            # Degrees have no thousands, so "45,123" is in no doubt.
            if in_degrees and is_ambiguous(cell):
                return parse_number(str(cell).replace(",", "."), ".")
            return table.number(cell)

        points = np.array(
            [[table.parse(row, axis, coordinate) for axis in "xy"] for row in table.rows], float
        )
        points = points.reshape(-1, 2)
        return points, resolve_crs(points, None, given, option, table.name, table.findings)
    if not has_degrees:
        raise InputError(
            f"{table.name} needs the columns latitude and longitude, or x and y with {flag(option)}. "
            f"Its columns are: {listed(filter(None, table.headings), 20)}."
        )
    degrees = [
        (
            table.parse(row, "longitude", lambda cell, _: parse_degrees(cell, "longitude")),
            table.parse(row, "latitude", lambda cell, _: parse_degrees(cell, "latitude")),
        )
        for row in table.rows
    ]
    if crs is not None and not crs.is_geographic:
        table.findings.note(
            f"{table.name} gives latitude and longitude, so {flag(option)} was not used for it."
        )
    return np.array(degrees, float).reshape(-1, 2), crs if crs is not None and crs.is_geographic else WGS84
