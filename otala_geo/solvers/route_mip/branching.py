"""Chooses the quantity to branch on: the coarsest that the relaxation leaves fractional."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from otala_geo.domain.arrays import Floats
from otala_geo.graph.model import Graph
from otala_geo.solvers.route_mip.features import Decision, Features, Quantity

_WHOLE = 1e-4
_CLEARLY_SPLIT = 0.15


def branch(
    graph: Graph, features: Features, amounts: Floats, decided: Collection[Decision]
) -> tuple[Decision, Decision] | None:
    """Two decisions of which every solution keeps one. None if there is nothing left to branch on."""
    fallback, fallback_split = None, _WHOLE
    for quantity, amount in _candidates(graph, features, amounts, decided):
        split = _split(amount)
        sides = Decision(quantity, -1, math.floor(amount)), Decision(quantity, 1, math.floor(amount) + 1)
        if any(side in decided for side in sides):
            continue
        if split >= _CLEARLY_SPLIT:
            return sides
        if split > fallback_split:
            fallback, fallback_split = sides, split
    return fallback


def _split(amount: float) -> float:
    return abs(amount - round(amount))


def _candidates(
    graph: Graph, features: Features, amounts: Floats, decided: Collection[Decision]
) -> Iterator[tuple[Quantity, float]]:
    """The most fractional quantity of each sort."""
    opened, based, sorties, visits, pairs = (
        amounts[some]
        for some in (features.opened, features.based, features.sorties, features.visits, features.pair)
    )
    # Idle airfields are branched on together, as if half open: closing them saves most of the pricing.
    closed = {at for q, sign, _ in decided if q.subject == "opened" and sign < 0 for at in q.airfields}
    if idle := tuple(at for at in np.flatnonzero(opened < _WHOLE).tolist() if at not in closed):
        yield Quantity("opened", airfields=idle), 0.5
    (airfield,), amount = _most_split(opened)
    yield Quantity("opened", airfields=(airfield,)), amount

    # Units cost nothing, so their fractions matter only where rounding up would take too many.
    short = np.ceil(based - _WHOLE).sum(axis=1) > graph.fleet.units
    (kind, airfield), amount = _most_split(based * (short & (graph.fleet.max_sorties > 1))[:, None])
    yield Quantity("based", kind, (airfield,)), amount
    yield Quantity("sorties"), float(sorties.sum())
    (kind,), amount = _most_split(sorties.sum(axis=1))
    yield Quantity("sorties", kind), amount
    (kind, airfield), amount = _most_split(sorties)
    yield Quantity("sorties", kind, (airfield,)), amount

    (kind, airfield, block), amount = _most_split(
        visits * (graph.load_l / graph.fleet.hopper_l[:, None] > 0.3)[:, None]
    )
    yield Quantity("visits", kind, (airfield,), (block,)), amount
    blocks, amount = _most_split(pairs)
    yield Quantity("pair", blocks=blocks), amount
    (kind, airfield, block), amount = _most_split(visits)
    yield Quantity("visits", kind, (airfield,), (block,)), amount


def _most_split(amounts: Floats) -> tuple[tuple[int, ...], float]:
    at = np.unravel_index(np.abs(amounts - amounts.round()).argmax(), amounts.shape)
    return tuple(map(int, at)), float(amounts[at])
