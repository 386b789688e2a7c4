"""Write a file whole or not at all: build it in a hidden folder beside its place, then rename it."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from otala_geo.errors import InputError, OutputError

_PREFIX, _SUFFIX = ".otala-", ".part"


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
        with tempfile.TemporaryFile(dir=path.parent, buffering=0) as probe:
            probe.write(b"\0")


@contextmanager
def staging(path: Path) -> Iterator[Path]:
    """An empty folder on the same disk as `path`, removed afterwards, or by a later write if we die."""
    with _as_output_error(path):
        _sweep(path.parent)
        root = Path(tempfile.mkdtemp(prefix=_PREFIX, suffix=_SUFFIX, dir=path.parent))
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
    finished.replace(path)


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
