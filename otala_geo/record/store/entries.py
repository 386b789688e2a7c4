"""Adding an entry to the record, undoing it and restoring it. No row is ever deleted."""

import sqlite3
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from otala_geo.errors import InputError
from otala_geo.export.geopackage.database import quoted
from otala_geo.record.flights import Flight
from otala_geo.record.store.blobs import to_blob
from otala_geo.record.store.schema import LINE_COLUMNS

COUNTED = "entry IN (SELECT entry FROM entries WHERE undone IS NULL)"  # in SQL, of flights and sprayed


class Earlier(NamedTuple):
    """Passes of a flight that the record holds already."""

    entry: int
    date: str
    passes: range


def recorded_before(db: sqlite3.Connection, flight: Flight, date_is_stated: bool) -> list[Earlier]:
    """The same flight on the same date.

    Unless the user states the date, it is also the same if it was recorded from the same source under
    another date: a plan flown a day late, or an untimed one whose routes are named again tomorrow.
    """
    rows = db.execute(
        f'SELECT entry, date, first_pass, last_pass FROM flights WHERE "key" = ? AND {COUNTED} '
        "AND (date = ? OR (NOT ? AND source_date IS ?))",
        (flight.key, flight.date, date_is_stated, flight.source_date),
    )
    return [Earlier(entry, day, range(first, last + 1)) for entry, day, first, last in rows]


def add_entry(
    db: sqlite3.Connection, file: str, taken: str, flights: Sequence[Flight], crew: Mapping[str, str]
) -> int:
    """Store the flights as one entry, and return its number. `crew` is the pilot and the certificate."""
    entry = _insert(db, "entries", {"recorded": _now(), "file": file, "taken": taken})
    for flight in flights:
        facts = {name: value for name, value in vars(flight).items() if name not in ("areas", "is_part")}
        shared = {name: facts[name] for name in ("date", "aircraft_id", "unit", "route_id")}
        shared |= {"entry": entry, "flight": _insert(db, "flights", facts | {"entry": entry}), "undone": 0}
        shared |= {"source": "log" if flight.kind == "log" else "plan", **crew}
        for area in flight.areas:
            own = {name: value for name, value in vars(area).items() if name not in ("shape", "line")}
            line = dict(zip(LINE_COLUMNS, area.line, strict=True)) if area.line else {}
            _insert(db, "sprayed", {"geom": to_blob(area.shape), **own, **line, **shared})
    # A GIS measures the layer again where no extent is stated.
    db.execute(
        "UPDATE gpkg_contents SET min_x = NULL, min_y = NULL, max_x = NULL, max_y = NULL, "
        "last_change = strftime('%Y-%m-%dT%H:%M:%fZ', 'now') WHERE table_name = 'sprayed'"
    )
    return entry


def set_undone(db: sqlite3.Connection, entry: int, undone: bool) -> None:
    states = dict(db.execute("SELECT entry, undone IS NOT NULL FROM entries"))
    if entry not in states:
        raise InputError(f"The record has no entry {entry}. --list shows its entries.")
    if states[entry] == undone:
        raise InputError(f"Entry {entry} is {'undone already' if undone else 'not undone'}. See --list.")
    if not undone:
        _check_not_recorded_again(db, entry)
    db.execute("UPDATE entries SET undone = ? WHERE entry = ?", (_now() if undone else None, entry))
    db.execute("UPDATE sprayed SET undone = ? WHERE entry = ?", (undone, entry))


def _check_not_recorded_again(db: sqlite3.Connection, entry: int) -> None:
    again = db.execute(
        'SELECT other.entry FROM flights own JOIN flights other USING ("key", date) '
        f"WHERE own.entry = ? AND other.{COUNTED} "
        "AND own.first_pass <= other.last_pass AND other.first_pass <= own.last_pass",
        [entry],
    ).fetchone()
    if again:
        raise InputError(
            f"Flights of entry {entry} were recorded again in entry {again[0]}, and would count twice. "
            f"Undo entry {again[0]} first."
        )


def _insert(db: sqlite3.Connection, table: str, row: Mapping[str, Any]) -> int:
    """Columns are named, so any that the user has added are left to their defaults."""
    values = [
        value.encode(errors="backslashreplace").decode() if isinstance(value, str) else value
        for value in row.values()
    ]
    statement = f"INSERT INTO {table} ({', '.join(map(quoted, row))}) VALUES ({', '.join('?' * len(row))})"
    return int(db.execute(statement, values).lastrowid or 0)


def _now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")
