"""How much work the search does, and how it shares that among its stages."""

import math
import time
from dataclasses import dataclass, field, replace

_ITERATIONS_PER_S = 130_000  # roughly; it only decides how a time limit is divided into stages


def default_iterations(blocks: int) -> int:
    """For each thread: 80,000, or 200 for each block if that is more. Small problems take fewer."""
    return min(enough_iterations(blocks) // 20, max(80_000, 200 * blocks))


def enough_iterations(blocks: int) -> int:
    """More iterations than this gain nothing, however long the time limit."""
    return 40_000 + 2_000 * blocks**2


@dataclass
class Signals:
    """What the searching threads and the one that waits for them tell each other."""

    stop: bool = False  # Ctrl-C was pressed, or the waiting thread failed
    done: float = 0.0  # of the whole search, from 0 to 1


@dataclass
class Effort:
    """Iterations for each thread, and a deadline: whichever comes first ends the work."""

    iterations: int
    deadline: float = math.inf  # by `time.monotonic`
    signals: Signals = field(default_factory=Signals)
    span: tuple[float, float] = (0.0, 1.0)  # the part of the whole search that this is
    open_ended: bool = False  # the last stage goes on for as long as it gains, and no longer

    @property
    def seconds(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    @property
    def is_over(self) -> bool:
        """Whether the time limit or Ctrl-C has ended it."""
        return self.signals.stop or self.seconds == 0

    @property
    def expected_iterations(self) -> float:
        return min(self.iterations, self.seconds * _ITERATIONS_PER_S)

    def take(self, share: float) -> "Effort":
        """Split off a share of what is left, starting now."""
        iterations, (start, end) = round(self.iterations * share), self.span
        self.iterations -= iterations
        self.span = (start + share * (end - start), end)
        deadline = time.monotonic() + self.seconds * share if share else self.deadline
        return replace(self, iterations=iterations, deadline=deadline, span=(start, self.span[0]))

    def report(self, done: float) -> None:
        """Tell the progress bar what share of this effort is spent."""
        start, end = self.span
        self.signals.done = max(self.signals.done, start + done * (end - start))
