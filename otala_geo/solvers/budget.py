"""How long a solver may go on."""

import math
import signal
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any

from numba.core import event

from otala_geo.progress import Progress


class Stopwatch(event.Listener):
    """Wall time that stands still while kernels compile, and notes Ctrl-C."""

    def __init__(self) -> None:
        self.interrupted = False
        self._start = time.monotonic()
        self._stood_since = 0.0
        self._compiling = 0

    @property
    def elapsed_s(self) -> float:
        return (self._stood_since if self._compiling else time.monotonic()) - self._start

    def on_start(self, event: event.Event) -> None:
        if not self._compiling:
            self._stood_since = time.monotonic()
        self._compiling += 1

    def on_end(self, event: event.Event) -> None:
        if self._compiling == 1:
            self._start += time.monotonic() - self._stood_since
        self._compiling = max(self._compiling - 1, 0)

    @contextmanager
    def sparing_compilation(self) -> Iterator[None]:
        with event.install_listener("numba:compile", self):
            yield

    @contextmanager
    def hearing_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C in the block only uses up the time. A second raises KeyboardInterrupt."""
        usual = signal.default_int_handler
        if (
            threading.current_thread() is not threading.main_thread()
            or signal.getsignal(signal.SIGINT) != usual
        ):
            yield
            return

        def note(*_: Any) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, usual)

        signal.signal(signal.SIGINT, note)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)


class Budget:
    """A limit on wall time, on work, or on both.

    Work is counted, not timed, in rough seconds of one core. So a run that only work limits is repeatable.
    """

    def __init__(
        self, time_limit_s: float | None = None, work_s: float = math.inf, progress: Progress | None = None
    ) -> None:
        self.stopwatch = Stopwatch()
        self._deadline_s = math.inf if time_limit_s is None else time_limit_s
        self._work_s = work_s
        self._worked_s = 0.0
        self._progress = progress or Progress()
        self._whole: Budget | None = None

    def part(self, share: float, work_s: float = math.inf) -> "Budget":
        """A share of what is left, and at most `work_s`. What it spends, this budget spends too."""
        part = Budget(
            self.stopwatch.elapsed_s + share * self.time_left_s, min(share * self.work_left_s, work_s)
        )
        part.stopwatch, part._whole = self.stopwatch, self
        return part

    def spend(self, work_s: float) -> None:
        self._worked_s += work_s
        if self._whole:
            self._whole.spend(work_s)
        elif math.isfinite(min(self._deadline_s, self._work_s)):
            used = max(self.stopwatch.elapsed_s / self._deadline_s, self._worked_s / self._work_s)
            self._progress.advance(min(used, 1.0))

    @property
    def time_left_s(self) -> float:
        return 0.0 if self.stopwatch.interrupted else max(self._deadline_s - self.stopwatch.elapsed_s, 0.0)

    @property
    def work_left_s(self) -> float:
        return max(self._work_s - self._worked_s, 0.0)

    @property
    def left_s(self) -> float:
        return min(self.time_left_s, self.work_left_s)

    def wait_for(self, running: Sequence[Future[Any]]) -> None:
        """Return when all are done, or the time is up."""
        while self.time_left_s and wait(running, timeout=min(self.time_left_s, 0.1)).not_done:
            self.spend(0.0)
