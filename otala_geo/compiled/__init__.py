"""Compiles kernels with numba, and keeps the machine code between runs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, overload

import numba
import numpy as np
from numba.core import event, types
from numba.core.dispatcher import Dispatcher
from numba.extending import register_jitable

from otala_geo.compiled.cache import KernelCache
from otala_geo.compiled.fingerprint import FORMULAS

Function = TypeVar("Function", bound=Callable[..., Any])

# numba takes a literal 0 for a type of its own, and would compile each kernel that it is passed to twice.
ZERO: int = np.int64(0)  # type: ignore[assignment]
_DEFAULTS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile a function on first call. `options` go to `numba.njit`."""
    if function is None:
        return lambda late: kernel(late, **options)
    compiled = numba.njit(**(_DEFAULTS | options))(function)
    if isinstance(compiled, Dispatcher):  # It is not under NUMBA_DISABLE_JIT.
        compiled._cache = KernelCache(compiled)  # type: ignore[attr-defined]
    return compiled


def inner(function: Function) -> Function:
    """A kernel that only kernels call. It allocates nothing, and so need not count references."""
    return _compiled_once(kernel(_nrt=False, no_cpython_wrapper=True)(function))


def inline(function: Function) -> Function:
    """An inner kernel that is copied into its callers.

    That saves passing its arguments, but compiles slower.
    """
    return _compiled_once(kernel(_nrt=False, no_cpython_wrapper=True, forceinline=True)(function))


def _compiled_once(compiled: Any) -> Any:
    """numba would compile a kernel anew for each constant and each width of integer that it is passed."""
    if isinstance(compiled, Dispatcher):
        template = compiled.get_call_template

        def widened(argument: Any) -> Any:
            return (
                types.int64
                if isinstance(argument, types.Integer) and argument.signed
                else types.unliteral(argument)
            )

        compiled.get_call_template = lambda args, kws: template(tuple(map(widened, args)), kws)  # type: ignore[method-assign]
    return compiled


def formula(function: Function) -> Function:
    """A plain Python function that kernels may call too."""
    FORMULAS.add(function)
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
