"""How much work the search does, and how it shares that among its stages."""

import math
import time
from dataclasses import dataclass, field, replace

_STEPS_PER_S = 130_000  # roughly; it only decides how a time limit is divided into stages


def default_steps(blocks: int) -> int:
    """For each thread."""
    return min(enough_steps(blocks) // 20, max(350_000, 1_000 * blocks))


def enough_steps(blocks: int) -> int:
    """More steps than this gain nothing, however long the time limit."""
    return 40_000 + 2_000 * blocks**2


@dataclass
class Signals:
    """What the searching threads and the one that waits for them tell each other."""

    stop: bool = False
    done: float = 0.0  # of the whole search, from 0 to 1


@dataclass
class Effort:
    """Steps for each thread, and a deadline: whichever comes first ends the work."""

    steps: int
    deadline: float = math.inf
    signals: Signals = field(default_factory=Signals)
    span: tuple[float, float] = (0.0, 1.0)  # the part of the whole search that this is

    @property
    def seconds(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    @property
    def is_over(self) -> bool:
        """Whether the clock or Ctrl-C has ended it."""
        return self.signals.stop or self.seconds == 0

    @property
    def expected_steps(self) -> float:
        return min(self.steps, self.seconds * _STEPS_PER_S)

    def take(self, share: float) -> "Effort":
        """Split off a share of what is left, starting now."""
        steps, (start, end) = round(self.steps * share), self.span
        self.steps -= steps
        self.span = (start + share * (end - start), end)
        deadline = time.monotonic() + self.seconds * share if share else self.deadline
        return replace(self, steps=steps, deadline=deadline, span=(start, self.span[0]))

    def report(self, done: float) -> None:
        start, end = self.span
        self.signals.done = max(self.signals.done, start + done * (end - start))
