"""Proposes layouts: which airfields to open, and which types to base at each.

A layout is a (T, A) array of booleans. It is judged here by an estimate only, in which each block pays its
share of a sortie from its best base. Races between the proposals follow.
"""

import heapq
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from otala_geo.domain.arrays import Bools, Floats
from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.tables import Tables

_DOUBT = 0.3  # how far the estimate may be out, as a share of what ferry flights and airfields cost
_MOST_GROUPS = 2000  # more blocks than this are estimated in groups of neighbours
_STEPS_PER_LOOK = 150_000  # of effort, for each look round a layout that may bring no better one
_MOST_VAIN_LOOKS = 20
_NEAR_AIRFIELDS = 12  # how many airfields are tried in the place of an open one
_FEW_SORTIES = 3  # a unit with no more than these is free so often that single steps can move it


class Layouts:
    """The layouts of one problem, and the moves between them."""

    def __init__(self, tables: Tables) -> None:
        graph, kinds = tables.graph, tables.kinds
        self._tables = tables
        self._activation = graph.activation_cost
        units = kinds["end_unit"] - kinds["first_unit"]
        self._usable = graph.fleet.may_use & (units > 0)[:, None]
        self._most_bases = np.where(kinds["max_sorties"] > _FEW_SORTIES, units, len(self._activation))
        self._scarce = self._usable.sum(axis=1) > self._most_bases
        hopeful = np.flatnonzero(tables.hopeful)
        middles = np.column_stack([tables.blocks["x"], tables.blocks["y"]])[hopeful]
        self._order = hopeful[KDTree(middles).indices]  # neighbours side by side
        apart_km = np.linalg.norm(graph.airfield_xy[:, None] - graph.airfield_xy, axis=2)
        self._near = np.argsort(apart_km, axis=1, kind="stable")[:, 1 : _NEAR_AIRFIELDS + 1]

    def completed(self, layout: Bools) -> Bools:
        """Every type that has units enough may work from all open airfields, and from the free ones."""
        layout = layout & self._usable
        for opened in (layout.any(axis=0), layout.any(axis=0) | (self._activation == 0)):
            wide = self._usable & opened
            layout = np.where((wide.sum(axis=1) <= self._most_bases)[:, None], wide, layout)
        return layout

    def likeliest(self, ferry_weight: float, effort: Effort) -> list[Bools]:
        """The layout of least estimate that was found, then the others that come close.

        Airfields are opened while that helps; a best-first search over all moves follows.
        """
        shares, least = self._shares(ferry_weight)
        best = self.completed(np.zeros_like(self._usable))
        seen = {best.tobytes(): (self._estimate(shares, best), best)}
        patience = min(effort.expected_steps // _STEPS_PER_LOOK, _MOST_VAIN_LOOKS)
        for moves, most_in_vain in ((self._openings, 0), (self._moves, patience)):
            waiting, in_vain = [(estimate, key) for key, (estimate, _) in seen.items()], 0
            heapq.heapify(waiting)
            while waiting and in_vain <= most_in_vain and not (effort.is_over and best.any()):
                in_vain += 1
                for other in map(self.completed, moves(seen[heapq.heappop(waiting)[1]][1])):
                    if (key := other.tobytes()) not in seen:
                        seen[key] = (self._estimate(shares, other), other)
                        heapq.heappush(waiting, (seen[key][0], key))
                        if seen[key][0] < seen[best.tobytes()][0]:
                            best, in_vain = other, 0
        limit = seen[best.tobytes()][0] + _DOUBT * (least + self._activation @ best.any(axis=0))
        return [other for value, other in sorted(seen.values(), key=lambda entry: entry[0]) if value <= limit]

    def _openings(self, layout: Bools) -> Iterator[Bools]:
        """One more airfield for all types that have a unit to spare, or one more base for one of them."""
        spare = layout.sum(axis=1) < self._most_bases
        for here in np.flatnonzero(~layout.any(axis=0)):
            yield _changed(layout, spare, here, True)
        for kind in np.flatnonzero(spare & self._scarce):
            for here in np.flatnonzero(~layout[kind]):
                yield _changed(layout, kind, here, True)

    def _moves(self, layout: Bools) -> Iterator[Bools]:
        """Also closing an airfield, trading it for another, and moving or giving up the base of one type."""
        yield from self._openings(layout)
        for here in np.flatnonzero(layout.any(axis=0)):
            yield _changed(layout, slice(None), here, False)
            for there in self._near[here]:
                yield _changed(layout, slice(None), [here, there], layout[:, [there, here]])
            for kind in np.flatnonzero(self._scarce & layout[:, here]):
                yield _changed(layout, kind, here, False)
                for there in self._near[here]:
                    yield _changed(layout, kind, [here, there], layout[kind, [there, here]])

    def _shares(self, ferry_weight: float) -> tuple[Floats, float]:
        """(T, A, groups): what each base adds over a block's best. And the ferry cost from those best."""
        tables, order = self._tables, self._order
        tasks, kinds = tables.tasks[order].T[:, None, :], tables.kinds[:, None, None]
        ferry_km = tables.alone_km[order].transpose(1, 2, 0) - tasks["shortest_km"]
        able = np.isfinite(ferry_km)
        ferry_km[~able] = 0
        by_range = tasks["shortest_km"] / np.maximum(kinds["range_km"] - ferry_km, 1e-9)
        share = np.minimum(np.maximum(tasks["load_l"] / kinds["hopper_l"], by_range), 1)
        ferry = share * ferry_km * kinds["cost_per_km"] * ferry_weight
        cost = ferry + share * kinds["sortie_cost"] + tasks["shortest_km"] * kinds["cost_per_km"]
        worth = tables.blocks["worth"][order]
        cost = np.where(able, cost, 10 * (cost.max() + self._activation.max()) * (1 + worth / worth.mean()))
        groups = np.arange(0, len(order), math.ceil(len(order) / _MOST_GROUPS))
        least = ferry.min(axis=(0, 1), where=able, initial=np.inf)
        shares = np.add.reduceat(cost - cost.min(axis=(0, 1)), groups, axis=2)
        return np.ascontiguousarray(shares), float(least.sum(where=np.isfinite(least)))

    def _estimate(self, shares: Floats, layout: Bools) -> float:
        if not layout.any():
            return math.inf
        return float(shares[layout].min(axis=0).sum() + self._activation @ layout.any(axis=0))


def _changed(layout: Bools, kinds: Any, airfields: Any, value: Any) -> Bools:
    changed = layout.copy()
    changed[kinds, airfields] = value
    return changed
