"""Proposes basings by local search on an estimate, as for a facility location problem.

In the estimate, each block pays its share of a sortie from its best base, and each open airfield its
activation cost.
"""

import heapq
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from otala_geo.domain.arrays import Bools, Floats
from otala_geo.domain.neighbours import side_by_side
from otala_geo.performance.rates import leg_cost, sortie_cost
from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.tables import Tables

_ESTIMATE_ERROR = 0.3  # how far the estimate may be out, as a share of what ferry flights and airfields cost
_MOST_GROUPS = 2000  # more blocks than this are estimated in groups of neighbours
_ITERATIONS_PER_EXPANSION = 150_000  # of effort buy one more expansion that finds no better basing
_MOST_FAILURES = 20  # such expansions in a row
_UNSERVED = 10  # a block that a base cannot serve costs at least this many of the dearest block and airfield
_NEAR_AIRFIELDS = 12  # how many airfields are tried in the place of an open one
_FEW_SORTIES = 3  # a unit with no more than these is idle so often that an iteration can rebase it


class Basings:
    """The basings of one problem, and their neighbourhoods."""

    def __init__(self, tables: Tables) -> None:
        graph, types = tables.graph, tables.types
        self._tables = tables
        self._activation = graph.activation_cost
        units = types["end_unit"] - types["first_unit"]
        self._usable = graph.fleet.may_use & (units > 0)[:, None]
        self._most_bases = np.where(types["max_sorties"] > _FEW_SORTIES, units, len(self._activation))
        self._scarce = self._usable.sum(axis=1) > self._most_bases  # too few units for every airfield
        searched = np.flatnonzero(tables.searched)
        centres = np.column_stack([tables.blocks["x"], tables.blocks["y"]])[searched]
        self._order = searched[side_by_side(centres)]
        apart_km = np.linalg.norm(graph.airfield_xy[:, None] - graph.airfield_xy, axis=2)
        self._near = np.argsort(apart_km, axis=1, kind="stable")[:, 1 : _NEAR_AIRFIELDS + 1]

    def completed(self, basing: Bools) -> Bools:
        """Every type that has units enough may work from all open airfields, and from the free ones."""
        basing = basing & self._usable
        for opened in (basing.any(axis=0), basing.any(axis=0) | (self._activation == 0)):
            wide = self._usable & opened
            basing = np.where((wide.sum(axis=1) <= self._most_bases)[:, None], wide, basing)
        return basing

    def most_promising(self, ferry_weight: float, effort: Effort) -> list[Bools]:
        """The basing of least estimate that was found, then the others that come close.

        Airfields are opened while that helps; a best-first search over the whole neighbourhood follows.
        """
        extra_costs, least = self._extra_costs(ferry_weight)
        best = self.completed(np.zeros_like(self._usable))
        seen = {best.tobytes(): (_Estimates(extra_costs, self._activation, best).of(best), best)}
        patience = min(effort.expected_iterations // _ITERATIONS_PER_EXPANSION, _MOST_FAILURES)
        for neighbours, most_failures in ((self._openings, 0), (self._neighbours, patience)):
            queue, failures = [(estimate, key) for key, (estimate, _) in seen.items()], 0
            heapq.heapify(queue)
            while queue and failures <= most_failures and not (effort.is_over and best.any()):
                failures += 1
                parent = seen[heapq.heappop(queue)[1]][1]
                estimates = _Estimates(extra_costs, self._activation, parent)
                for other in map(self.completed, neighbours(parent)):
                    if (key := other.tobytes()) not in seen:
                        seen[key] = (estimates.of(other), other)
                        heapq.heappush(queue, (seen[key][0], key))
                        if seen[key][0] < seen[best.tobytes()][0]:
                            best, failures = other, 0
        limit = seen[best.tobytes()][0] + _ESTIMATE_ERROR * (least + self._activation @ best.any(axis=0))
        return [other for value, other in sorted(seen.values(), key=lambda entry: entry[0]) if value <= limit]

    def _openings(self, basing: Bools) -> Iterator[Bools]:
        """One more airfield for all types that have a unit to spare, or one more base for one of them."""
        spare = basing.sum(axis=1) < self._most_bases
        for here in np.flatnonzero(~basing.any(axis=0)):
            yield _changed(basing, spare, here, True)
        for aircraft_type in np.flatnonzero(spare & self._scarce):
            for here in np.flatnonzero(~basing[aircraft_type]):
                yield _changed(basing, aircraft_type, here, True)

    def _neighbours(self, basing: Bools) -> Iterator[Bools]:
        """Also closing an airfield, trading it for another, and moving or giving up the base of one type."""
        yield from self._openings(basing)
        for here in np.flatnonzero(basing.any(axis=0)):
            yield _changed(basing, slice(None), here, False)
            for there in self._near[here]:
                yield _changed(basing, slice(None), [here, there], basing[:, [there, here]])
            for aircraft_type in np.flatnonzero(self._scarce & basing[:, here]):
                yield _changed(basing, aircraft_type, here, False)
                for there in self._near[here]:
                    yield _changed(basing, aircraft_type, [here, there], basing[aircraft_type, [there, here]])

    def _extra_costs(self, ferry_weight: float) -> tuple[Floats, float]:
        """(T, A, groups): how much more a group of blocks costs from each base than from their best ones.

        Also the least ferry cost of all blocks, as a scale.
        """
        tables, order = self._tables, self._order
        visits, types = tables.visits[order].T[:, None, :], tables.types[:, None, None]
        ferry_km = tables.solo_km[order].transpose(1, 2, 0) - visits["shortest_km"]
        able = np.isfinite(ferry_km)
        ferry_km[~able] = 0
        rates = types["rates"]
        # A block's share of a sortie is that of the hopper or of the range, whichever is greater.
        by_range = visits["shortest_km"] / np.maximum(types["range_km"] - ferry_km, 1e-9)
        share = np.minimum(np.maximum(visits["load_l"] / types["hopper_l"], by_range), 1)
        ferry = leg_cost(rates, share * ferry_km) * ferry_weight
        cost = ferry + share * sortie_cost(rates, 0.0) + leg_cost(rates, visits["shortest_km"])
        demand = tables.blocks["demand_ml"][order]
        unserved = _UNSERVED * (cost.max() + self._activation.max()) * (1 + demand / demand.mean())
        cost = np.where(able, cost, unserved)
        groups = np.arange(0, len(order), math.ceil(len(order) / _MOST_GROUPS))
        least = ferry.min(axis=(0, 1), where=able, initial=np.inf)
        extra_costs = np.add.reduceat(cost - cost.min(axis=(0, 1)), groups, axis=2)
        return np.ascontiguousarray(extra_costs), float(least.sum(where=np.isfinite(least)))


class _Estimates:
    """Of basings that differ little from one. Only what the difference touches is worked out."""

    def __init__(self, extra_costs: Floats, activation: Floats, basing: Bools) -> None:
        self._costs, self._activation = extra_costs.reshape(basing.size, -1), activation
        self._open, bases = basing.ravel(), np.flatnonzero(basing)
        costs = self._costs[bases]
        self._least = costs.min(axis=0, initial=np.inf)
        self._base = bases[costs.argmin(axis=0)] if len(bases) else None  # of each group

    def of(self, basing: Bools) -> float:
        if not basing.any():
            return math.inf
        is_open = basing.ravel()
        least = np.minimum(self._least, self._costs[is_open & ~self._open].min(axis=0, initial=np.inf))
        if self._base is not None and (self._open & ~is_open).any():
            lost = np.flatnonzero(~is_open[self._base])
            least[lost] = self._costs[:, lost][is_open].min(axis=0)
        return float(least.sum() + self._activation @ basing.any(axis=0))


def _changed(basing: Bools, types: Any, airfields: Any, value: Any) -> Bools:
    changed = basing.copy()
    changed[types, airfields] = value
    return changed
