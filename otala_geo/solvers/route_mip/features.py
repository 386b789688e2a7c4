"""What the model's rows can count in a solution.

A row is a sum of features, and so is a column. So the dual of any row, a branch's or a cut's too, reaches
pricing as a price on visits, pairs, sorties and hours.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse

from otala_geo.domain.arrays import Ints
from otala_geo.graph.model import Graph
from otala_geo.solvers.route_mip.columns import Column

BARRED = -1e30  # the price of a feature that no solution may have; finite, so that sums stay numbers


class Quantity(NamedTuple):
    """A whole number in any solution. No type, or no airfields, stands for all of them."""

    # Airfields opened, units based, sorties flown, visits to a block, or two blocks flown in a row.
    subject: Literal["opened", "based", "sorties", "visits", "pair"]
    aircraft_type: int | None = None
    airfields: tuple[int, ...] = ()
    blocks: tuple[int, ...] = ()


class Decision(NamedTuple):
    """One side of a branch."""

    quantity: Quantity
    sign: int  # 1: at least `value`; -1: at most
    value: int


class Features:
    """Arrays of feature numbers. The first `variables` features are variables of the model themselves."""

    def __init__(self, graph: Graph) -> None:
        types, airfields = graph.fleet.may_use.shape
        blocks = len(graph.block_ids)
        self.count = 0
        self.shortfall = self._take(1)  # meets any "at least" branch
        self.untreated = self._take(blocks)
        self.repeated = self._take(blocks)
        self.artificial = self.count  # those so far are 0 in any solution
        self.opened = self._take(airfields)
        self.based = self._take(types, airfields)
        self.variables = self.count
        self.sorties = self._take(types, airfields)
        self.hours = self._take(types, airfields)
        self.visits = self._take(types, airfields, blocks)
        pair = self._take(blocks, blocks)
        self.pair = np.minimum(pair, pair.T)  # flown in a row, in either order

    def _take(self, *shape: int) -> Ints:
        numbers = self.count + np.arange(np.prod(shape)).reshape(shape)
        self.count += numbers.size
        return numbers

    def of_quantity(self, quantity: Quantity) -> Ints:
        aircraft_type = slice(None) if quantity.aircraft_type is None else quantity.aircraft_type
        airfield = list(quantity.airfields) or slice(None)
        match quantity.subject:
            case "opened":
                return np.ravel(self.opened[airfield])
            case "based" | "sorties":
                return np.ravel(getattr(self, quantity.subject)[aircraft_type, airfield])
            case "visits":
                return np.ravel(self.visits[aircraft_type, airfield, quantity.blocks[0]])
            case "pair":
                return np.ravel(self.pair[quantity.blocks])

    def barred_by(self, decision: Decision) -> Ints:
        """The features that no sortie may have under the decision."""
        quantity, sign, value = decision
        if sign > 0 or value > 0:
            return np.empty(0, dtype=np.int64)
        grounds = quantity.subject in ("opened", "based")
        return self.of_quantity(quantity._replace(subject="sorties") if grounds else quantity)

    def of_columns(self, columns: Sequence[Column]) -> sparse.csr_array:
        """A row of features for each column."""
        each = np.arange(len(columns))
        aircraft_type, airfield = (
            np.array([column[:2] for column in columns], dtype=np.int64).reshape(-1, 2).T
        )
        owner = np.repeat(each, [len(column.blocks) for column in columns])
        block = np.array([block for column in columns for block in column.blocks], dtype=np.int64)
        step = np.flatnonzero(owner[1:] == owner[:-1])
        rows = np.r_[each, each, owner, owner[step]]
        features = np.r_[
            self.hours[aircraft_type, airfield],
            self.sorties[aircraft_type, airfield],
            self.visits[aircraft_type[owner], airfield[owner], block],
            self.pair[block[step], block[step + 1]],
        ]
        values = np.r_[[column.hours for column in columns], np.ones(len(rows) - len(each))]
        return sparse.csr_array((values, (rows, features)), shape=(len(columns), self.count))
