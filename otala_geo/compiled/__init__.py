"""Compiles kernels with numba, and keeps the machine code between runs."""

from collections.abc import Callable
from typing import Any, TypeVar, overload

import numpy as np
from numba.core import config
from numba.extending import register_jitable

from otala_geo.compiled.cache import KernelCache
from otala_geo.compiled.callees import Kernel
from otala_geo.compiled.fingerprint import FORMULAS
from otala_geo.compiled.watch import announce_compiling

__all__ = ["ZERO", "announce_compiling", "formula", "inline", "inner", "kernel"]

Function = TypeVar("Function", bound=Callable[..., Any])

# numba takes a literal 0 for a type of its own, and would compile each kernel that it is passed to twice.
ZERO: int = np.int64(0)  # type: ignore[assignment]
_DEFAULTS: dict[str, Any] = {
    "nopython": True,
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile a function on first call. `options` go to `numba.njit`."""
    if function is None:
        return lambda late: kernel(late, **options)
    if config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    compiled: Any = Kernel(function, _DEFAULTS | options)
    compiled._cache = KernelCache(compiled)
    return compiled


def inner(function: Function) -> Function:
    """A kernel that allocates nothing, and so need not count references."""
    return kernel(_nrt=False)(function)


def inline(function: Function) -> Function:
    """An inner kernel that is copied into its callers.

    That saves passing its arguments, but compiles slower.
    """
    return kernel(_nrt=False, forceinline=True)(function)


def formula(function: Function) -> Function:
    """A plain Python function that kernels may call too."""
    FORMULAS.add(function)
    return register_jitable(inline="always")(function)
