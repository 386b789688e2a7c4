"""Where a plan may be written: never over an input, another's file, or a plan that is open."""

import sqlite3
import sys
from collections.abc import Iterable
from contextlib import closing
from itertools import count
from pathlib import Path

from otala_geo.errors import InputError
from otala_geo.export.geopackage.database import NotAPlanError, beside, opened_plan, tables
from otala_geo.export.geopackage.layers import LAYERS
from otala_geo.export.geopackage.qgis_tables import PROJECT_NAME
from otala_geo.export.safe_write import check_not_input, check_writable, followed, lacks_locks

_OUR_TABLES = {*LAYERS, "layer_styles", "qgis_projects"}


def check_destination(path: str | Path, inputs: Iterable[str | Path] = ()) -> None:
    """Raise InputError if a plan must not be written at `path`, and OutputError if it cannot be."""
    path = Path(path)
    check_not_input(path, inputs)
    check_writable(followed(path))
    if path.suffix.lower() != ".gpkg":
        raise InputError(f"The plan is a GeoPackage, so its name must end in .gpkg, which {path} does not.")
    if path.exists() and path.stat().st_size:
        _check_ours(path)


def free_name(path: Path) -> Path:
    """`path` or, if a program holds the plan there, the first unused of name-2.gpkg, name-3.gpkg, ..."""
    if not _is_held(path):
        return path
    others = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(other for other in others if not other.exists() and not _is_held(other))


def _check_ours(path: Path) -> None:
    try:
        with opened_plan(path) as db:
            added = _added_by_user(db)
    except NotAPlanError as error:
        raise InputError(f"{error} It is never overwritten: choose another output.") from error
    except InputError as error:
        if _is_held(path):
            return  # unreadable in the midst of another's write; the new plan will go beside it
        raise InputError(f"{error} To write a new plan there, remove it first.") from error
    if added:
        raise InputError(
            f"{path} holds work that otala did not write, and that would be lost: {', '.join(added)}. "
            "Choose another output, or remove the file."
        )


def _added_by_user(db: sqlite3.Connection) -> list[str]:
    layers = db.execute("SELECT table_name FROM gpkg_contents")
    added = [f"layer {name}" for (name,) in layers if name not in _OUR_TABLES]
    if "qgis_projects" in tables(db):
        projects = db.execute("SELECT name FROM qgis_projects")
        added += [f"project {name}" for (name,) in projects if name != PROJECT_NAME]
    return added


def _is_held(path: Path) -> bool:
    # SQLite would apply the old file's log to the new file, even if the log's writer is dead.
    if beside(path, "-wal").exists() or beside(path, "-journal").exists():
        return True
    if not path.exists() or lacks_locks(path):
        return False
    try:
        if sys.platform == "win32":
            path.rename(path)  # refused while any program has it open
        with closing(sqlite3.connect(path.absolute(), timeout=0)) as db:
            db.execute("BEGIN EXCLUSIVE")
    except PermissionError:
        return True
    except sqlite3.Error as error:
        return error.sqlite_errorname.startswith(("SQLITE_BUSY", "SQLITE_LOCKED"))
    return False
