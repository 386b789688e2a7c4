"""Proposes layouts: which airfields to open, and which types to base at each.

A layout is a (T, A) array of booleans. It is judged here by an estimate only, in which each block pays its
share of a sortie from its best base. Races between the proposals follow.
"""

from collections.abc import Iterator

import numpy as np

from otala_geo.domain.arrays import Bools, Floats
from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.tables import Tables

_NEAR_AIRFIELDS = 12  # how many airfields are tried in the place of an open one
_FEW_SORTIES = 3  # a unit with no more than these is free so often that single steps can move it


class Layouts:
    """The layouts of one problem, and the moves between them."""

    def __init__(self, tables: Tables) -> None:
        graph, kinds = tables.graph, tables.kinds
        self._tables = tables
        self._activation = graph.activation_cost
        units = kinds["end_unit"] - kinds["first_unit"]
        self.usable = graph.fleet.may_use & (units > 0)[:, None]
        self._most_bases = np.where(kinds["max_sorties"] > _FEW_SORTIES, units, len(self._activation))
        apart_km = np.linalg.norm(graph.airfield_xy[:, None] - graph.airfield_xy, axis=2)
        self._near = np.argsort(apart_km, axis=1, kind="stable")[:, : _NEAR_AIRFIELDS + 1]

    def completed(self, layout: Bools) -> Bools:
        """Every type that has units enough may work from all open airfields, and from the free ones."""
        layout = layout & self.usable
        for opened in (layout.any(axis=0), layout.any(axis=0) | (self._activation == 0)):
            wide = self.usable & opened
            layout = np.where((wide.sum(axis=1) <= self._most_bases)[:, None], wide, layout)
        return layout

    def neighbours(self, layout: Bools) -> Iterator[Bools]:
        """Layouts one move away, some of them more than once."""
        opened = layout.any(axis=0)
        spare = layout.sum(axis=1) < self._most_bases
        scarce = np.flatnonzero(self.usable.sum(axis=1) > self._most_bases)
        for here in range(len(opened)):
            yield self._with(layout, here, False if opened[here] else spare)
            for kind in scarce[spare[scarce] & ~layout[scarce, here]]:
                yield self._with(layout, (kind, here), True)
            for there in self._near[here] if opened[here] else ():
                swapped = layout.copy()
                swapped[:, [here, there]] = layout[:, [there, here]]
                yield self.completed(swapped)
                for kind in scarce[layout[scarce, here] & ~layout[scarce, there]]:
                    yield self._with(layout, (kind, [here, there]), [False, True])

    def _with(self, layout: Bools, where: int | tuple[object, object], value: object) -> Bools:
        changed = layout.copy()
        changed[where if isinstance(where, tuple) else (slice(None), where)] = value
        return self.completed(changed)

    def shares(self, ferry_weight: float) -> Floats:
        """(T, A, B): what each block would add to the cost at each base, over its best."""
        tables = self._tables
        tasks, kinds = tables.tasks[tables.hopeful].T[:, None, :], tables.kinds[:, None, None]
        ferry_km = tables.alone_km[tables.hopeful].transpose(1, 2, 0) - tasks["shortest_km"]
        able = np.isfinite(ferry_km)
        ferry_km[~able] = 0
        by_range = tasks["shortest_km"] / np.maximum(kinds["range_km"] - ferry_km, 1e-9)
        share = np.minimum(np.maximum(tasks["load_l"] / kinds["hopper_l"], by_range), 1)
        cost = share * (ferry_km * kinds["cost_per_km"] * ferry_weight + kinds["sortie_cost"])
        cost += tasks["shortest_km"] * kinds["cost_per_km"]
        worth = tables.blocks["worth"][tables.hopeful]
        untreated = 10 * (cost.max() + self._activation.max()) * (1 + worth / worth.mean())
        cost = np.where(able, cost, untreated)
        return np.ascontiguousarray(cost - cost.min(axis=(0, 1)), dtype=np.float32)

    def estimate(self, shares: Floats, layout: Bools) -> float:
        if not layout.any():
            return np.inf
        return float(shares[layout].min(axis=0).sum(dtype=float) + self._activation @ layout.any(axis=0))

    def descend(self, shares: Floats, layout: Bools, effort: Effort) -> list[Bools]:
        """Take the best move while it lowers the estimate. Returns all layouts seen, the best first."""
        seen = {layout.tobytes(): (self.estimate(shares, layout), layout)}
        while True:
            for other in self.neighbours(layout):
                if other.tobytes() not in seen:
                    seen[other.tobytes()] = (self.estimate(shares, other), other)
            best = min(seen.values(), key=lambda entry: entry[0])[1]
            if best is layout or effort.is_over:
                return [entry[1] for entry in sorted(seen.values(), key=lambda entry: entry[0])]
            layout = best
