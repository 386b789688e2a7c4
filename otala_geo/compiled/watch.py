"""Tells the user that kernels are being compiled, and how far that has got."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event

from otala_geo.compiled.fingerprint import kernels_in

_TRANSLATING_SHARE = 0.7  # of the time that a kernel takes; the rest goes to its machine code
_SHOWN: list[Callable[[float], None]] = []


@contextmanager
def announce_compiling(
    say: Callable[[str], None], show: Callable[[float], None] = lambda _: None
) -> Iterator[None]:
    """Call `say` once if any kernel has to be compiled inside the block.

    `show` is told what share of the kernel in hand is done. Each ends with 1.
    """
    _SHOWN.append(show)
    try:
        with event.install_listener("numba:compile", _Watch(say, show)):
            yield
    finally:
        _SHOWN.remove(show)


def show_share(done: float) -> None:
    """Pass on the progress of a kernel that another process compiles."""
    for show in _SHOWN:
        show(done)


class _Watch(event.Listener):
    def __init__(self, say: Callable[[str], None], show: Callable[[float], None]) -> None:
        self._say, self._show, self._said = say, show, False
        self._depth = 0
        self._all: set[object] = set()  # the functions in the outermost kernel
        self._done: set[object] = set()

    def on_start(self, event: event.Event) -> None:
        if not self._said:
            self._said = True
            self._say("Compiling for this machine on first use. It takes up to a minute, once.")
        if not self._depth:
            self._all, self._done = kernels_in(event.data["dispatcher"]), set()
            self._show(0.0)
        self._depth += 1

    def on_end(self, event: event.Event) -> None:
        self._depth = max(self._depth - 1, 0)
        if not self._depth:
            self._show(1.0)
        elif (function := event.data["dispatcher"].py_func) in self._all:
            self._done.add(function)
            self._show(_TRANSLATING_SHARE * len(self._done) / len(self._all))
