"""The record's tables as frames. Only the entries include what is undone."""

import sqlite3
from datetime import date, datetime

import geopandas as gpd
import pandas as pd

from otala_geo.errors import InputError
from otala_geo.export.geopackage.database import quoted
from otala_geo.ingest.crs.transform import WGS84
from otala_geo.ingest.shapes import polygons_of, repaired
from otala_geo.record.store.blobs import from_blobs
from otala_geo.record.store.entries import COUNTED

_TEXTS = ("parcel_id", "product", "aircraft_id", "pilot", "certificate", "customer")
_NUMBERS = ("area_ha", "quantity", "swath_m", "line_lon1", "line_lat1", "line_lon2", "line_lat2")
_OTHERS = ("date", "start", "end", "quantity_unit", "quantity_basis", "source", "unit", "route_id", "entry")
_FLIGHTS = ("flight", "kind", "date", "start", "end", "aircraft_id", "unit", "airfield_id", "plan", "sortie")


def read_sprayed(db: sqlite3.Connection, since: date | None = None) -> gpd.GeoDataFrame:
    """In WGS 84. Shapes that were edited are repaired, and one that was removed is None."""
    table = _counted(db, "sprayed", ("fid", *_TEXTS, *_NUMBERS, *_OTHERS, "geom"), since)
    shapes = repaired(polygons_of(from_blobs(table.pop("geom"))))
    table = table.assign(
        **{name: [str(text or "") for text in table[name]] for name in _TEXTS},
        **{name: pd.to_numeric(table[name], errors="coerce").astype(float) for name in _NUMBERS},
    )
    return gpd.GeoDataFrame(table, geometry=shapes, crs=WGS84)


def read_flights(db: sqlite3.Connection, since: date | None = None) -> pd.DataFrame:
    return _counted(db, "flights", _FLIGHTS, since)


def read_entries(db: sqlite3.Connection) -> pd.DataFrame:
    """Each entry, with the dates and the area of its flights."""
    return _frame(
        db.execute(
            "SELECT entry, recorded, file, taken, first_date, last_date, coalesce(area_ha, 0) AS area_ha, "
            "undone FROM entries "
            "LEFT JOIN (SELECT entry, min(date) AS first_date, max(date) AS last_date FROM flights "
            "GROUP BY entry) USING (entry) "
            "LEFT JOIN (SELECT entry, sum(area_ha) AS area_ha FROM sprayed GROUP BY entry) USING (entry) "
            "ORDER BY entry"
        )
    )


def _counted(
    db: sqlite3.Connection, table: str, columns: tuple[str, ...], since: date | None
) -> pd.DataFrame:
    # Without its table's name, SQLite would take a missing column's quoted name for text.
    names = ", ".join(f"{table}.{quoted(name)}" for name in columns)
    query = f"SELECT {names} FROM {table} WHERE {COUNTED} AND coalesce(date >= ?, 1) ORDER BY _rowid_"
    rows = _frame(db.execute(query, [since.isoformat()[:10] if since else ""]))
    for name in ("date", "start", "end"):
        _check_times(rows, name, table)
    return rows


def _check_times(rows: pd.DataFrame, name: str, table: str) -> None:
    parse = date.fromisoformat if name == "date" else datetime.fromisoformat
    for number, text in zip(rows.iloc[:, 0], rows[name], strict=True):
        try:
            if text is not None or name == "date":
                parse(text)
        except (TypeError, ValueError):
            raise InputError(
                f"The record's table {table}, row {number}: {name} is {text!r}. Write it as "
                f"{'2027-01-10' if name == 'date' else '2027-01-10T06:30:00-03:00'}."
            ) from None


def _frame(cursor: sqlite3.Cursor) -> pd.DataFrame:
    return pd.DataFrame(cursor.fetchall(), columns=[column[0] for column in cursor.description], dtype=object)
