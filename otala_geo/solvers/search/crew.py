"""The threads of a search. Work is dealt in waves of one run each, so timing cannot change a result."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import TypeVar

import numpy as np

from otala_geo.domain.arrays import Bools
from otala_geo.solvers.search.anneal import Cooling, Run, anneal
from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.regions import whole
from otala_geo.solvers.search.roster import Roster
from otala_geo.solvers.search.tables import Tables, new_flights

Item = TypeVar("Item")


class Crew:
    def __init__(self, tables: Tables, executor: Executor, size: int, seed: int) -> None:
        self._tables, self._executor = tables, executor
        self._flights = [new_flights(tables) for _ in range(size)]
        self.size = size
        self.rng = np.random.default_rng(seed)

    def seed(self) -> int:
        return int(self.rng.integers(2**63))

    def run(self, roster: Roster, layout: Bools, cooling: Cooling, effort: Effort) -> Run:
        """A run on the whole problem."""
        return Run(whole(self._tables, roster), layout, cooling, effort, self.seed())

    def anneal(self, runs: Sequence[Run]) -> list[Roster]:
        """Do up to `size` runs at once."""
        return list(self._executor.map(partial(anneal, self._tables), self._flights, runs))

    def waves(self, items: Sequence[Item], effort: Effort) -> Iterator[tuple[Sequence[Item], Effort]]:
        """The items of each wave, and its equal share of the effort."""
        count = math.ceil(len(items) / self.size)
        for wave in range(count):
            yield items[wave * self.size : (wave + 1) * self.size], effort.take(1 / (count - wave))
