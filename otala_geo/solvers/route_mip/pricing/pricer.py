"""Finds columns for every type at every airfield, on all threads, from the prices of features."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from otala_geo.cores import cores
from otala_geo.domain.arrays import Bools, Floats
from otala_geo.graph.model import Graph
from otala_geo.performance.rates import leg_cost, leg_hours, sortie_cost, unit_hours
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.route_mip.columns import Column, column_of
from otala_geo.solvers.route_mip.features import BARRED, Features
from otala_geo.solvers.route_mip.pricing.enumeration import ListingLimit, enumerate_sorties
from otala_geo.solvers.route_mip.pricing.labelling import Prices
from otala_geo.solvers.route_mip.pricing.ng_routes import NgRoutes, exact_routes, least_finish, quick_routes
from otala_geo.solvers.route_mip.pricing.subgraph import Subgraph
from otala_geo.solvers.routing import Sortie

Result = TypeVar("Result")

_MOST_THREADS = 8  # each may hold 150 MB of labels
_PATH_S = 5e-7  # the work counted for each path of an enumeration, as in `Budget`
_COLUMN_S = 5e-5  # and for making one column


class _Base(NamedTuple):
    """One pricing problem: a type at an airfield."""

    subgraph: Subgraph
    airfield: int
    prices: Prices


class Pricer:
    def __init__(self, graph: Graph, subgraphs: Sequence[Subgraph], threads: int | None) -> None:
        self._graph = graph
        self._subgraphs = {subgraph.aircraft_type: subgraph for subgraph in subgraphs}
        self._threads = min(threads or cores(), _MOST_THREADS)
        self.features = Features(graph)
        # False where no sortie can treat the block.
        self.servable = np.zeros(len(graph.block_ids), dtype=bool)
        for subgraph in subgraphs:
            self.servable |= subgraph.serves.any(axis=0)

    def column(self, sortie: Sortie) -> Column:
        return column_of(self._graph, self._subgraphs[sortie.aircraft_type], sortie.airfield, sortie.ways)

    def cost_ceiling(self) -> float:
        """No solution costs more: a sortie for each block, with the longest legs that G has."""
        graph, per_block = self._graph, 0.0
        for aircraft_type, subgraph in self._subgraphs.items():
            legs = (graph.out_km[:, subgraph.ways], subgraph.forward.arc_km, graph.home_km[:, subgraph.ways])
            km = sum(km.max(where=np.isfinite(km), initial=0.0) for km in legs)
            km += graph.ways.length_km[subgraph.ways].max()
            per_block = max(per_block, sortie_cost(graph.fleet.rates[aircraft_type], km))
        return float(per_block * len(graph.block_ids) + graph.activation_cost.sum())

    def quickly(self, by_feature: Floats, margin: float, spread: float, budget: Budget) -> list[Column]:
        """Some columns of negative reduced cost."""
        return self._route(
            self._bases(by_feature), partial(quick_routes, margin=margin, spread=spread), budget
        )[0]

    def exactly(self, by_feature: Floats, budget: Budget) -> tuple[list[Column], float]:
        """The best columns, and a lower bound on the sum of any solution's reduced costs."""
        bases = self._bases(by_feature)
        columns, found = self._route(bases, exact_routes, budget)
        fleet, blocks = self._graph.fleet, len(self.servable)
        # Two ways to count: no more sorties than the fleet can fly, and no more weight than the blocks have.
        by_type, by_block = np.zeros(len(fleet.units)), np.zeros(blocks)
        for (subgraph, airfield, _), routes in zip(bases, found, strict=True):
            by_type[subgraph.aircraft_type] = min(by_type[subgraph.aircraft_type], routes.least)
            share = routes.least_by_weight * subgraph.forward.weight
            by_block = np.minimum(by_block, np.where(subgraph.serves[airfield], share, 0.0))
        most_sorties = np.clip(np.maximum(fleet.units, 1) * fleet.max_sorties, 1, blocks)
        return columns, float(max(by_type @ most_sorties, by_block.sum()))

    def list_all(self, most: ListingLimit, budget: Budget) -> list[Column] | None:
        """The shortest sortie for each base and set of blocks. None if there are too many."""
        return self.list_cheap(np.zeros(self.features.count), np.inf, most, budget)

    def list_cheap(
        self, by_feature: Floats, cutoff: float, most: ListingLimit, budget: Budget
    ) -> list[Column] | None:
        """As `list_all`, for the sets that can be flown at a reduced cost under `cutoff`."""
        listed: list[tuple[_Base, tuple[int, ...]]] = []
        for base in self._bases(by_feature):
            ((sorties, paths, work_s),) = self._each([base], partial(self._list, cutoff, most), budget)
            budget.spend(work_s + paths * _PATH_S)
            if sorties is None or not budget.left_s:
                return None
            listed += [(base, ways) for ways in sorties]
            most = ListingLimit(most.paths - paths, most.sorties - len(sorties))
        budget.spend(len(listed) * _COLUMN_S)
        return [column_of(self._graph, base.subgraph, base.airfield, ways) for base, ways in listed]

    def _list(
        self, cutoff: float, most: ListingLimit, base: _Base, stop: Bools
    ) -> tuple[list[tuple[int, ...]] | None, int, float]:
        subgraph, airfield, prices = base
        finish: Floats | None = np.zeros((subgraph.forward.capacity + 1, len(prices.way)))
        work_s = 0.0
        if cutoff < np.inf:
            finish, work_s = least_finish(subgraph, prices, cutoff, stop)
        if finish is None:
            return None, 0, work_s
        return *enumerate_sorties(self._graph, subgraph, airfield, prices, finish, cutoff, most, stop), work_s

    def _bases(self, by_feature: Floats) -> list[_Base]:
        pair = -by_feature[self.features.pair]
        return [
            _Base(subgraph, airfield, self._prices(subgraph, airfield, by_feature, pair))
            for subgraph in self._subgraphs.values()
            for airfield in np.flatnonzero(subgraph.serves.any(axis=1)).tolist()
            if by_feature[self.features.sorties[subgraph.aircraft_type, airfield]] != BARRED
        ]

    def _prices(self, subgraph: Subgraph, airfield: int, by_feature: Floats, pair: Floats) -> Prices:
        graph, features, aircraft_type, ways = (
            self._graph,
            self.features,
            subgraph.aircraft_type,
            subgraph.ways,
        )
        per_hour = -by_feature[features.hours[aircraft_type, airfield]]
        rates = graph.fleet.rates[aircraft_type]
        per_km = float(leg_cost(rates, 1.0) + per_hour * leg_hours(rates, 1.0))
        fixed = sortie_cost(rates, 0.0) + per_hour * unit_hours(rates, 0.0, 1)
        fixed -= by_feature[features.sorties[aircraft_type, airfield]]
        visit = np.where(
            subgraph.serves[airfield], by_feature[features.visits[aircraft_type, airfield]], BARRED
        )
        return Prices(
            start=_priced(graph.out_km[airfield, ways], per_km) + fixed,
            way=graph.ways.length_km[ways] * per_km - visit[subgraph.forward.block],
            end=_priced(graph.home_km[airfield, ways], per_km),
            per_km=per_km,
            pair=pair,
        )

    def _each(
        self, bases: list[_Base], task: Callable[[_Base, Bools], Result], budget: Budget
    ) -> list[Result]:
        stop = np.zeros(1, dtype=bool)
        with ThreadPoolExecutor(self._threads) as executor:
            running = [executor.submit(task, base, stop) for base in bases]
            try:
                budget.wait_for(running)
            finally:
                stop[0] = True
        return [future.result() for future in running]

    def _route(
        self, bases: list[_Base], find: Callable[[Subgraph, Prices, Bools], NgRoutes], budget: Budget
    ) -> tuple[list[Column], list[NgRoutes]]:
        found = self._each(bases, lambda base, stop: find(base.subgraph, base.prices, stop), budget)
        columns = [
            column_of(self._graph, base.subgraph, base.airfield, ways)
            for base, routes in zip(bases, found, strict=True)
            for ways in routes.sorties
        ]
        budget.spend(sum(routes.work_s for routes in found) + 3 * len(columns) * _COLUMN_S)
        return columns, found


def _priced(km: Floats, per_km: float) -> Floats:
    """A missing arc stays infinite even at a price of 0."""
    finite = np.isfinite(km)
    return np.where(finite, np.where(finite, km, 0.0) * per_km, np.inf)
