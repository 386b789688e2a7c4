"""Column generation at one node of the tree.

Duals are kept in a box round the best ones so far, and priced halfway to them: left free, they swing for
hundreds of rounds. Any duals give a valid bound once priced exactly, converged or not.
"""

import math
from dataclasses import dataclass

import numpy as np

from otala_geo.domain.arrays import Floats
from otala_geo.graph.model import Graph
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.limits import PROOF_GAP
from otala_geo.solvers.route_mip.links import broken_links
from otala_geo.solvers.route_mip.master import Master, Relaxed
from otala_geo.solvers.route_mip.pricing import Pricer

_NEAR_SOURCES = 12
_SETTLED = 0.08  # of the gap: branching gains more than closing the rest would
_EXACT_TO_ROUGH = 30  # a cautious ratio of their times
_MOST_WIDENINGS = 40


@dataclass
class Outcome:
    """What is known of a node. `bound` is what `duals` prove."""

    duals: Floats
    bound: float = -math.inf
    relaxed: Relaxed | None = None  # set if the relaxation was settled


class Generation:
    def __init__(self, graph: Graph, master: Master, pricer: Pricer, width: float) -> None:
        self._graph, self._master, self._pricer, self._width = graph, master, pricer, width
        self._rough_s = 0.0

    def settle(self, centre: Floats, cutoff: float, budget: Budget) -> Outcome:
        """Generate columns until the bound reaches `cutoff` or nears the relaxation's cost."""
        master, outcome = self._master, Outcome(centre)
        width, pull = self._width, 0.5
        while budget.left_s and width < self._width * 2**_MOST_WIDENINGS:
            relaxed = self._solve(centre, width, cutoff, budget)
            if relaxed is None:
                break
            centre = master.admissible(centre)
            duals = pull * centre + (1 - pull) * relaxed.duals if len(relaxed.columns) else relaxed.duals
            tolerance = max(_SETTLED * min(cutoff - relaxed.cost, 0.02 * cutoff), cutoff * PROOF_GAP / 10)
            target = min(relaxed.cost - tolerance, cutoff)

            merit = self._price_roughly(duals, centre, relaxed, target, budget)
            boxed_in = relaxed.artificial and target <= merit < cutoff
            if merit >= target and not boxed_in:
                self._price_exactly(duals, outcome, budget)
            if self._merit(duals, relaxed) > self._merit(centre, relaxed) or boxed_in:
                centre = duals
            if outcome.bound == -math.inf and budget.left_s < _EXACT_TO_ROUGH * self._rough_s:
                self._price_exactly(centre, outcome, budget)
            if outcome.bound >= cutoff:
                break

            entered = master.take_from_pool(relaxed, cutoff * 1e-10)
            stalled = not (entered or pull or relaxed.artificial)
            near = relaxed.cost < cutoff and outcome.bound >= target - tolerance and not relaxed.artificial
            if stalled or near:
                outcome.relaxed = relaxed
                break
            width *= 2 if boxed_in or (relaxed.artificial and not entered) else 1
            pull = 0.5 if entered else 0.0
        return outcome

    def _solve(self, centre: Floats, width: float, cutoff: float, budget: Budget) -> Relaxed | None:
        master = self._master
        master.confine(centre, width)
        relaxed = master.solve(budget)
        for _ in range(3):
            if relaxed is None:
                break
            entered = master.take_from_pool(relaxed, cutoff * 1e-10)
            links = list(broken_links(self._graph, master.features, relaxed.amounts))
            if links:
                master.add_rows(links)
            elif not entered:
                break
            relaxed = master.solve(budget)
        return relaxed

    def _merit(self, duals: Floats, relaxed: Relaxed) -> float:
        """A guess at the bound that the duals would give, from the columns known so far."""
        least = self._master.reduced_costs(duals).min(initial=0.0)
        return self._master.dual_value(duals) + least * max(float(relaxed.shares.sum()), 1.0)

    def _price_roughly(
        self, duals: Floats, centre: Floats, relaxed: Relaxed, target: float, budget: Budget
    ) -> float:
        """Look among near blocks, then among all unless the duals' merit is under `target`. Returns it."""
        prices, blocks = self._master.prices(duals), len(self._graph.block_ids)
        margin = float(np.clip((relaxed.cost - self._merit(centre, relaxed)) / blocks, 0, self._width))
        before_s = budget.left_s
        self._master.add_to_pool(self._pricer.roughly(prices, _NEAR_SOURCES, margin, budget))
        self._rough_s = before_s - budget.left_s
        if blocks > 2 * _NEAR_SOURCES and self._merit(duals, relaxed) >= target:
            self._master.add_to_pool(self._pricer.roughly(prices, blocks, 0.0, budget))
        return self._merit(duals, relaxed)

    def _price_exactly(self, duals: Floats, outcome: Outcome, budget: Budget) -> None:
        columns, least_sum = self._pricer.exactly(self._master.prices(duals), budget)
        self._master.add_to_pool(columns)
        bound = self._master.dual_value(duals) + least_sum
        if bound > outcome.bound:
            outcome.bound, outcome.duals = bound, duals
