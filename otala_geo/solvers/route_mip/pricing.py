"""Finds columns for every type at every airfield, on all threads, from the prices of features."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from otala_geo.domain.arrays import Bools, Floats
from otala_geo.graph.model import Graph
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.limits import cost_of_km
from otala_geo.solvers.route_mip.columns import Column, column_of
from otala_geo.solvers.route_mip.enumeration import Size, enumerate_sorties
from otala_geo.solvers.route_mip.features import BARRED, Features
from otala_geo.solvers.route_mip.labelling import Prices
from otala_geo.solvers.route_mip.network import Network
from otala_geo.solvers.route_mip.routes import Routes, exact_routes, least_finish, quick_routes
from otala_geo.solvers.routing import Sortie

Result = TypeVar("Result")

_MOST_THREADS = 8  # each may hold 150 MB of labels
_PATH_S = 5e-7
_COLUMN_S = 5e-5


class _Base(NamedTuple):
    network: Network
    airfield: int
    prices: Prices


class Pricer:
    def __init__(self, graph: Graph, networks: Sequence[Network], threads: int | None) -> None:
        self._graph = graph
        self._networks = {network.kind: network for network in networks}
        self._threads = min(threads or os.cpu_count() or 1, _MOST_THREADS)
        self.features = Features(graph)
        self.servable = np.zeros(
            len(graph.block_ids), dtype=bool
        )  # false where no sortie can treat the block
        for network in networks:
            self.servable |= network.serves.any(axis=0)

    def column(self, sortie: Sortie) -> Column:
        return column_of(self._graph, self._networks[sortie.aircraft_type], sortie.airfield, sortie.ways)

    def dearest_solution(self) -> float:
        """No solution costs more: a sortie for each block, with the longest legs that G has."""
        graph, per_block = self._graph, 0.0
        for kind, network in self._networks.items():
            legs = (graph.out_km[:, network.ways], network.forward.arc_km, graph.home_km[:, network.ways])
            km = sum(km.max(where=np.isfinite(km), initial=0.0) for km in legs)
            km += graph.ways.length_km[network.ways].max()
            per_block = max(
                per_block,
                km * graph.fleet.rates["cost_per_km"][kind] + graph.fleet.rates["cost_per_sortie"][kind],
            )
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
        by_kind, by_block = np.zeros(len(fleet.units)), np.zeros(blocks)
        for (network, airfield, _), routes in zip(bases, found, strict=True):
            by_kind[network.kind] = min(by_kind[network.kind], routes.least)
            share = routes.least_by_weight * network.forward.weight
            by_block = np.minimum(by_block, np.where(network.serves[airfield], share, 0.0))
        most_sorties = np.clip(np.maximum(fleet.units, 1) * fleet.max_sorties, 1, blocks)
        return columns, float(max(by_kind @ most_sorties, by_block.sum()))

    def list_all(self, most: Size, budget: Budget) -> list[Column] | None:
        """The shortest sortie for each base and set of blocks. None if there are too many."""
        return self.list_cheap(np.zeros(self.features.count), np.inf, most, budget)

    def list_cheap(
        self, by_feature: Floats, cutoff: float, most: Size, budget: Budget
    ) -> list[Column] | None:
        """As `list_all`, for the sets that can be flown at a reduced cost under `cutoff`."""
        listed: list[tuple[_Base, tuple[int, ...]]] = []
        for base in self._bases(by_feature):
            ((sorties, paths, work_s),) = self._each([base], partial(self._list, cutoff, most), budget)
            budget.spend(work_s + paths * _PATH_S)
            if sorties is None or not budget.left_s:
                return None
            listed += [(base, ways) for ways in sorties]
            most = Size(most.paths - paths, most.sorties - len(sorties))
        budget.spend(len(listed) * _COLUMN_S)
        return [column_of(self._graph, base.network, base.airfield, ways) for base, ways in listed]

    def _list(
        self, cutoff: float, most: Size, base: _Base, stop: Bools
    ) -> tuple[list[tuple[int, ...]] | None, int, float]:
        network, airfield, prices = base
        finish: Floats | None = np.zeros((network.forward.capacity + 1, len(prices.way)))
        work_s = 0.0
        if cutoff < np.inf:
            finish, work_s = least_finish(network, prices, cutoff, stop)
        if finish is None:
            return None, 0, work_s
        return *enumerate_sorties(self._graph, network, airfield, prices, finish, cutoff, most, stop), work_s

    def _bases(self, by_feature: Floats) -> list[_Base]:
        pair = -by_feature[self.features.pair]
        return [
            _Base(network, airfield, self._prices(network, airfield, by_feature, pair))
            for network in self._networks.values()
            for airfield in np.flatnonzero(network.serves.any(axis=1)).tolist()
            if by_feature[self.features.sorties[network.kind, airfield]] != BARRED
        ]

    def _prices(self, network: Network, airfield: int, by_feature: Floats, pair: Floats) -> Prices:
        graph, features, kind, ways = self._graph, self.features, network.kind, network.ways
        per_hour = -by_feature[features.hours[kind, airfield]]
        per_km = float(
            graph.fleet.rates["cost_per_km"][kind] + per_hour * graph.fleet.rates["hours_per_km"][kind]
        )
        fixed = (
            graph.fleet.rates["cost_per_sortie"][kind] + per_hour * graph.fleet.rates["turnaround_h"][kind]
        )
        fixed -= by_feature[features.sorties[kind, airfield]]
        visit = np.where(network.serves[airfield], by_feature[features.visits[kind, airfield]], BARRED)
        return Prices(
            start=cost_of_km(graph.out_km[airfield, ways], per_km) + fixed,
            way=graph.ways.length_km[ways] * per_km - visit[network.forward.block],
            end=cost_of_km(graph.home_km[airfield, ways], per_km),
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
        self, bases: list[_Base], find: Callable[[Network, Prices, Bools], Routes], budget: Budget
    ) -> tuple[list[Column], list[Routes]]:
        found = self._each(bases, lambda base, stop: find(base.network, base.prices, stop), budget)
        columns = [
            column_of(self._graph, base.network, base.airfield, ways)
            for base, routes in zip(bases, found, strict=True)
            for ways in routes.sorties
        ]
        budget.spend(sum(routes.work_s for routes in found) + 3 * len(columns) * _COLUMN_S)
        return columns, found
