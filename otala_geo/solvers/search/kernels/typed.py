"""Records that numba can compile and mypy can check.

A record is declared as a class of annotated fields. The class is never instantiated: `new_table` makes a
numpy array of that layout, whose elements have the fields as attributes, in kernels and in Python alike.
"""

from functools import cache
from typing import Any, Protocol, TypeVar, get_type_hints, overload

import numpy as np

Record = TypeVar("Record", covariant=True)

_DTYPES = {int: np.int64, float: np.float64, bool: np.bool_, np.uint64: np.uint64}


class Table(Protocol[Record]):
    """An array of records. A number picks a record, and a field's name picks a column."""

    @overload
    def __getitem__(self, index: int | tuple[int, int], /) -> Record: ...
    @overload
    def __getitem__(self, index: Any, /) -> Any: ...
    def __setitem__(self, index: Any, value: Any, /) -> None: ...
    def __len__(self) -> int: ...
    def copy(self) -> Any: ...
    @property
    def shape(self) -> tuple[int, ...]: ...


def new_table(record: type[Record], shape: int | tuple[int, ...] = 1) -> Table[Record]:
    """All zeros. A single record travels as a table of one, so that kernels can change it."""
    table: Any = np.zeros(shape, _dtype_of(record))  # type: ignore[arg-type]
    return table


@cache
def _dtype_of(record: type) -> np.dtype[Any]:
    """A field of another type than those of _DTYPES gives its dtype through `Annotated`."""
    hints = get_type_hints(record, include_extras=True)
    fields = [(name, _DTYPES.get(hint) or hint.__metadata__[0]) for name, hint in hints.items()]
    return np.dtype((np.record, np.dtype(fields, align=True)))
