"""Python's garbage collector, set for a process of our own."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_NEW_OBJECTS = 100_000  # between two collections


@contextmanager
def few_collections() -> Iterator[None]:
    """Imports and kernels make millions of objects that live on. Looking them over frees little."""
    gc.set_threshold(_NEW_OBJECTS)
    try:
        yield
    finally:
        gc.freeze()  # the process is about to end, and need not look them over either
