"""How much work the search does, and how it shares that among its stages and threads."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import TypeVar

from otala_geo.solvers.search.records import Flights

Item = TypeVar("Item")
Result = TypeVar("Result")

STEPS_PER_S = 100_000  # roughly; it only decides how a time limit is divided into stages


def default_steps(blocks: int) -> int:
    return min(enough_steps(blocks) // 10, max(300_000, 1_000 * blocks))


def enough_steps(blocks: int) -> int:
    """More steps than this gain nothing, however long the time limit."""
    return 5_000 + 2_000 * blocks**2


@dataclass
class Effort:
    """Steps for each thread and a deadline: whichever comes first ends the work, as does `stop`."""

    steps: int
    deadline: float = math.inf
    stop: threading.Event = field(default_factory=threading.Event)

    @property
    def seconds(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    @property
    def is_over(self) -> bool:
        return self.stop.is_set() or self.seconds == 0

    @property
    def expected_steps(self) -> float:
        return min(self.steps, self.seconds * STEPS_PER_S)

    def take(self, share: float) -> "Effort":
        """Split off a share of what is left, starting now."""
        steps = round(self.steps * share)
        self.steps -= steps
        return replace(self, steps=steps, deadline=time.monotonic() + self.seconds * share)


class Crew:
    """The threads. Work is dealt in waves of one item each, so that timing cannot change a result."""

    def __init__(self, flights: Sequence[Flights], executor: ThreadPoolExecutor) -> None:
        self._flights = flights
        self._executor = executor
        self.size = len(flights)

    def wave(self, task: Callable[[Flights, Item], Result], items: Sequence[Item]) -> list[Result]:
        """Do `task` for up to `size` items at once, each with its own cache of flights."""
        if len(items) == 1:
            return [task(self._flights[0], items[0])]
        return list(self._executor.map(task, self._flights[: len(items)], items))

    def waves(self, items: Sequence[Item], effort: Effort) -> Iterator[tuple[Sequence[Item], Effort]]:
        """The items of each wave, and its equal share of the effort."""
        count = math.ceil(len(items) / self.size)
        for wave in range(count):
            yield items[wave * self.size : (wave + 1) * self.size], effort.take(1 / (count - wave))
