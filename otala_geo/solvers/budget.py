"""How long a solver may go on."""

import math
import time


class Budget:
    """A limit on wall time, on work, or on both.

    Work is counted, not timed, in rough seconds of one core. So a run that only work limits is repeatable.
    """

    def __init__(self, time_limit_s: float | None = None, work_s: float = math.inf) -> None:
        self._start = time.monotonic()
        self._time_limit_s = math.inf if time_limit_s is None else time_limit_s
        self._work_s = work_s
        self._worked_s = 0.0

    def spend(self, work_s: float) -> None:
        self._worked_s += work_s

    @property
    def time_left_s(self) -> float:
        return max(self._time_limit_s - (time.monotonic() - self._start), 0.0)

    @property
    def work_left_s(self) -> float:
        return max(self._work_s - self._worked_s, 0.0)

    @property
    def left_s(self) -> float:
        return min(self.time_left_s, self.work_left_s)

    @property
    def used(self) -> float:
        """From 0 to 1."""
        return 1 - min(self.time_left_s / self._time_limit_s if self.timed else 1, self._work_share_left())

    @property
    def timed(self) -> bool:
        return math.isfinite(self._time_limit_s)

    def _work_share_left(self) -> float:
        return self.work_left_s / self._work_s if math.isfinite(self._work_s) else 1.0
