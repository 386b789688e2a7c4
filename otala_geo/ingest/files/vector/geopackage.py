"""Vetting a GeoPackage before GDAL sees it."""

import re
import sqlite3
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from otala_geo.errors import InputError
from otala_geo.ingest.files.paths import files_of
from otala_geo.ingest.files.vector.definitions import DEFINITIONS_SQL
from otala_geo.ingest.files.vector.gdal import Dataset

# Indexes are the only virtual tables that keep their data inside the file.
INDEX_TABLE = re.compile(
    r"""CREATE VIRTUAL TABLE ("[^"]+"|'[^']+'|\w+) USING (rtree|fts\d) ?\(""", re.IGNORECASE
)


def vet_geopackage(path: Path, origin: str) -> Dataset:
    _query(path, origin, "SELECT 1 FROM gpkg_contents LIMIT 1")
    virtual = _query(
        path, origin, "SELECT name, sql FROM sqlite_master WHERE type = 'table' AND rootpage = 0"
    )
    for name, sql in virtual:
        if not INDEX_TABLE.match(str(sql)):
            raise InputError(
                f"{origin} has a virtual table, {name!r}, that may read other files. "
                "Export the layer that you need to a new GeoPackage."
            )
    return Dataset(
        path, "GPKG", origin, partial(_drawn, path, origin), crs_texts=partial(_crs_texts, path, origin)
    )


def _crs_texts(path: Path, origin: str, layer: str) -> list[str]:
    rows = _query(path, origin, DEFINITIONS_SQL)
    return [str(cell) for row in rows if str(row[0]).lower() == layer.lower() for cell in row]


def _drawn(path: Path, origin: str, info: dict[str, Any]) -> NDArray[np.int64]:
    if not info["fid_column"]:  # a view
        return np.zeros(0, dtype=np.int64)
    fid, table, shape = (
        '"{}"'.format(info[part].replace('"', '""')) for part in ("fid_column", "layer_name", "geometry_name")
    )
    rows = _query(path, origin, f"SELECT {fid} FROM {table} WHERE {shape} IS NOT NULL")
    return np.array([number for (number,) in rows], dtype=np.int64)


def _query(path: Path, origin: str, sql: str) -> list[Any]:
    # With no log to merge, `immutable` works in a read-only folder and leaves nothing beside the file.
    mode = "mode=ro" if len(files_of(path)) > 1 else "immutable=1"
    address = path.absolute().as_uri().replace("file://", "file:" if path.drive[:1] != "\\" else "file:////")
    try:
        with closing(sqlite3.connect(f"{address}?{mode}", uri=True)) as database:
            return database.execute(sql).fetchall()
    except (sqlite3.Error, UnicodeDecodeError) as error:
        raise InputError(f"{origin} is damaged, or is not a GeoPackage ({error}). Export it again.") from None
