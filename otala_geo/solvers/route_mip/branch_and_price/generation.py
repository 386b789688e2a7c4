"""Column generation at one node of the tree.

The duals are stabilised, as they would otherwise oscillate for hundreds of rounds: they are kept in a box
round the best ones so far (the box-step method), and priced halfway to those (smoothing).
Any duals give a valid bound once priced exactly, converged or not.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from otala_geo.domain.arrays import Floats
from otala_geo.graph.model import Graph
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.limits import PROOF_GAP
from otala_geo.solvers.route_mip.branch_and_price.links import broken_links
from otala_geo.solvers.route_mip.branch_and_price.master import Master, Relaxation
from otala_geo.solvers.route_mip.pricing.pricer import Pricer

_SETTLED = 0.08  # of the gap: branching gains more than closing the rest would
_TRUST = 0.3  # quick pricing goes on until it gains only this share of what exact pricing last added
_EXACT_TO_QUICK = 20  # a cautious ratio of their times
_MOST_WIDENINGS = 40  # how often the box of the duals may double before the node is given up


@dataclass
class Outcome:
    """What is known of a node. `bound` is what `duals` prove."""

    duals: Floats
    bound: float = -math.inf
    relaxed: Relaxation | None = None  # set if the relaxation was settled


class _Round(NamedTuple):
    relaxed: Relaxation
    duals: Floats  # those just priced
    centre: Floats  # the best so far
    promising: bool  # whether quick pricing left `duals` looking good enough to prove
    tolerance: float  # a bound this near the cost of the relaxation settles the node


class Generation:
    def __init__(self, graph: Graph, master: Master, pricer: Pricer, width: float) -> None:
        self._graph, self._master, self._pricer, self._width = graph, master, pricer, width
        self._quick_s = 0.0
        self._last_overestimate = math.inf

    def approach(self, centre: Floats, cutoff: float, budget: Budget) -> Floats:
        """Duals as good as quick pricing can make them. Nothing is proved."""
        for step in self._rounds(centre, cutoff, budget):
            centre = step.centre
            if step.promising:
                break
        return centre

    def settle(self, centre: Floats, cutoff: float, budget: Budget) -> Outcome:
        """Generate columns until the bound reaches `cutoff` or nears the relaxation's cost."""
        outcome = Outcome(centre)
        for relaxed, duals, best, promising, tolerance in self._rounds(centre, cutoff, budget):
            if promising:
                self._price_exactly(duals, relaxed, outcome, budget)
            elif outcome.bound == -math.inf and budget.left_s < _EXACT_TO_QUICK * self._quick_s:
                self._price_exactly(best, relaxed, outcome, budget)
            if outcome.bound >= cutoff:
                break
            near = relaxed.cost < cutoff and outcome.bound >= relaxed.cost - 2 * tolerance
            stalled = promising and self._estimated_bound(duals, relaxed) >= relaxed.cost - tolerance / 100
            if (near or stalled) and not relaxed.artificial:
                outcome.relaxed = relaxed if outcome.bound > -math.inf else None
                break
        return outcome

    def _rounds(self, centre: Floats, cutoff: float, budget: Budget) -> Iterator[_Round]:
        """Solve and price quickly, again and again. The caller may add columns in between."""
        master, width, smoothing = self._master, self._width, False
        while budget.left_s and width < self._width * 2**_MOST_WIDENINGS:
            relaxed = self._solve(centre, width, cutoff, budget)
            if relaxed is None:
                return
            centre = master.admissible(centre)
            duals = (centre + relaxed.duals) / 2 if smoothing else relaxed.duals
            self._price_quickly(duals, centre, relaxed, budget)
            tolerance = max(_SETTLED * min(cutoff - relaxed.cost, 0.02 * cutoff), cutoff * PROOF_GAP / 10)
            estimate = self._estimated_bound(duals, relaxed)
            boxed_in = relaxed.artificial and relaxed.cost - tolerance <= estimate < cutoff
            allowance = max(tolerance, _TRUST * min(self._last_overestimate, 0.005 * cutoff))
            promising = estimate >= cutoff or (
                estimate >= relaxed.cost - allowance and not relaxed.artificial
            )
            better = estimate > self._estimated_bound(centre, relaxed)
            yield _Round(relaxed, duals, duals if better else centre, promising, tolerance)

            if boxed_in or self._estimated_bound(duals, relaxed) > self._estimated_bound(centre, relaxed):
                centre = duals
            smoothing = master.take_from_pool(relaxed, cutoff * 1e-10)
            if boxed_in or (relaxed.artificial and not smoothing):
                width *= 2

    def _solve(self, centre: Floats, width: float, cutoff: float, budget: Budget) -> Relaxation | None:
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

    def _estimated_bound(self, duals: Floats, relaxed: Relaxation) -> float:
        """A guess at the bound that the duals would give, from the columns known so far."""
        least = self._master.reduced_costs(duals).min(initial=0.0)
        return self._master.dual_value(duals) + least * max(float(relaxed.shares.sum()), 1.0)

    def _price_quickly(self, duals: Floats, centre: Floats, relaxed: Relaxation, budget: Budget) -> None:
        margin = (relaxed.cost - self._estimated_bound(centre, relaxed)) / len(self._graph.block_ids)
        before_s = budget.left_s
        prices = self._master.prices(duals)
        self._master.add_to_pool(
            self._pricer.quickly(prices, float(np.clip(margin, 0, self._width)), self._width / 8, budget)
        )
        self._quick_s = before_s - budget.left_s

    def _price_exactly(self, duals: Floats, relaxed: Relaxation, outcome: Outcome, budget: Budget) -> None:
        expected = self._estimated_bound(duals, relaxed)
        columns, least_sum = self._pricer.exactly(self._master.prices(duals), budget)
        self._master.add_to_pool(columns)
        self._last_overestimate = expected - self._estimated_bound(duals, relaxed)
        bound = self._master.dual_value(duals) + least_sum
        if bound > outcome.bound:
            outcome.bound, outcome.duals = bound, duals
