"""Compiles kernels with numba, and keeps the machine code between runs."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, overload

import numba
import numpy as np
from numba.core import event
from numba.core.dispatcher import Dispatcher
from numba.extending import register_jitable
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# numba takes a literal 0 for a type of its own, and would compile each kernel that it is passed to twice.
ZERO: int = np.int64(0)  # type: ignore[assignment]
_DEFAULTS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_FORMULAS: set[Callable[..., Any]] = set()


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile a function on first call. `options` go to `numba.njit`."""
    if function is None:
        return lambda late: kernel(late, **options)
    root = _cache_root()
    options = _DEFAULTS | options
    if root is None:
        return numba.njit(**options)(function)
    # numba notices an edit of a kernel's own file only, so the folder is named after its callees' too.
    previous = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(root / _fingerprint(function.__module__))  # type: ignore[attr-defined]
    try:
        return numba.njit(cache=True, **options)(function)
    finally:
        numba.config.CACHE_DIR = previous  # type: ignore[attr-defined]


def formula(function: Function) -> Function:
    """A plain Python function that kernels may call too."""
    _FORMULAS.add(function)
    return register_jitable(inline="always")(function)


@contextmanager
def announce_compiling(say: Callable[[str], None]) -> Iterator[None]:
    """Call `say` once if any kernel has to be compiled inside the block."""
    with event.install_listener("numba:compile", _FirstCompilation(say)):
        yield


class _FirstCompilation(event.Listener):
    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._said = False

    def on_start(self, event: event.Event) -> None:
        if not self._said:
            self._said = True
            self._say("Compiling for this machine on first use. It takes up to a minute, once.")

    def on_end(self, event: event.Event) -> None:
        pass


@cache
def _cache_root() -> Path | None:
    """The first folder we may write to: the package's own is often read-only."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    folders = [Path(chosen)] if chosen else []
    folders += [user_cache_path("otala") / "kernels", Path(__file__).parent / "__pycache__"]
    for folder in folders:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


@cache
def _fingerprint(module_name: str) -> str:
    """A hash of a module's source and of the modules whose kernels and formulas it has imported."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(module.__file__ or "").read_bytes())
    callees = {item.py_func.__module__ for item in vars(module).values() if isinstance(item, Dispatcher)}
    callees |= {item.__module__ for item in _FORMULAS if vars(module).get(item.__name__) is item}
    for name in sorted(callees - {module_name}):
        digest.update(_fingerprint(name).encode())
    return digest.hexdigest()[:16]
