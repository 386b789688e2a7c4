"""A GeoPackage seen as the SQLite database that it is."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from pyogrio.util import vsi_path

from otala_geo.domain.plan import FORMAT_VERSION
from otala_geo.errors import InputError

SQLITE_HEADER = b"SQLite format 3\0"


class NotAPlanError(InputError):
    """The file is something else."""


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def beside(path: Path, ending: str) -> Path:
    return path.with_name(path.name + ending)


def gdal_misreads(path: Path) -> bool:
    """Whether pyogrio would take the path for an address: to it, "!" marks a place inside an archive."""
    return vsi_path(str(path.absolute())) != str(path.absolute())


@contextmanager
def opened_plan(path: Path) -> Iterator[sqlite3.Connection]:
    """Open a plan of a format that we know, without changing it or leaving a file beside it."""
    try:
        with path.open("rb") as file:
            if file.read(len(SQLITE_HEADER)) != SQLITE_HEADER:
                raise NotAPlanError(f"{path} is not a GeoPackage, so not a plan written by otala.")
        # Merely reading a database in WAL mode makes a -wal, which would look like QGIS's.
        mode = "mode=ro" if beside(path.resolve(), "-wal").exists() else "immutable=1"
        with closing(sqlite3.connect(database_uri(path, mode), uri=True)) as db:
            _check_format(db, path)
            yield db
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    except sqlite3.Error as error:
        raise damaged(path, str(error)) from error


def damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} cannot be read as a plan: {cause}. Use another copy, or plan again.")


def tables(db: sqlite3.Connection) -> set[str]:
    return {name for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}


def column_types(db: sqlite3.Connection, table: str) -> dict[str, str]:
    """The declared type of each column but the primary key."""
    return {row[1]: row[2].upper() for row in db.execute(f"PRAGMA table_info({quoted(table)})") if not row[5]}


def database_uri(path: Path, query: str) -> str:
    # SQLite wants a network share's host in the path: file:////host/share.
    address = path.resolve().as_uri().removeprefix("file:")
    return f"file:{address if address.startswith('///') else '//' + address}?{query}"


def _check_format(db: sqlite3.Connection, path: Path) -> None:
    stated = None
    if {"gpkg_contents", "summary"} <= tables(db) and {"key", "value"} <= set(column_types(db, "summary")):
        stated = db.execute("SELECT value FROM summary WHERE key = 'format_version'").fetchone()
    if stated is None or not str(stated[0]).isdecimal():
        raise NotAPlanError(
            f"{path} is not a plan written by otala: it has no summary with a format_version."
        )
    if int(stated[0]) > FORMAT_VERSION:
        raise InputError(
            f"{path} is a plan of format {stated[0]}, and this otala knows formats up to {FORMAT_VERSION}. "
            "Upgrade otala."
        )
