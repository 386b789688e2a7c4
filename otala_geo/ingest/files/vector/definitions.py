"""The CRS that a layer states, also where it is named by a code that is newer than pyproj's database."""

import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyogrio
import pyproj
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import CRSError

from otala_geo.ingest.findings import Findings, quoted

# A layer's row of a GeoPackage's table of CRSs. It has the CRS as WKT in one or two of its columns.
DEFINITIONS_SQL = "SELECT * FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id)"


def stated_crs(
    text: str, stored: Callable[[], list[str]], origin: str, findings: Findings
) -> pyproj.CRS | None:
    """`text` is GDAL's name for the CRS. `stored` gives any text that the file keeps about it."""
    with suppress(CRSError):
        return pyproj.CRS(text)
    crs = _first_wkt(stored()) or _first_wkt(_known_to_gdal(text))
    if crs is None:
        findings.note(f"{origin} names a CRS that is not known, {quoted(text)}, and does not define it.")
    return crs


def _first_wkt(texts: list[str]) -> pyproj.CRS | None:
    for text in texts:
        with suppress(CRSError):
            return pyproj.CRS.from_wkt(text)
    return None


def _known_to_gdal(code: str) -> list[str]:
    """pyogrio's GDAL has a database of its own, and shows a definition only by writing it to a file."""
    with TemporaryDirectory(prefix="otala-", ignore_cleanup_errors=True) as folder:
        path = Path(folder, "crs.gpkg")
        try:
            pyogrio.raw.write(path, np.empty(0, dtype=object), [], [], geometry_type="Point", crs=code)
        except (DataSourceError, DataLayerError):
            return []
        with closing(sqlite3.connect(path)) as database:
            return [str(cell) for row in database.execute(DEFINITIONS_SQL) for cell in row]
