"""Opening the record.

A plan is replaced by renaming a new file over it. That would lose what another writer, or QGIS, adds to a
record meanwhile. So the record is changed in place, under SQLite's locks and journal.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from otala_geo.errors import InputError, OtalaError, OutputError
from otala_geo.export.geopackage.database import SQLITE_HEADER, beside, database_uri, tables
from otala_geo.export.safe_write import cannot_write, check_writable, followed, lacks_locks
from otala_geo.ingest.limits import MAX_RECORD_BYTES, size_text
from otala_geo.record.store.blobs import add_index_functions
from otala_geo.record.store.schema import FORMAT_TABLE, FORMAT_VERSION, create_record

WAIT_S = 60.0  # for another program's transaction to end


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """One unchanging view of the record.

    An empty file, as a killed first write leaves, is an empty record.
    """
    _check_exists(path)
    _check_header(path)
    try:
        # It is opened for writing where that is allowed, so that SQLite can roll back a killed write.
        with closing(_connect(path, "immutable=1" if _is_read_without_locks(path) else "mode=rw")) as db:
            db.execute("BEGIN")
            if tables(db):
                _check_format(db, path)
                yield db
                return
        with closing(sqlite3.connect(":memory:")) as db:
            create_record(db)
            yield db
    except sqlite3.Error as error:
        raise _failure(path, error, writing=False) from error


@contextmanager
def changing(path: Path, *, create: bool = False) -> Iterator[sqlite3.Connection]:
    """The record, locked against other writers. What the block does is stored whole, or not at all."""
    if not create:
        _check_exists(path)
    check_writable(followed(path))
    if path.exists():
        _check_header(path)
    elif path.suffix.lower() != ".gpkg":
        raise InputError(f"The record is a GeoPackage, so its name must end in .gpkg, which {path} does not.")
    if lacks_locks(followed(path).parent):
        raise OutputError(
            f"Cannot write {path}: its disk has no file locks, so two programs could damage the record. "
            "Keep it on a local disk."
        )
    try:
        with closing(_connect(path, "mode=rwc")) as db:
            add_index_functions(db)
            db.execute("PRAGMA synchronous = EXTRA")
            db.execute("BEGIN IMMEDIATE")
            if tables(db):
                _check_format(db, path)
            else:
                create_record(db)
            size_before = _size_bytes(db)
            yield db
            if create and _size_bytes(db) > max(MAX_RECORD_BYTES, size_before):
                raise InputError(
                    f"{path} would pass {size_text(MAX_RECORD_BYTES)}, which is the limit for a record, so "
                    "nothing was added. Start a new record, for instance one for each season."
                )
            db.execute("COMMIT")
    except sqlite3.Error as error:
        raise _failure(path, error, writing=True) from error


def _connect(path: Path, query: str) -> sqlite3.Connection:
    return sqlite3.connect(database_uri(path, query), uri=True, timeout=WAIT_S, isolation_level=None)


def _is_read_without_locks(path: Path) -> bool:
    unfinished = any(beside(path.resolve(), ending).exists() for ending in ("-wal", "-journal"))
    return not unfinished and lacks_locks(path)


def _size_bytes(db: sqlite3.Connection) -> int:
    return int(
        db.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size").fetchone()[0]
    )


def _check_exists(path: Path) -> None:
    if not path.exists():
        raise InputError(f"There is no record {path}. Check the name; `otala record` starts a new one.")


def _check_header(path: Path) -> None:
    try:
        with path.open("rb") as file:
            start = file.read(len(SQLITE_HEADER))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    # The first write to a new record may be under way, or may have been killed before its first page.
    unfinished = not start.strip(b"\0") and beside(path.resolve(), "-journal").exists()
    if start not in (b"", SQLITE_HEADER) and not unfinished:
        raise _not_a_record(path, "it is no GeoPackage")


def _check_format(db: sqlite3.Connection, path: Path) -> None:
    names = tables(db)
    if FORMAT_TABLE not in names:
        is_plan = {"routes", "passes", "summary"} <= names
        raise _not_a_record(path, "it is a plan" if is_plan else f"it has no table {FORMAT_TABLE}")
    (version,) = db.execute(f"SELECT max(format_version) FROM {FORMAT_TABLE}").fetchone()
    if not isinstance(version, int):
        raise _damaged(path, "it states no format")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} is a record of format {version}, and this otala knows formats up to {FORMAT_VERSION}. "
            "It was left as it is. Upgrade otala."
        )


def _not_a_record(path: Path, cause: str) -> InputError:
    return InputError(
        f"{path} is not a record written by otala: {cause}. It was left as it is. Name another file."
    )


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(
        f"{path} cannot be used as a record: {cause}. It was left as it is. If one of otala's tables or "
        "columns was changed, change it back; otherwise use a backup."
    )


def _failure(path: Path, error: sqlite3.Error, writing: bool) -> OtalaError:
    code = getattr(error, "sqlite_errorname", "")
    if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
        return OutputError(
            f"Another program has kept {path} locked for {WAIT_S:g} s, so nothing was done. "
            "Save or end its edits, and try again."
        )
    if code.startswith(("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_CANTOPEN", "SQLITE_READONLY")):
        if writing:
            return OutputError(f"{cannot_write(path, str(error))} The record holds all that it held before.")
        return InputError(
            f"Cannot read {path}: {error}. Copy it, with any file beside it, to a writable folder."
        )
    return _damaged(path, str(error))
