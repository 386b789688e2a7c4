"""Chooses the quantity to branch on, by trying the most fractional ones on the columns at hand."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from otala_geo.domain.arrays import Floats
from otala_geo.graph.model import Graph
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.route_mip.branch_and_price.master import Master, Relaxation
from otala_geo.solvers.route_mip.features import Decision, Features, Quantity

Branch = tuple[Decision, Decision]  # every solution keeps one of the two

_WHOLE = 0.01  # an amount this near a whole number counts as whole
_TRIED = 6  # of each sort of quantity that is about blocks


def branches(
    graph: Graph, features: Features, amounts: Floats, decided: Collection[Decision]
) -> list[Branch]:
    """The branches worth trying. There is none if every quantity is whole."""
    opened = amounts[features.opened]
    closed = {at for q, sign, _ in decided if q.subject == "opened" and sign < 0 for at in q.airfields}
    idle = tuple(at for at in np.flatnonzero(opened < _WHOLE).tolist() if at not in closed)
    found = []
    # Idle airfields are branched on first and together: closing them saves most of the pricing.
    for quantity, amount in (
        [(Quantity("opened", airfields=idle), 0.5)] if idle else _split(graph, features, amounts)
    ):
        sides = Decision(quantity, -1, math.floor(amount)), Decision(quantity, 1, math.floor(amount) + 1)
        if abs(amount - round(amount)) > _WHOLE and not any(side in decided for side in sides):
            found.append(sides)
    return found


def strongest(
    candidates: list[Branch], master: Master, relaxed: Relaxation, gap: float, budget: Budget
) -> Branch:
    """The branch that raises the cost most on both sides."""

    def score(sides: Branch) -> float:
        rises = [master.cost_under(side, budget) - relaxed.cost for side in sides] if budget.left_s else [0]
        return float(np.clip(rises, gap * 1e-3, gap).prod())

    return max(candidates, key=score) if len(candidates) > 1 else candidates[0]


def _split(graph: Graph, features: Features, amounts: Floats) -> Iterator[tuple[Quantity, float]]:
    sorties, visits = amounts[features.sorties], amounts[features.visits]
    for (airfield,), amount in _most_split(amounts[features.opened], 3):
        yield Quantity("opened", airfields=(airfield,)), amount
    # Units cost nothing, so their fractions matter only where rounding up would take too many.
    based = amounts[features.based]
    short = np.ceil(based - _WHOLE).sum(axis=1) > graph.fleet.units
    for (aircraft_type, airfield), amount in _most_split(based * short[:, None], 3):
        yield Quantity("based", aircraft_type, (airfield,)), amount
    yield Quantity("sorties"), float(sorties.sum())
    for (aircraft_type,), amount in _most_split(sorties.sum(axis=1), 3):
        yield Quantity("sorties", aircraft_type), amount
    for (aircraft_type, airfield), amount in _most_split(
        sorties * ((sorties > _WHOLE).sum(axis=1) > 1)[:, None], 3
    ):
        yield Quantity("sorties", aircraft_type, (airfield,)), amount
    for (aircraft_type, airfield, block), amount in _most_split(visits, _TRIED):
        yield Quantity("visits", aircraft_type, (airfield,), (block,)), amount
    for blocks, amount in _most_split(np.triu(amounts[features.pair]), _TRIED):
        yield Quantity("pair", blocks=blocks), amount


def _most_split(amounts: Floats, count: int) -> Iterator[tuple[tuple[int, ...], float]]:
    for flat in np.argsort(-np.abs(amounts - amounts.round()), axis=None, kind="stable")[:count]:
        at = tuple(map(int, np.unravel_index(flat, amounts.shape)))
        yield at, float(amounts[at])
