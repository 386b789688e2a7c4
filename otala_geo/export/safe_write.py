"""Write a file whole or not at all: build it in a hidden folder beside its place, then rename it."""

import errno
import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

from filelock import FileLock

from otala_geo.errors import InputError, OutputError

_PREFIX, _SUFFIX = ".otala-", ".part"
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Give a temporary path of the same file name, and put what is written there in place of `path`.

    If the block fails or the process dies, `path` stays as it was. An OSError becomes an OutputError.
    """
    target = followed(path)
    check_writable(target)
    with staging(target) as folder:
        yield folder / target.name
        put_in_place(folder / target.name, target)


def followed(path: str | Path) -> Path:
    """The file that a symbolic link names, so that writing keeps the link."""
    path = Path(path)
    return Path(os.path.realpath(path)) if os.path.islink(path) else path  # noqa: PTH114 (never raises)


def check_not_input(path: Path, inputs: Iterable[str | Path]) -> None:
    """Refuse a path that is one of the inputs, under any spelling or link."""
    for source in inputs:
        with suppress(OSError):
            if path.samefile(source):
                raise InputError(f"{path} is an input, and is never overwritten. Choose another output.")


def check_writable(path: Path) -> None:
    """Raise OutputError unless a file can be put at `path`. Permissions can lie, so this tries."""
    with _as_output_error(path):
        if not path.parent.is_dir():
            raise OutputError(f"Cannot write {path}: there is no folder {path.parent}. Create it first.")
        if path.exists() and not path.is_file():
            kind = "a folder" if path.is_dir() else "not an ordinary file"
            raise OutputError(f"Cannot write {path}: it is {kind}. Give the name of a file.")
        if path.exists() and not os.access(path, os.W_OK):
            raise OutputError(f"Cannot write {path}: it is read-only. Choose another output.")
        with _probe(path.parent):
            pass


def lacks_locks(path: Path) -> bool:
    """Whether a file, or a folder that we may write in, is on a disk that refuses every lock.

    Some network disks do. SQLite and the older releases of filelock report that as "in use".
    """
    if sys.platform == "win32":
        return False
    import fcntl

    try:
        with _probe(path) if path.is_dir() else nullcontext(path) as file, file.open("rb") as opened:
            fcntl.flock(opened, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno in _NO_LOCKS
    return False


@contextmanager
def staging(path: Path) -> Iterator[Path]:
    """An empty folder on the same disk as `path`, removed afterwards, or by a later write if we die."""
    with _as_output_error(path):
        _sweep(path.parent)
        root = _hidden_name(path.parent)
        root.mkdir()
        lock = FileLock(root / "lock")
        try:
            with suppress(OSError, NotImplementedError):  # some network disks have no locks
                lock.acquire(blocking=False)
            (root / "new").mkdir()
            yield root / "new"
        finally:
            lock.release()
            shutil.rmtree(root, ignore_errors=True)


def put_in_place(finished: Path, path: Path) -> None:
    """Rename a staged file, flushed first so that a power cut cannot leave the name on half of it."""
    with finished.open("rb+") as file:
        os.fsync(file.fileno())
    with suppress(OSError):
        shutil.copymode(path, finished)
    with naming_if_held(path):
        finished.replace(path)


@contextmanager
def naming_if_held(path: Path) -> Iterator[None]:
    """Windows refuses to rename or replace a file that a program has open."""
    try:
        yield
    except OSError as error:
        if isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY):
            raise OutputError(
                f"Cannot replace {path}: it is open in another program, or protected. Close it and try again."
            ) from error
        raise cannot_write(path, error.strerror or str(error)) from error


def _hidden_name(folder: Path) -> Path:
    """In place of `tempfile`, which fails us twice on Windows.

    It retries for hours in a folder that denies writing, and what is made in its folders stays readable by
    the owner alone after a rename.
    """
    return folder / f"{_PREFIX}{secrets.token_hex(6)}{_SUFFIX}"


@contextmanager
def _probe(folder: Path) -> Iterator[Path]:
    """A file of one byte, which is removed afterwards."""
    path = _hidden_name(folder)
    try:
        path.write_bytes(b"\0")
        yield path
    finally:
        with suppress(OSError):
            path.unlink()


def _sweep(folder: Path) -> None:
    """Remove what killed writers left. A live writer takes its lock before it makes `new`."""
    for root in folder.glob(f"{_PREFIX}*{_SUFFIX}"):
        with suppress(OSError, NotImplementedError):  # a held lock raises TimeoutError, an OSError
            if (root / "new").is_dir():
                with FileLock(root / "lock", blocking=False):
                    pass
                shutil.rmtree(root)


@contextmanager
def _as_output_error(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise cannot_write(path, error.strerror or str(error)) from error


def cannot_write(path: Path, cause: str) -> OutputError:
    return OutputError(
        f"Cannot write {path}: {cause.rstrip('.')}. Check the disk's free space and the folder's "
        "permissions, or choose another output."
    )
