"""Bounds the choice of airfields, as an uncapacitated facility location problem.

Each block offers a sum for being treated. An airfield earns what the offers exceed its charges by, and opens
if that repays its activation. The offers less the airfields' profits are a lower bound, whatever the offers.
They are improved by subgradient steps, with Polyak's step length.
"""

import numpy as np

from otala_geo.domain.arrays import Bools, Floats

_STEPS = 150
_PATIENCE = 8  # after this many steps without a higher bound, their length is halved
_CLOSE_ENOUGH = 1e-5  # relative: the bound cannot rise by more
_MOST_PAIRS = 200_000  # of a block and an airfield. Beyond that, a block keeps only its cheapest airfields
_FEWEST_KEPT = 6


def location_bound(cost: Floats, activation: Floats, most_open: int) -> tuple[float, Bools]:
    """A bound on opening at most `most_open` airfields and serving each block from one. Also a good choice.

    `cost` is (A, blocks), and finite somewhere for each block.
    """
    airfields, blocks = cost.shape
    kept = max(_MOST_PAIRS // blocks, _FEWEST_KEPT)
    order = np.argsort(cost, axis=0, kind="stable")[: kept + 1]
    cost = np.take_along_axis(cost, order, axis=0)
    # No block offers more than it takes to open an airfield for itself, unless the open ones are limited.
    finite = np.where(np.isfinite(cost), cost, cost[0])
    highest = finite.max(axis=0) + activation.max()
    if most_open >= airfields:
        highest = (cost + activation[order]).min(axis=0)
    if kept < airfields:  # an airfield that was left out must earn nothing from the block
        highest, order, cost = np.minimum(highest, cost[kept]), order[:kept], cost[:kept]

    offers, length, stalled = cost[0].copy(), 1.0, 0
    bound, least, choice = -np.inf, np.inf, np.ones(airfields, dtype=bool)
    for _ in range(_STEPS):
        earned = np.maximum(offers - cost, 0)
        profit = np.bincount(order.ravel(), earned.ravel(), airfields) - activation
        ranked = np.argsort(-profit, kind="stable")[:most_open]
        opened = np.zeros(airfields, dtype=bool)
        opened[ranked[profit[ranked] >= 0]] = opened[ranked[0]] = True
        value = offers.sum() - profit[opened].sum()
        bound, stalled = (value, 0) if value > bound else (bound, stalled + 1)
        is_open = opened[order]
        upper = np.minimum(np.where(is_open, cost, np.inf).min(axis=0), highest).sum() + activation @ opened
        if upper < least:
            least, choice = upper, opened
        slope = 1.0 - (is_open & (earned > 0)).sum(axis=0)
        slope[(slope > 0) & (offers >= highest)] = 0
        if least - bound <= _CLOSE_ENOUGH * abs(least) or not slope.any():
            break
        if stalled == _PATIENCE:
            length, stalled = length / 2, 0
        offers = np.clip(offers + length * (least - value) / (slope @ slope) * slope, cost[0], highest)
    return float(bound), choice
