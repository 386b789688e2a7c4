"""Shapes as a GeoPackage stores them: a header, an optional envelope, and WKB."""

import sqlite3
import struct
from collections.abc import Iterable
from functools import partial

import shapely

from otala_geo.ingest.shapes import Shapes, as_shapes
from otala_geo.record.store.schema import SRS_ID

_HEADER_BYTES = 8
_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)  # by bits 1 to 3 of the header's flags
_LITTLE_ENDIAN_WITH_ENVELOPE = 0b11


def to_blob(polygons: shapely.Geometry) -> bytes:
    west, south, east, north = polygons.bounds
    header = struct.pack("<2sBBi4d", b"GP", 0, _LITTLE_ENDIAN_WITH_ENVELOPE, SRS_ID, west, east, south, north)
    return header + bytes(shapely.to_wkb(shapely.multipolygons(shapely.get_parts(polygons))))


def from_blobs(blobs: Iterable[object]) -> Shapes:
    """None for each that holds no shape."""

    def wkb(blob: object) -> bytes | None:
        if not isinstance(blob, bytes) or len(blob) < _HEADER_BYTES:
            return None
        return blob[_HEADER_BYTES + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :]

    return as_shapes(shapely.from_wkb(as_shapes([wkb(blob) for blob in blobs]), on_invalid="ignore"))


def add_index_functions(db: sqlite3.Connection) -> None:
    """The triggers of a spatial index, which the user may add in QGIS, call these."""

    def bound(side: int, blob: bytes) -> float:
        return float(shapely.bounds(from_blobs([blob]))[0, side])

    for side, name in enumerate(("ST_MinX", "ST_MinY", "ST_MaxX", "ST_MaxY")):
        db.create_function(name, 1, partial(bound, side))
    db.create_function("ST_IsEmpty", 1, lambda blob: not from_blobs([blob])[0])
