"""Spreads work over the cores. That helps where it is done by kernels, numpy or GEOS, which free the GIL."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import Any, TypeVar

import numpy as np

Item = TypeVar("Item")
Result = TypeVar("Result")

_LOTS_A_THREAD = 4  # so that one slow lot does not leave the other threads idle
_threads: ContextVar[int | None] = ContextVar("threads", default=None)


def cores() -> int:
    """That this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def using_threads(count: int | None) -> Iterator[None]:
    """None is all the cores."""
    token = _threads.set(count)
    try:
        yield
    finally:
        _threads.reset(token)


def in_threads(function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """As `map`. The results are the same for any number of threads."""
    items = list(items)
    count = min(_threads.get() or cores(), len(items))
    if count < 2:
        yield from map(function, items)
        return
    with using_threads(1):
        context = copy_context()
    pool = ThreadPoolExecutor(count)
    try:
        yield from pool.map(lambda item: context.copy().run(function, item), items)
    finally:
        pool.shutdown(cancel_futures=True)


def in_lots(function: Callable[[slice], Any], rows: int, least_rows: int = 64) -> np.ndarray:
    """The arrays that `function` gives for runs of the rows, joined. A run has at least `least_rows`."""
    count = max(1, min(_LOTS_A_THREAD * (_threads.get() or cores()), rows // least_rows))
    ends = np.linspace(0, rows, count + 1).astype(int).tolist()
    return np.concatenate(list(in_threads(function, map(slice, ends[:-1], ends[1:]))))
