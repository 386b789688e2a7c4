"""Runs the labelling for one type at one airfield: roughly for columns, exactly for bounds."""

import math
from typing import NamedTuple

import numpy as np

from otala_geo.domain.arrays import Bools, Floats
from otala_geo.solvers.route_mip.labelling import Labels, Prices, Rules, label_all, trace
from otala_geo.solvers.route_mip.network import MEMORY, Network, Tables

_MOST_LABELS = 4_000_000  # 32 bytes each
_MOST_COLUMNS = 25
_STEP_S = 4.5e-9
_ALL_BITS, _FEW_BITS = (1 << MEMORY) - 1, 0b111
_UNKNOWN = np.empty((0, 0))


class Routes(NamedTuple):
    """Routes of negative reduced cost. The least costs are 0 if there is none."""

    sorties: list[tuple[int, ...]]  # G's ways
    least: float  # minus infinity if the work was cut short
    least_by_weight: float
    work_s: float


def rough_routes(network: Network, prices: Prices, sources: int, margin: float, stop: Bools) -> Routes:
    """Good routes quickly. The least costs are only of those that it saw."""
    rules = Rules(_ALL_BITS, 0, min(sources, network.forward.near.shape[1]), margin, 0.0, _UNKNOWN)
    return _best_routes(network, *_label(network.forward, prices, rules, stop))


def exact_routes(network: Network, prices: Prices, stop: Bools) -> Routes:
    """The least costs hold for every sortie. A run backward with a short memory prunes the full one."""
    relaxed, whole = _label(network.backward, _reversed(prices), _exact(network, _FEW_BITS, 0.0), stop)
    if not whole or not relaxed.route_cost.any():
        least = 0.0 if whole else -math.inf
        return Routes([], least, least, _work_s(relaxed))
    rules = _exact(network, _ALL_BITS, 0.0)._replace(finish=relaxed.reach)
    routes = _best_routes(network, *_label(network.forward, prices, rules, stop))
    return routes._replace(work_s=routes.work_s + _work_s(relaxed))


def least_finish(network: Network, prices: Prices, cutoff: float, stop: Bools) -> tuple[Floats | None, float]:
    """`Rules.finish` for routes that cost less than `cutoff`, or None if cut short; and the work it took."""
    relaxed, whole = _label(network.forward, prices, _exact(network, _FEW_BITS, cutoff), stop)
    if not whole:
        return None, _work_s(relaxed)
    rules = _exact(network, _ALL_BITS, cutoff)._replace(finish=relaxed.reach)
    labels, whole = _label(network.backward, _reversed(prices), rules, stop)
    return labels.reach if whole else None, _work_s(relaxed) + _work_s(labels)


def _exact(network: Network, bits: int, cutoff: float) -> Rules:
    return Rules(bits, bits, network.forward.near.shape[1], 0.0, float(cutoff), _UNKNOWN)


def _reversed(prices: Prices) -> Prices:
    return prices._replace(start=prices.end, end=prices.start)


def _work_s(labels: Labels) -> float:
    return float(labels.steps[0] * _STEP_S + 3e-4)


def _label(tables: Tables, prices: Prices, rules: Rules, stop: Bools) -> tuple[Labels, bool]:
    ways, blocks, weights = len(tables.block), len(tables.weight), tables.capacity + 1
    size = min(_MOST_LABELS, weights * ways * (rules.compared + 1) + 100_000)
    labels = Labels(
        cost=np.empty(size),
        way=np.empty(size, dtype=np.int64),
        memory=np.empty(size, dtype=np.int64),
        parent=np.empty(size, dtype=np.int64),
        cell_first=np.zeros((weights, blocks + 1), dtype=np.int64),
        cell_least=np.full((weights, blocks), np.inf),
        least=np.full((rules.compared + 1, ways), np.inf),
        reach=np.full((weights, ways), np.inf) if rules.compared else _UNKNOWN,
        limit=np.empty(ways),
        route=np.zeros(blocks, dtype=np.int64),
        route_cost=np.zeros(blocks + 1),
        steps=np.zeros(1, dtype=np.int64),
    )
    return labels, label_all(tables, prices, rules, labels, stop)


def _best_routes(network: Network, labels: Labels, whole: bool) -> Routes:
    """The cheapest routes, leaving out those that mostly repeat the blocks of cheaper ones."""
    cost = labels.route_cost[:-1]
    sorties: list[tuple[int, ...]] = []
    used: set[int] = set()
    for last in np.argsort(cost, kind="stable")[: np.count_nonzero(cost)]:
        ways = trace(labels.way, labels.parent, labels.route[last])
        blocks = set(network.forward.block[list(ways)].tolist())
        if len(sorties) < 2 or 3 * len(blocks - used) >= len(blocks):
            sorties.append(tuple(way + int(network.ways.start) for way in ways))
            used |= blocks
        if len(sorties) == _MOST_COLUMNS:
            break
    least, by_weight = (cost.min(), labels.route_cost[-1]) if whole else (-math.inf, -math.inf)
    return Routes(sorties, least, by_weight, _work_s(labels))
