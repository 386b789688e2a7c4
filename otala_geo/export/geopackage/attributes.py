"""The user's own parcel attributes, stored through SQL.

pyogrio would write bytes, dates and lists as Python's text for them, and would read whole numbers with
gaps as floats, which changes a long cadastral number.
"""

import json
import sqlite3
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pandas as pd

from otala_geo.export.geopackage.database import column_types, quoted

_WHOLE_TYPES = ("INTEGER", "INT", "MEDIUMINT", "SMALLINT", "TINYINT")
_REAL_TYPES = ("REAL", "DOUBLE", "FLOAT")


def add_attributes(db: sqlite3.Connection, attributes: pd.DataFrame) -> None:
    """Append the columns to the `parcels` layer, row for row."""
    if attributes.columns.empty:
        return
    names, columns = [quoted(str(name)) for name in attributes.columns], []
    for name, (_, column) in zip(names, attributes.items(), strict=True):
        declared, values = _stored(column)
        db.execute(f"ALTER TABLE parcels ADD COLUMN {name} {declared}")
        columns.append(values)
    # The spatial index's triggers name GDAL's functions. They fire only if a geometry or a key changes.
    for function in ("ST_IsEmpty", "ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY"):
        db.create_function(function, 1, lambda _: None)
    db.executemany(
        f"UPDATE parcels SET {', '.join(f'{name} = ?' for name in names)} WHERE {_key(db)} = ?",
        zip(*columns, range(1, len(attributes) + 1), strict=True),
    )


def read_attributes(db: sqlite3.Connection, names: list[str]) -> dict[str, pd.Series]:
    if not names:
        return {}
    declared = column_types(db, "parcels")
    rows = db.execute(f"SELECT {', '.join(map(quoted, names))} FROM parcels ORDER BY {_key(db)}").fetchall()
    return {name: _restored(declared[name], [row[i] for row in rows]) for i, name in enumerate(names)}


def _key(db: sqlite3.Connection) -> str:
    return quoted(db.execute("SELECT name FROM pragma_table_info('parcels') WHERE pk").fetchone()[0])


def _stored(column: pd.Series) -> tuple[str, list[Any]]:
    """The column's GeoPackage type, and its values as SQLite takes them."""
    present = column.notna().to_numpy()
    values = column[present].astype(object).tolist()
    kind = pd.api.types.infer_dtype(values) if values else _kind_of_empty(column)
    if kind == "boolean":
        declared, values = "BOOLEAN", [int(value) for value in values]
    elif kind == "integer" and all(-(2**63) <= value < 2**63 for value in values):
        declared, values = "INTEGER", [int(value) for value in values]
    elif kind in ("floating", "mixed-integer-float"):
        declared, values = "REAL", [float(value) for value in values]
    elif kind == "bytes":
        declared = "BLOB"
    elif kind in ("date", "datetime") and all(map(_is_whole_day, values)):
        declared, values = "DATE", [value.isoformat()[:10] for value in values]
    elif kind == "datetime":
        declared, values = "DATETIME", [_instant(value) for value in values]
    else:
        declared, values = "TEXT", [_text(value) for value in values]
    remaining = iter(values)
    return declared, [next(remaining) if here else None for here in present]


def _kind_of_empty(column: pd.Series) -> str:
    kinds = {"b": "boolean", "i": "integer", "u": "integer", "f": "floating", "M": "date"}
    return kinds.get(column.dtype.kind, "string")


def _is_whole_day(value: Any) -> bool:
    return not isinstance(value, datetime) or (value.tzinfo is None and value.time() == datetime.min.time())


def _instant(value: datetime) -> str:
    """In UTC, as the standard wants; but a time with no zone is not given one."""
    digits = "microseconds" if value.microsecond % 1000 else "milliseconds"
    value = value.astimezone(UTC) if value.tzinfo else value
    return value.isoformat(timespec=digits).replace("+00:00", "Z")


def _text(value: Any) -> str:
    if isinstance(value, list | tuple | dict | np.ndarray):
        value = json.dumps(value, ensure_ascii=False, default=lambda v: getattr(v, "tolist", v.__str__)())
    return str(value).encode(errors="backslashreplace").decode()


def _restored(declared: str, values: list[Any]) -> pd.Series:
    gaps = None in values
    try:
        if declared == "BOOLEAN":
            return pd.Series(values, dtype="boolean" if gaps else "bool")
        if declared in _WHOLE_TYPES:
            return pd.Series(values, dtype="Int64" if gaps else "int64")
        if declared in _REAL_TYPES:
            return pd.Series(values, dtype="float64")
        if declared in ("DATE", "DATETIME"):
            return pd.to_datetime(pd.Series(values, dtype=object), format="ISO8601")
    except (TypeError, ValueError):
        pass  # times with and without a zone in one column, or an edit against the type: keep as stored
    return pd.Series(values)
