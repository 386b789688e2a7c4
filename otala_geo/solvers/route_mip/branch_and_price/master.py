"""The route model's linear relaxation over the columns found so far."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.graph.model import Graph
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.highs import LinearProgram
from otala_geo.solvers.limits import ROUNDING
from otala_geo.solvers.route_mip.columns import Column
from otala_geo.solvers.route_mip.features import BARRED, Decision, Features

_MOST_ACTIVE = 3000  # columns in the program; the others wait in the pool
_ENTERING = 200  # columns that go from the pool into the program at a time
# The program treats every airfield as this much more open than it is. Among equally good duals it then
# prefers those that claim least of an idle airfield's cost; `prices` puts the rest to better use.
_PERTURBATION = 2e-6


class Row(NamedTuple):
    """The sum of its terms, each a factor times some features, is at least `least`."""

    terms: Sequence[tuple[float, Any]]
    least: float = 0.0


class Relaxation(NamedTuple):
    """An optimum of the program."""

    cost: float
    duals: Floats  # by row
    amounts: Floats  # by feature
    columns: Ints  # those in use, as places in the pool
    shares: Floats  # of each of those
    artificial: bool  # whether the box of the duals binds; if not, this is the relaxation's own optimum


class Master:
    """The first rows treat each block exactly once. All others are of the form "at least"."""

    def __init__(self, graph: Graph, features: Features, required: Bools) -> None:
        self.features = features
        self.pool: list[Column] = []
        self._blocks = len(required)
        self._place: dict[tuple[int, tuple[int, ...]], int] = {}
        self._pool_features = features.of_columns([])
        self._pool_cost = np.empty(0)
        self._active = np.empty(0, dtype=np.int64)
        self._rows = sparse.csr_array((0, features.count))
        self._least = np.empty(0)
        self._barred = np.zeros(features.count, dtype=bool)
        self._branch_rows: dict[Hashable, int] = {}

        self._variable_cost, self._variable_most = np.zeros((2, features.variables))
        self._variable_cost[features.opened] = graph.activation_cost
        self._variable_most[features.opened] = 1
        self._variable_most[features.based] = np.minimum(graph.fleet.units, self._blocks)[:, None]
        self._program = LinearProgram(simplex_strategy=0)  # primal or dual, as suits each change
        self._program.add_columns(self._variable_cost, sparse.csc_array((0, features.variables)))
        artificial = self._variable_most == 0
        self._program.bound_columns(
            0 * self._variable_most, np.where(artificial, np.inf, self._variable_most)
        )

        once = [
            ((1, features.visits[:, :, b]), (1, features.untreated[b]), (-1, features.repeated[b]))
            for b in range(self._blocks)
        ]
        self.add_rows([Row(terms, float(needed)) for terms, needed in zip(once, required, strict=True)])
        for block, needed in enumerate(required.tolist()):
            self._program.bound_row(block, needed, needed)
        self.add_rows(list(_fleet_rows(graph, features)))

    def add_rows(self, rows: Sequence[Row]) -> None:
        self._rows = sparse.vstack([self._rows, self._load_rows(rows)], format="csr")
        self._least = np.r_[self._least, [row.least for row in rows]]

    def _load_rows(self, rows: Sequence[Row]) -> sparse.csr_array:
        """Add them to the program only. Returns them by feature."""
        entries = [(at, factor, np.ravel(some)) for at, row in enumerate(rows) for factor, some in row.terms]
        places, factors, features = zip(*entries, strict=True)
        sizes = [len(some) for some in features]
        where = np.repeat(places, sizes), np.concatenate(features)
        matrix = sparse.csr_array((np.repeat(factors, sizes), where), (len(rows), self.features.count), float)
        parts = [matrix[:, : self.features.variables], (self._pool_features[self._active] @ matrix.T).T]
        least = np.array([row.least for row in rows]) - _PERTURBATION * matrix[
            :, self.features.opened
        ].maximum(0).sum(axis=1)
        self._program.add_rows(least, np.full(len(rows), np.inf), sparse.hstack(parts, format="csr"))
        return matrix

    def _row_of(self, decision: Decision) -> Row:
        quantity, sign, value = decision
        terms = (sign, self.features.of_quantity(quantity)), (max(sign, 0), self.features.shortfall)
        return Row(terms, sign * value)

    def cost_under(self, decision: Decision, budget: Budget) -> float:
        """What the program would cost with one more decision, and no more columns."""
        with self._program.trying_rows():
            self._load_rows([self._row_of(decision)])
            solved = self._program.solve(budget)
        return solved[0] if solved else -math.inf

    def impose(self, decisions: Iterable[Decision]) -> None:
        """Make these the only branching decisions in force."""
        least = dict.fromkeys(self._branch_rows.values(), -math.inf)
        self._barred[:] = False
        for decision in decisions:
            quantity, sign, value = decision
            self._barred[self.features.barred_by(decision)] = True
            if (quantity, sign) not in self._branch_rows:
                self._branch_rows[quantity, sign] = len(self._least)
                self.add_rows([self._row_of(decision)])
            row = self._branch_rows[quantity, sign]
            least[row] = max(least.get(row, -math.inf), sign * value)
        for row, lower in least.items():
            if lower != self._least[row]:
                self._least[row] = lower
                self._program.bound_row(row, lower, math.inf)

    def confine(self, centre: Floats, width: float) -> None:
        """Keep the blocks' duals within `width` of `centre`, by pricing the artificial variables."""
        cost = np.r_[
            100 * width + 2 * self._variable_cost.max(),
            centre[: self._blocks] + width,
            width - centre[: self._blocks],
        ]
        self._program.price_columns(cost)

    def add_to_pool(self, columns: Iterable[Column]) -> None:
        new = {(c.airfield, c.ways): c for c in columns if (c.airfield, c.ways) not in self._place}
        self._place.update({key: len(self.pool) + at for at, key in enumerate(new)})
        self.pool += new.values()
        added = self.features.of_columns(list(new.values()))
        self._pool_features = sparse.vstack([self._pool_features, added], format="csr")
        self._pool_cost = np.r_[self._pool_cost, [column.cost for column in new.values()]]

    def take_from_pool(self, relaxed: Relaxation, tolerance: float) -> bool:
        """Bring in the best columns that would lower the cost. Returns whether there are any."""
        reduced = self.reduced_costs(relaxed.duals)
        waiting = np.setdiff1d(np.flatnonzero(reduced < -tolerance), self._active)
        if not len(waiting):
            return False
        if len(self._active) > _MOST_ACTIVE:
            dear = reduced[self._active] > max(float(np.median(reduced[self._active])), 100 * tolerance)
            self._program.delete_columns(np.flatnonzero(dear) + self.features.variables)
            self._active = self._active[~dear]
        self._activate(waiting[np.argsort(reduced[waiting], kind="stable")[:_ENTERING]])
        return True

    def _activate(self, places: Ints) -> None:
        matrix = sparse.csc_array(self._rows @ self._pool_features[places].T)
        self._program.add_columns(self._pool_cost[places], matrix)
        self._active = np.r_[self._active, places]

    def solve(self, budget: Budget) -> Relaxation | None:
        """None if HiGHS did not finish."""
        budget.spend(2e-3 + 1e-8 * (self._pool_features.nnz + self.features.count))
        solved = self._program.solve(budget)
        if solved is None:
            return None
        cost, values, duals = solved
        variables, shares = np.split(values, [self.features.variables])
        used = shares > 100 * _PERTURBATION
        amounts = self._pool_features[self._active[used]].T @ shares[used]
        amounts[: len(variables)] = variables
        duals = self.admissible(duals)
        cost += _PERTURBATION * float((self._rows.T @ duals)[self.features.opened].sum())
        artificial = bool(variables[: self.features.artificial].sum() > 1000 * _PERTURBATION)
        return Relaxation(cost, duals, amounts, self._active[used], shares[used], artificial)

    def admissible(self, duals: Floats) -> Floats:
        """Duals of the right sign for the rows now in force, from any earlier or inexact ones."""
        duals = np.r_[duals, np.zeros(len(self._least) - len(duals))]
        duals[self._blocks :] = np.maximum(duals[self._blocks :], 0.0)
        return np.where(np.isfinite(self._least), duals, 0.0)

    def prices(self, duals: Floats) -> Floats:
        """By feature: what one of it takes off a reduced cost."""
        features, prices = self.features, self._rows.T @ self.admissible(duals)
        # What the duals leave of an airfield's cost is charged to its visits, as by a link row for every
        # block. That costs the bound nothing, and spares pricing most columns of the idle airfields.
        unclaimed = np.maximum(self._variable_cost[features.opened] - prices[features.opened], 0)
        prices[features.visits] -= (unclaimed / self._blocks)[:, None]
        prices[features.opened] += unclaimed
        return np.where(self._barred, BARRED, prices)

    def reduced_costs(self, duals: Floats) -> Floats:
        return self._pool_cost - self._pool_features @ self.prices(duals)

    def dual_value(self, duals: Floats) -> float:
        """Any solution costs at least this plus its sorties' reduced costs, whatever the duals."""
        duals = self.admissible(duals)
        reduced = self._variable_cost - self.prices(duals)[: self.features.variables]
        in_force = np.isfinite(self._least)
        return float(duals[in_force] @ self._least[in_force] + np.minimum(reduced, 0) @ self._variable_most)


def _fleet_rows(graph: Graph, features: Features) -> Iterator[Row]:
    fleet, blocks = graph.fleet, len(graph.block_ids)
    for aircraft_type, count in enumerate(np.minimum(fleet.units, blocks)):
        yield Row([(-1, features.based[aircraft_type])], -count)
        for airfield, based in enumerate(features.based[aircraft_type]):
            yield Row([(count, features.opened[airfield]), (-1, based)])
            yield Row(
                [
                    (min(fleet.max_sorties[aircraft_type], blocks), based),
                    (-1, features.sorties[aircraft_type, airfield]),
                ]
            )
            if math.isfinite(fleet.max_hours[aircraft_type]):
                yield Row(
                    [
                        (fleet.max_hours[aircraft_type] * ROUNDING, based),
                        (-1, features.hours[aircraft_type, airfield]),
                    ]
                )
