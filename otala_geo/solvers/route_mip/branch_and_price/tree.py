"""Branch and price, the least bound first. A node with a small gap is closed by listing its sorties."""

import heapq
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from otala_geo.domain.arrays import Floats
from otala_geo.graph.model import Graph
from otala_geo.performance.rates import leg_cost
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.limits import PROOF_GAP, best_of
from otala_geo.solvers.route_mip.branch_and_price.branching import branches, strongest
from otala_geo.solvers.route_mip.branch_and_price.generation import Generation, Outcome
from otala_geo.solvers.route_mip.branch_and_price.master import Master, Relaxation
from otala_geo.solvers.route_mip.columns import Column
from otala_geo.solvers.route_mip.features import Decision, Quantity
from otala_geo.solvers.route_mip.pricing.enumeration import ListingLimit
from otala_geo.solvers.route_mip.pricing.pricer import Pricer
from otala_geo.solvers.route_mip.set_partitioning import choose_cheapest
from otala_geo.solvers.routing import Routing, Sortie

# How many sorties may be listed to close a node: one that could be split, and one that could not.
_LISTED = ListingLimit(paths=800_000, sorties=5_000)
_LISTED_AT_A_LEAF = ListingLimit(paths=2_000_000, sorties=20_000)
_RECOMBINED = 1_500  # the columns of least reduced cost among which a better solution is sought
_MOST_POOLED = 5_000  # sorties taken from the search


class _Node(NamedTuple):
    bound: float  # no solution under its decisions costs less
    order: int  # of creation; it breaks ties
    decisions: tuple[Decision, ...]  # the branches from the root to it
    duals: Floats  # where its column generation starts


class Tree:
    """Looks for the cheapest solution that treats every block that can be served."""

    def __init__(self, graph: Graph, pricer: Pricer, start: Routing, pool: Sequence[Sortie]) -> None:
        self.best = start
        self._graph, self._pricer = graph, pricer
        self._required = np.flatnonzero(pricer.servable).tolist()
        self._ceiling = pricer.cost_ceiling() * 1.01 + 1
        flown = [pricer.column(sortie) for sortie in start.sorties]
        self._first_duals, width = _guess_duals(graph, flown)
        self._master = Master(graph, pricer.features, pricer.servable)
        self._master.add_to_pool([*flown, *map(pricer.column, pool[:_MOST_POOLED])])
        self._generation = Generation(graph, self._master, pricer, width)
        self._order = itertools.count()
        self._listable_gap = math.inf
        self._recombined = 0  # the pool's size when that was last tried

    @property
    def _to_beat(self) -> float:
        return self._ceiling if self._pricer.servable[list(self.best.untreated)].any() else self.best.cost

    @property
    def _cutoff(self) -> float:
        return self._to_beat * (1 - PROOF_GAP / 2)

    def explore(self, budget: Budget) -> float:
        """Returns a lower bound, which is infinite if there is no such solution."""
        nodes = [_Node(0.0, next(self._order), (), self._warm_up(budget))]
        stuck = math.inf  # the least bound of the nodes that could be neither closed nor split
        while nodes and nodes[0].bound < self._cutoff and budget.left_s:
            node = heapq.heappop(nodes)
            bound, children = self._visit(node, budget)
            for child in children:
                heapq.heappush(nodes, child)
            if not children:
                stuck = min(stuck, bound)
        bound = min(stuck, nodes[0].bound if nodes else math.inf, self._to_beat)
        return math.inf if self._to_beat == self._ceiling and bound >= self._cutoff else bound

    def _warm_up(self, budget: Budget) -> Floats:
        """Duals for the best solution's own airfields are quick to find, and a good start for all."""
        used = {sortie.airfield for sortie in self.best.sorties}
        idle = tuple(at for at in range(len(self._graph.airfield_ids)) if at not in used)
        if not used or not idle:
            return self._first_duals
        self._master.impose([Decision(Quantity("opened", airfields=idle), -1, 0)])
        return self._generation.approach(self._first_duals, self._cutoff, budget.part(0.25))

    def _visit(self, node: _Node, budget: Budget) -> tuple[float, list[_Node]]:
        self._master.impose(node.decisions)
        outcome = self._generation.settle(node.duals, self._cutoff, budget)
        bound, relaxed = max(node.bound, outcome.bound), outcome.relaxed
        if relaxed is None or bound >= self._cutoff:
            return bound, []
        candidates = branches(self._graph, self._master.features, relaxed.amounts, node.decisions)
        before = self._to_beat
        if not candidates or (relaxed.shares > 0.99).all():
            self._choose([self._master.pool[place] for place in relaxed.columns], budget)
        if self._to_beat < before:  # a smaller gap calls for a closer bound
            return bound, [node._replace(bound=bound, order=next(self._order), duals=outcome.duals)]
        bound = max(
            bound, self._list_and_choose(node, outcome, _LISTED if candidates else _LISTED_AT_A_LEAF, budget)
        )
        if bound >= self._cutoff or not candidates:
            return bound, []
        sides = strongest(candidates, self._master, relaxed, self._cutoff - bound, budget.part(0.1))
        if len(self._master.pool) > 1.5 * self._recombined:
            self._recombine(relaxed, budget)
        return bound, [
            _Node(bound, next(self._order), (*node.decisions, side), outcome.duals) for side in sides
        ]

    def _list_and_choose(self, node: _Node, outcome: Outcome, most: ListingLimit, budget: Budget) -> float:
        """A better solution has only sorties whose reduced cost is under the gap. Returns a bound."""
        gap = self._cutoff - outcome.bound
        if most == _LISTED and gap >= self._listable_gap:
            return -math.inf
        part, cutoff = budget.part(0.3 if most == _LISTED else 0.8), self._cutoff
        columns = self._pricer.list_cheap(self._master.prices(outcome.duals), gap, most, part)
        bound = -math.inf if columns is None else min(self._choose(columns, part, node.decisions), cutoff)
        if bound < self._cutoff:
            self._listable_gap = min(self._listable_gap, 0.75 * gap)
        return bound

    def _recombine(self, relaxed: Relaxation, budget: Budget) -> None:
        """Look for a better solution among the most promising columns."""
        self._recombined = len(self._master.pool)
        order = np.argsort(self._master.reduced_costs(relaxed.duals), kind="stable")
        promising = (column for place in order if (column := self._master.pool[place]).flyable)
        flown = map(self._pricer.column, self.best.sorties)
        self._choose([*flown, *itertools.islice(promising, _RECOMBINED)], budget.part(0.1))

    def _choose(self, columns: Iterable[Column], budget: Budget, decisions: Sequence[Decision] = ()) -> float:
        flyable = [column for column in columns if column.flyable]
        chosen = choose_cheapest(self._graph, flyable, self._required, self._to_beat, budget, decisions)
        self.best = best_of(self._graph, self.best, *chosen.solutions)
        return chosen.bound


def _guess_duals(graph: Graph, flown: Sequence[Column]) -> tuple[Floats, float]:
    """Each block pays for its way and, by load, for the rest of its sortie. Also how far that may be off."""
    duals, rest = np.zeros(len(graph.block_ids)), 0.0
    for column in flown:
        own = leg_cost(graph.fleet.rates[column.aircraft_type], graph.ways.length_km[list(column.ways)])
        load_l = (
            graph.load_l[column.aircraft_type, list(column.blocks)]
            + 1e-3 * graph.fleet.hopper_l[column.aircraft_type]
        )
        duals[list(column.blocks)] = own + (column.cost - own.sum()) * load_l / load_l.sum()
        rest += column.cost - own.sum()
    return duals, max(0.5 * rest, 1e-3 * duals.sum(), 1e-3) / len(duals)
