"""Hashing, writing and deleting the files of the output folder."""

import hashlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from otala_geo.export.exchange import exchange
from otala_geo.export.geopackage.destination import free_name
from otala_geo.export.safe_write import cannot_write, check_writable, replacing, staging
from otala_geo.regional.output.names import PLAN


def file_digest(path: Path) -> str | None:
    """None for what is missing, unreadable or not an ordinary file."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(path, error.strerror or str(error)) from error


def put(path: Path, content: bytes) -> None:
    make_folder(path.parent)
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def put_all(folder: Path, files: Mapping[str, bytes], obsolete: Iterable[str]) -> None:
    """Write all the files and remove the obsolete ones, or change nothing. The plan is never missing."""
    names = sorted(files, key=lambda name: name != PLAN)
    with staging(folder / PLAN) as drafts:
        for number, name in enumerate(names):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            check_writable(folder / name)
            (drafts / str(number)).write_bytes(files[name])
        old = [folder / name for name in [*names, *obsolete] if name != PLAN and (folder / name).is_file()]
        new = {drafts / str(number): folder / name for number, name in enumerate(names)}
        exchange(list(dict.fromkeys(old)), new, drafts / "old")


def remove_ours(folder: Path, written: dict[str, str], names: Iterable[str]) -> None:
    """Delete the named files if they are still as we wrote them, and strike them from `written`.

    A file that someone has changed is theirs now. One that is open stays listed, for the next run.
    """
    for name in list(names):
        path = folder / name
        if path.suffix == ".gpkg" and free_name(path) != path:
            continue
        with suppress(OSError):
            if file_digest(path) == written[name]:
                path.unlink()
            del written[name]
            for parent in Path(name).parents[:-1]:
                (folder / parent).rmdir()  # refused unless empty
