"""A hash of all that numba compiles into a kernel, and of nothing else.

numba freezes the values of globals into machine code, and copies in the code of callees. So the hash follows
every name that a kernel loads, into any module. Paths, dates, comments and line numbers do not count.
"""

import dis
import enum
import hashlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.core.dispatcher import Dispatcher

from otala_geo.compiled import reference

# The plain functions that kernels may call.
FORMULAS: set[Any] = set()
# numba has its own versions of these packages' functions, so a name identifies each.
_LIBRARIES = {"builtins", "math", "cmath", "operator", "_operator", "heapq", "_heapq", "numpy", "numba"}
# Each function as it was first described in this process.
_FIRST_SEEN: dict[Any, str] = {}


class NoFingerprint(Exception):
    """The kernel depends on something that cannot be hashed, so its machine code must not be kept."""


def fingerprint(kernel: Dispatcher, argument_types: Any = ()) -> str:
    functions = [kernel]
    digest = hashlib.sha256(_describe(argument_types, functions).encode())
    for function in functions:  # The list grows as callees are found.
        callees: list[Any] = []
        description = _describe_function(function, callees)
        if _FIRST_SEEN.setdefault(function, description) != description:
            raise NoFingerprint(f"a global of {function} has changed since it may have been compiled")
        functions += [callee for callee in dict.fromkeys(callees) if callee not in functions]
        digest.update(f"{description} calls {[functions.index(callee) for callee in callees]}".encode())
    return digest.hexdigest()


def kernels_in(kernel: Dispatcher) -> set[object]:
    """The Python functions of a kernel and of all the kernels that it calls, as far as they can be found."""
    functions = [kernel]
    for function in functions:
        callees: list[Any] = []
        with suppress(NoFingerprint, ValueError):
            _describe_function(function, callees)
        functions += [callee for callee in dict.fromkeys(callees) if callee not in functions]
    return {function.py_func for function in functions if isinstance(function, Dispatcher)}


def _describe_function(function: Any, callees: list[Any]) -> str:
    options = (function.targetoptions, function.locals) if isinstance(function, Dispatcher) else ()
    source = getattr(function, "py_func", function)
    cells = [cell.cell_contents for cell in source.__closure__ or ()]
    names = dict(zip(source.__code__.co_freevars, cells, strict=True))
    loaded = [_resolve(path, source.__globals__ | names) for path in _loaded_names(source.__code__)]
    parts = (source.__module__, source.__qualname__, options, source.__defaults__, source.__kwdefaults__)
    return _describe_code(source.__code__) + _describe((parts, loaded), callees)


@cache
def _instructions(code: CodeType) -> list[dis.Instruction]:
    return [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]


def _describe_code(code: CodeType) -> str:
    steps = [
        (step.opname, _describe(code.co_consts[step.arg or 0], []))
        if step.opcode in dis.hasconst
        else (step.opname, step.arg, step.argrepr)
        for step in _instructions(code)
    ]
    return f"{code.co_varnames} {code.co_argcount} {code.co_flags} {code.co_exceptiontable!r} {steps}"


def _loaded_names(code: CodeType) -> Iterator[list[str]]:
    """Each name from outside the function, with the attributes read from it: ["np", "linalg", "norm"]."""
    path: list[str] = []
    for step in _instructions(code):
        if path and step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            path.append(step.argval)
            continue
        if path:
            yield path
        path = [step.argval] if step.opname in ("LOAD_GLOBAL", "LOAD_DEREF") else []
        if isinstance(step.argval, CodeType):
            yield from _loaded_names(step.argval)


def _resolve(path: list[str], names: dict[str, Any]) -> Any:
    """The value behind a dotted name. A builtin or a local variable stands as its name."""
    value = names.get(path[0], path[0])
    for attribute in path[1:]:
        if isinstance(value, ModuleType):
            value = getattr(value, attribute, None)
    return value


def _describe(value: Any, callees: list[Any]) -> str:
    """A text that differs whenever the value does. Kernels and formulas are appended to `callees`."""
    if isinstance(value, Dispatcher) or (isinstance(value, FunctionType) and value in FORMULAS):
        callees.append(value)
        return "callee"
    if value is reference.reference_to:
        return hashlib.sha256(Path(reference.__file__).read_bytes()).hexdigest()
    if isinstance(value, np.ndarray | np.generic):
        layout = (value.dtype, value.shape, value.strides)
        return _describe(layout, callees) + hashlib.sha256(value.tobytes()).hexdigest()
    if value is None or isinstance(value, int | float | complex | str | bytes | np.dtype | type(...)):
        return repr(value)
    if isinstance(value, tuple | list):
        return _describe_class(type(value)) + str([_describe(item, callees) for item in value])
    if isinstance(value, slice):
        return "slice" + _describe((value.start, value.stop, value.step), callees)
    if isinstance(value, frozenset):
        return str(sorted(_describe(item, callees) for item in value))
    if isinstance(value, dict):
        return _describe(sorted(value.items()), callees)
    if isinstance(value, CodeType):
        return _describe_code(value)
    if isinstance(value, types.Type):
        # The name of a named tuple's type lacks its fields, so look inside.
        inside = value.key if isinstance(value.key, tuple) else (value.key,)
        nested = [item for item in inside if isinstance(item, types.Type | type | tuple)]
        return str(value) + _describe(nested, callees)
    if isinstance(value, type):
        return _describe_class(value)
    if isinstance(value, np.ufunc) or (callable(value) and _in_library(value)):
        return f"{getattr(value, '__module__', '')}.{value.__name__}"
    raise NoFingerprint(f"cannot hash {value!r}")


def _describe_class(cls: Any) -> str:
    name = f"{cls.__module__}.{cls.__qualname__}"
    if hasattr(cls, "_fields"):
        return name + _describe([list(cls._fields), cls._field_defaults], [])
    if issubclass(cls, enum.Enum):
        return name + repr(list(cls))
    if _in_library(cls) or issubclass(cls, Exception):
        return name
    raise NoFingerprint(f"cannot hash {name}")


def _in_library(value: Any) -> bool:
    return str(getattr(value, "__module__", "")).partition(".")[0] in _LIBRARIES
