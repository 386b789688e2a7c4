"""Bin packing of one aircraft type's sorties into its units, within `max_sorties` and `max_hours`."""

import heapq
import math
from collections import defaultdict
from itertools import chain

import numpy as np

Workloads = list[list[int]]  # for each unit at a base, the sorties that it flies

_MOST_TRIES = 20_000  # placements that backtracking may try, beyond one pass of first fit
_MOST_TRADES = 300  # exchanges that may even out one base, and sorties of a unit that are tried for each
_UNEVEN = 0.03  # units whose hours differ by less than this share are even enough


class Packer:
    """Packs the sorties of one type into workloads. An empty list of workloads means that it could not."""

    def __init__(self, hours: list[float], max_sorties: float, max_hours: float) -> None:
        self._hours, self._max_sorties, self._max_hours = hours, max_sorties, max_hours

    def fewest(self, flown: list[int], named_units: list[int]) -> Workloads:
        """One base's sorties on as few units as can be found."""
        least = max(
            1, math.ceil(len(flown) / self._max_sorties), math.ceil(self._sum(flown) / self._max_hours)
        )
        named: dict[int, list[int]] = defaultdict(list)
        for index, unit in zip(flown, named_units, strict=True):
            named[unit].append(index)
        known = list(named.values()) if all(map(self._fits, named.values())) else [[i] for i in flown]
        if not all(map(self._fits, known)):
            return []
        while least < len(known):
            count = (least + len(known)) // 2
            if workloads := self._least_busy_first(flown, count) or self._first_fit(flown, count):
                known = workloads
            else:
                least = count + 1
        return known

    def with_spares(self, tight: list[Workloads], units: int, bearings: list[float]) -> list[Workloads]:
        """Hand out the units that are left, and even out each base."""
        flown = [list(chain(*base)) for base in tight]
        counts, totals = [len(base) for base in tight], [self._sum(base) for base in flown]
        for _ in range(min(units, sum(map(len, flown))) - sum(counts)):
            short = (base for base in range(len(flown)) if counts[base] < len(flown[base]))
            counts[max(short, key=lambda base: totals[base] / counts[base])] += 1
        return [
            self._sectors(indices, count, bearings)
            or self._levelled(
                self._least_busy_first(indices, count) or base + [[] for _ in range(count - len(base))]
            )
            for indices, count, base in zip(flown, counts, tight, strict=True)
        ]

    def _sum(self, workload: list[int]) -> float:
        return sum(self._hours[index] for index in workload)

    def _fits(self, workload: list[int]) -> bool:
        return len(workload) <= self._max_sorties and self._sum(workload) <= self._max_hours

    def _longest_first(self, flown: list[int]) -> list[int]:
        return sorted(flown, key=lambda index: -self._hours[index])

    def _least_busy_first(self, flown: list[int], count: int) -> Workloads:
        """The longest sortie first, each to the least busy unit."""
        workloads: Workloads = [[] for _ in range(count)]
        free = [(0.0, 0, unit) for unit in range(count)]
        for index in self._longest_first(flown):
            hours, size, unit = heapq.heappop(free)
            workloads[unit].append(index)
            if size + 2 <= self._max_sorties:
                heapq.heappush(free, (hours + self._hours[index], size + 1, unit))
        return workloads if all(map(self._fits, workloads)) else []

    def _first_fit(self, flown: list[int], count: int) -> Workloads:
        """First fit, backtracking for a while: it misses nothing for a dozen sorties or so."""
        order = self._longest_first(flown)
        hours, sizes = [0.0] * count, [0] * count
        placed: list[int] = []
        unit = 0
        for _ in range(_MOST_TRIES + len(order) * count):
            if len(placed) == len(order):
                return [
                    [i for i, u in zip(order, placed, strict=True) if u == used]
                    for used in sorted(set(placed))
                ]
            needed = self._hours[order[len(placed)]]
            if unit == count or (unit > 0 and sizes[unit - 1] == 0):  # idle units are all alike
                if not placed:
                    break
                unit = placed.pop()
                hours[unit] -= self._hours[order[len(placed)]]
                sizes[unit] -= 1
                unit += 1
            elif hours[unit] + needed <= self._max_hours and sizes[unit] + 1 <= self._max_sorties:
                hours[unit] += needed
                sizes[unit] += 1
                placed.append(unit)
                unit = 0
            else:
                unit += 1
        return []

    def _sectors(self, flown: list[int], count: int, bearings: list[float]) -> Workloads:
        """Each unit in a direction of its own, but for the few trades that even out the hours."""
        order = np.array(sorted(flown, key=bearings.__getitem__))
        angles = np.array([bearings[index] for index in order])
        order = np.roll(order, -int(np.diff(angles, prepend=angles[-1] - 2 * math.pi).argmax()))
        workloads = self._levelled([sector.tolist() for sector in np.array_split(order, count)])
        hours = [self._sum(workload) for workload in workloads]
        even = max(hours) - min(hours) <= max(
            _UNEVEN * max(hours), min(self._hours[index] for index in flown)
        )
        return workloads if even and all(map(self._fits, workloads)) else []

    def _levelled(self, workloads: Workloads) -> Workloads:
        """Trade sorties between the busiest and the least busy unit, or hand one over, to narrow the gap."""
        for _ in range(_MOST_TRADES if self._max_sorties > 1 else 0):
            light, heavy = min(workloads, key=self._sum), max(workloads, key=self._sum)
            gap = self._sum(heavy) - self._sum(light)
            if gap <= _UNEVEN * self._sum(heavy):
                break
            given = np.array([self._hours[index] for index in heavy[:_MOST_TRADES]])
            taken = np.array([self._hours[index] for index in light[:_MOST_TRADES]])
            traded, handed = np.abs(gap - 2 * (given[:, None] - taken)), np.abs(gap - 2 * given)
            if traded.min(initial=gap) < gap - 1e-6:
                give, take = divmod(int(traded.argmin()), len(taken))
                heavy[give], light[take] = light[take], heavy[give]
            elif handed.min() < gap - 1e-6 and len(light) + 1 <= self._max_sorties:
                light.append(heavy.pop(int(handed.argmin())))
            else:
                break
        return [workload for workload in workloads if workload]
