"""Runs the labelling for one type at one airfield: quickly for columns, exactly for bounds."""

import math
from typing import NamedTuple

import numpy as np

from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.solvers.route_mip.pricing.labelling import Labels, Prices, Rules, label_all, trace
from otala_geo.solvers.route_mip.pricing.subgraph import MEMORY, ArcTables, Subgraph

_MOST_LABELS = 4_000_000  # 32 bytes each
_MOST_COLUMNS = 25  # from one run of the labelling
# Quick pricing enters a block from its nearest blocks, and from one of several samples of the farther ones.
_NEAR_SOURCES, _FAR_SOURCES, _TURNS = 8, 8, 13
_STEP_S = 8e-9  # the work counted for one of `Labels.steps`, as in `Budget`
# Masks of the ng-memory: all of it, and the three nearest blocks that a coarse run remembers.
_ALL_BITS, _FEW_BITS = (1 << MEMORY) - 1, 0b111


class NgRoutes(NamedTuple):
    """Routes of negative reduced cost. The least costs are 0 if there is none."""

    sorties: list[tuple[int, ...]]  # G's ways
    least: float  # minus infinity if the work was cut short
    least_by_weight: float  # the least reduced cost for each unit of weight
    work_s: float  # as in `Budget`


def quick_routes(subgraph: Subgraph, prices: Prices, stop: Bools, margin: float, spread: float) -> NgRoutes:
    """Good routes, mostly through near blocks. Dominance ignores what a label remembers."""
    rules = _unpruned(subgraph, _ALL_BITS, 0.0)._replace(
        compared=0, ranks=_some_ranks(subgraph.forward.near.shape[1]), margin=margin, spread=spread
    )
    return _best_routes(subgraph, *_label(subgraph.forward, prices, rules, stop, keep_reach=False), 0.0)


def exact_routes(subgraph: Subgraph, prices: Prices, stop: Bools) -> NgRoutes:
    """The least costs hold for every sortie. A coarse run backward prunes the full one."""
    guide, whole = _label(subgraph.coarse, _reversed(prices), _unpruned(subgraph, _FEW_BITS, 0.0), stop)
    if not whole or not guide.route_cost.any():
        least = 0.0 if whole else -math.inf
        return NgRoutes([], least, least, _work_s(guide))
    rules = _pruned(_unpruned(subgraph, _ALL_BITS, 0.0), guide, subgraph.coarse_weight)
    labels, whole = _label(subgraph.forward, prices, rules, stop, keep_reach=False)
    return _best_routes(subgraph, labels, whole, _work_s(guide))


def least_finish(
    subgraph: Subgraph, prices: Prices, cutoff: float, stop: Bools
) -> tuple[Floats | None, float]:
    """By spare weight and way, a lower bound on the cost home, for routes that cost less than `cutoff`.

    None if cut short. Also the work that it took. Each run is finer than the last, which prunes it.
    """
    backward, each_weight = _reversed(prices), np.arange(subgraph.forward.capacity + 1)
    labels, whole = _label(subgraph.coarse, backward, _unpruned(subgraph, _FEW_BITS, cutoff), stop)
    work_s = _work_s(labels)
    for run, rows in (
        ((subgraph.forward, prices), subgraph.coarse_weight),
        ((subgraph.backward, backward), each_weight),
    ):
        if whole:
            labels, whole = _label(*run, _pruned(_unpruned(subgraph, _ALL_BITS, cutoff), labels, rows), stop)
            work_s += _work_s(labels)
    return labels.reach if whole else None, work_s


def _some_ranks(count: int) -> Ints:
    """The nearest blocks, and a changing sample of the rest that thins out with distance."""
    if count <= _NEAR_SOURCES + _FAR_SOURCES:
        return np.arange(count)[None]
    far = np.geomspace(_NEAR_SOURCES, count, _FAR_SOURCES * _TURNS, endpoint=False).astype(np.int64)
    return np.c_[np.tile(np.arange(_NEAR_SOURCES), (_TURNS, 1)), far.reshape(_FAR_SOURCES, _TURNS).T].copy()


def _unpruned(subgraph: Subgraph, bits: int, cutoff: float) -> Rules:
    tables = subgraph.forward
    finish, rows = np.full((1, len(tables.block)), -np.inf), np.zeros(tables.capacity + 1, dtype=np.int64)
    return Rules(
        bits, bits, np.arange(tables.near.shape[1])[None], 0.0, math.inf, float(cutoff), finish, rows
    )


def _pruned(rules: Rules, opposite: Labels, rows: Ints) -> Rules:
    """Use what a run in the opposite direction reached."""
    return rules._replace(finish=np.minimum.accumulate(opposite.reach), finish_row=rows)


def _reversed(prices: Prices) -> Prices:
    return prices._replace(start=prices.end, end=prices.start)


def _work_s(labels: Labels) -> float:
    return float(labels.steps[0] * _STEP_S + 3e-4)


def _label(
    tables: ArcTables, prices: Prices, rules: Rules, stop: Bools, *, keep_reach: bool = True
) -> tuple[Labels, bool]:
    ways, blocks, weights = len(tables.block), len(tables.weight), tables.capacity + 1
    size = min(_MOST_LABELS, weights * ways * (rules.compared + 1) + 100_000)
    labels = Labels(
        cost=np.empty(size),
        way=np.empty(size, dtype=np.int64),
        memory=np.empty(size, dtype=np.int64),
        parent=np.empty(size, dtype=np.int64),
        cell_first=np.zeros((weights, blocks + 1), dtype=np.int64),
        filled=np.empty((weights, blocks), dtype=np.int64),
        filled_count=np.zeros(weights, dtype=np.int64),
        cell_least=np.full((weights, blocks), np.inf),
        least=np.full((rules.compared + 1, ways), np.inf),
        reach=np.full((weights * keep_reach, ways), np.inf),
        limit=np.empty(ways),
        route=np.zeros(blocks, dtype=np.int64),
        route_cost=np.zeros(blocks + 1),
        steps=np.zeros(1, dtype=np.int64),
    )
    return labels, label_all(tables, prices, rules, labels, stop)


def _best_routes(subgraph: Subgraph, labels: Labels, whole: bool, guide_s: float) -> NgRoutes:
    """The cheapest routes, leaving out those that mostly repeat the blocks of cheaper ones."""
    cost = labels.route_cost[:-1]
    sorties: list[tuple[int, ...]] = []
    used: set[int] = set()
    for last in np.argsort(cost, kind="stable")[: np.count_nonzero(cost)]:
        ways = trace(labels.way, labels.parent, labels.route[last])
        blocks = set(subgraph.forward.block[list(ways)].tolist())
        if len(sorties) < 2 or 3 * len(blocks - used) >= len(blocks):
            sorties.append(tuple(way + int(subgraph.ways.start) for way in ways))
            used |= blocks
        if len(sorties) == _MOST_COLUMNS:
            break
    least, by_weight = (cost.min(), labels.route_cost[-1]) if whole else (-math.inf, -math.inf)
    return NgRoutes(sorties, least, by_weight, _work_s(labels) + guide_s)
