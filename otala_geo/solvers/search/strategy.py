"""The stages of a search: a first roster, a race between layouts, then annealing."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import chain, zip_longest

import numpy as np

from otala_geo.domain.arrays import Bools
from otala_geo.solvers.search.anneal import Cooling, Run, anneal
from otala_geo.solvers.search.effort import Crew, Effort
from otala_geo.solvers.search.layouts import Layouts
from otala_geo.solvers.search.regions import divide, share_fleet, whole
from otala_geo.solvers.search.roster import Roster, bases, rank
from otala_geo.solvers.search.tables import Tables

_COOLING = Cooling(0.3, 0.005)
_REGION_BLOCKS = 300
_MOST_RACED_BLOCKS = 1500


class Strategy:
    def __init__(self, tables: Tables, crew: Crew, seed: int) -> None:
        self._tables, self._crew = tables, crew
        self._rng = np.random.default_rng(seed)
        self._layouts = Layouts(tables)
        self._size = int(tables.hopeful.sum())
        self._rank = partial(rank, tables)

    def solve(self, effort: Effort) -> Roster:
        layouts = self._layouts
        entrants = int(0.3 * effort.expected_steps * self._crew.size / (3 * (30 * self._size + 500)))
        weights = (1.0, 0.7, 1.4) if entrants > 1 and self._size <= _MOST_RACED_BLOCKS else (1.0,)
        start = layouts.completed(np.zeros_like(layouts.usable))
        lists = [layouts.descend(layouts.shares(weight), start, effort) for weight in weights]
        mixed = {a.tobytes(): a for a in chain(*zip_longest(*lists)) if a is not None and a.any()}
        field = list(mixed.values())[: entrants if len(weights) > 1 else 1]
        if len(field) > 1:
            roster = self._race([(Roster.empty(), layout) for layout in field], effort.take(0.3))
        else:
            roster = self._sweep(Roster.empty(), field[0], _COOLING, effort.take(0))
        layout = layouts.completed(bases(self._tables, roster)) if len(field) > 1 else field[0]
        if self._size <= 2 * _REGION_BLOCKS:
            runs = [self._run(roster, layout, _COOLING, effort) for _ in range(self._crew.size)]
            return min([roster, *self._anneal(runs)], key=self._rank)
        best, count = roster, min(max(int(effort.expected_steps / (20 * self._size)), 1), 40)
        for index in range(count):
            roster = self._sweep(
                roster, layout, _COOLING.part(index, count), effort.take(1 / (count - index))
            )
            best = min(best, roster, key=self._rank)
        return best

    def _seed(self) -> int:
        return int(self._rng.integers(2**63))

    def _run(self, roster: Roster, layout: Bools, cooling: Cooling, effort: Effort) -> Run:
        return Run(whole(self._tables, roster), layout, cooling, effort, self._seed())

    def _anneal(self, runs: Sequence[Run]) -> list[Roster]:
        return self._crew.wave(partial(anneal, self._tables), runs)

    def _race(self, field: list[tuple[Roster, Bools]], effort: Effort) -> Roster:
        heats = math.ceil(math.log(len(field), 3))
        for heat in range(heats):
            results = []
            for wave, share in self._crew.waves(field, effort.take(1 / (heats - heat))):
                if results and effort.stop.is_set():
                    break
                results += self._anneal([self._run(*entrant, _COOLING, share) for entrant in wave])
            pairs = sorted(
                zip(results, (layout for _, layout in field), strict=False),
                key=lambda pair: self._rank(pair[0]),
            )
            field = pairs[: math.ceil(len(pairs) / 3)]
        return field[0][0]

    def _sweep(self, roster: Roster, layout: Bools, cooling: Cooling, effort: Effort) -> Roster:
        """Anneal every region once."""
        tables = self._tables
        parts = divide(tables, roster, max(round(self._size / _REGION_BLOCKS), 1), self._rng)
        rosters = [part[0] for part in parts]
        building = not len(roster.sorties)
        waves = (
            [([i], effort) for i in range(len(parts))]
            if building
            else self._crew.waves(range(len(parts)), effort)
        )
        for wave, share in waves:
            if share.is_over and not building:
                continue
            rest = Roster.joined([Roster.empty(), *rosters[: wave[0]], *rosters[wave[-1] + 1 :]])
            regions = share_fleet(tables, rest, [parts[index] for index in wave])
            drifting = cooling.cold > _COOLING.cold * 1.01
            runs = [
                Run(region, layout, cooling, share, self._seed(), drifting=drifting) for region in regions
            ]
            rosters[wave[0] : wave[-1] + 1] = self._anneal(runs)
        return Roster.joined(rosters)
