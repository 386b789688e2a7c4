"""The threads of a search. Each round gives every thread one run, so timing cannot change a result."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import TypeVar

import numpy as np

from otala_geo.domain.arrays import Bools
from otala_geo.solvers.search.annealing import Cooling, Run, anneal
from otala_geo.solvers.search.decomposition.subproblems import whole_problem
from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.sortie_set import SortieSet
from otala_geo.solvers.search.tables import Tables, new_flights

Item = TypeVar("Item")


class Threads:
    def __init__(self, tables: Tables, executor: Executor, count: int, seed: int) -> None:
        self._tables, self._executor = tables, executor
        self._flights = [new_flights(tables) for _ in range(count)]
        self.count = count
        self.rng = np.random.default_rng(seed)  # for the stages; each run gets a seed from it

    def seed(self) -> int:
        return int(self.rng.integers(2**63))

    def whole_run(self, solution: SortieSet, basing: Bools, cooling: Cooling, effort: Effort) -> Run:
        """Prepare a run on the whole problem."""
        return Run(whole_problem(self._tables, solution), basing, cooling, effort, self.seed())

    def anneal(self, runs: Sequence[Run]) -> list[SortieSet]:
        """Do up to `count` runs at once."""
        return list(self._executor.map(partial(anneal, self._tables), self._flights, runs))

    def rounds(self, items: Sequence[Item], effort: Effort) -> Iterator[tuple[Sequence[Item], Effort]]:
        """The items, `count` at a time, each round with an equal share of the effort."""
        rounds = math.ceil(len(items) / self.count)
        for index in range(rounds):
            yield items[index * self.count : (index + 1) * self.count], effort.take(1 / (rounds - index))
