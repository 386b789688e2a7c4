"""G as dense tables, one set per aircraft type: a proof must see every arc, not only the near ones."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.graph.arcs import arcs_km
from otala_geo.graph.model import Graph
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.limits import ROUNDING, liftable

MOST_ARCS = 40_000_000  # over all types; each takes 16 bytes
MOST_BLOCKS = 1500  # the master has a feature for each pair of blocks
MEMORY = 7  # how many of its nearest blocks a block remembers in an ng-route
# Finer steps of weight relax the hopper less. A run of pricing takes up to ways squared times steps.
_PRICING_SIZE = 500_000_000
_STEPS = (300, 3000)  # the fewest and the most
_COARSE_STEPS = 100  # of weight, in the quick relaxation that prunes an exact run
_ARCS_AT_ONCE = 250_000  # computed between two looks at the time limit


class ArcTables(NamedTuple):
    """What the kernels read, for one type and one direction of travel. Ways count from the type's first."""

    first: Ints  # (B + 1,) block b has ways first[b] to first[b + 1] - 1
    block: Ints  # (W,) of each way
    arc_km: Floats  # (W, W) from, to
    into_km: Floats  # (B, W) the shortest arc into each block from each way
    weight: Ints  # (B,) at least 1; no sortie that can be flown weighs more than `capacity`
    capacity: int  # the hopper or the tank, in steps of weight
    near: Ints  # (B, B - 1) the other blocks, nearest first
    apart_km: Floats  # (B, B) the shortest arc either way
    bit: Ints  # (B, B) the bit by which the first block remembers the second, or 0


@dataclass(frozen=True, eq=False)
class Subgraph:
    """One type's part of G."""

    aircraft_type: int
    ways: slice  # of G's
    forward: ArcTables  # as flown
    backward: ArcTables  # with every arc reversed
    coarse: ArcTables  # backward, with few steps of weight: a quick relaxation
    coarse_weight: Ints  # (capacity + 1,) the most that blocks of a given weight in all can weigh in `coarse`
    least_home_km: Floats  # (A, W) from a way's exit, by way of other blocks if that is shorter
    serves: Bools  # (A, B) false where no sortie from the airfield can treat the block


def fits_in_memory(graph: Graph) -> bool:
    sizes = graph.ways.first[:, -1] - graph.ways.first[:, 0]
    return bool((sizes**2).sum() <= MOST_ARCS) and len(graph.block_ids) <= MOST_BLOCKS


def subgraphs_of(graph: Graph, budget: Budget) -> list[Subgraph] | None:
    """One for each type that can lift something. None if the time ran out."""
    subgraphs = []
    usable = liftable(graph)
    for aircraft_type in np.unique(graph.ways.aircraft_type[usable]).tolist():
        ways = slice(graph.ways.first[aircraft_type, 0], graph.ways.first[aircraft_type, -1])
        arc_km = _all_arcs_km(graph, ways, budget)
        if arc_km is None or not budget.time_left_s:
            return None
        arc_km[~usable[ways]] = arc_km[:, ~usable[ways]] = np.inf
        subgraphs.append(_subgraph_of(graph, aircraft_type, ways, arc_km, usable[ways]))
    return subgraphs


def _all_arcs_km(graph: Graph, ways: slice, budget: Budget) -> Floats | None:
    nodes = np.arange(ways.start, ways.stop)
    arc_km = np.empty((len(nodes), len(nodes)))
    step = max(_ARCS_AT_ONCE // len(nodes), 1)
    for row in range(0, len(nodes), step):
        if not budget.time_left_s:
            return None
        tails = nodes[row : row + step]
        lengths = arcs_km(graph.ways, graph.arcs, np.repeat(tails, len(nodes)), np.tile(nodes, len(tails)))
        arc_km[row : row + step] = lengths.reshape(len(tails), -1)
    return arc_km


def _subgraph_of(graph: Graph, aircraft_type: int, ways: slice, arc_km: Floats, usable: Bools) -> Subgraph:
    first, block = graph.ways.first[aircraft_type] - ways.start, graph.ways.block[ways]
    length_km, reverse_km = graph.ways.length_km[ways], np.ascontiguousarray(arc_km.T)
    allowed = graph.fleet.may_use[aircraft_type][:, None] & usable
    out_km, home_km = (np.where(allowed, km[:, ways], np.inf) for km in (graph.out_km, graph.home_km))
    least_home_km = np.array([_shortest_km(km, reverse_km, length_km) for km in home_km])
    least_out_km = np.array([_shortest_km(km, arc_km, length_km) for km in out_km])
    least_km = _least_by_block(first, (least_out_km + length_km + least_home_km).T).T
    serves = np.isfinite(least_km) & (least_km <= graph.fleet.rates["range_km"][aircraft_type] * ROUNDING)

    approach_km = np.minimum(arc_km.min(axis=0), out_km.min(axis=0))
    block_km = _least_by_block(first, (approach_km + length_km)[:, None])[:, 0]
    weight, capacity = _weights(graph, aircraft_type, serves.any(axis=0), block_km, len(block))
    into_km, out_of_km = _least_by_block(first, reverse_km), _least_by_block(first, arc_km)
    near = _neighbourhoods(_least_by_block(first, np.minimum(into_km, out_of_km).T))
    forward = ArcTables(first, block, arc_km, into_km, weight, capacity, *near)
    backward = forward._replace(arc_km=reverse_km, into_km=out_of_km)
    return Subgraph(aircraft_type, ways, forward, backward, *_coarsened(backward), least_home_km, serves)


def _shortest_km(direct_km: Floats, arc_km: Floats, length_km: Floats) -> Floats:
    """From an airfield to each way, directly or through other ways (Bellman-Ford)."""
    km = direct_km.copy()
    changed = np.flatnonzero(np.isfinite(km))
    while len(changed := changed[km[changed] + length_km[changed] < km.max()]):
        through_km = ((km + length_km)[changed, None] + arc_km[changed]).min(axis=0)
        changed = np.flatnonzero(through_km < km)
        km[changed] = through_km[changed]
    return km


def _least_by_block(first: Ints, by_way: Floats) -> Floats:
    """A row per block from a row per way."""
    rows = [by_way[start:end].min(axis=0, initial=np.inf) for start, end in pairwise(first)]
    return np.array(rows)


def _weights(
    graph: Graph, aircraft_type: int, served: Bools, block_km: Floats, ways: int
) -> tuple[Ints, int]:
    """Whole numbers for whichever fills up sooner, the hopper or the tank. Rounding only ever relaxes."""
    steps = int(np.clip(_PRICING_SIZE // ways**2, *_STEPS))
    by_load = graph.load_l[aircraft_type, served] / graph.fleet.hopper_l[aircraft_type]
    by_fuel = block_km[served] / max(graph.fleet.rates["range_km"][aircraft_type], 1e-9)
    share = by_load if by_load.sum() >= by_fuel.sum() else by_fuel
    scaled = share * steps / np.clip(share.sum(), 1e-9, 1.0)
    # With next to no weight, a block could be flown thousands of times in one ng-route.
    lightest = max(steps // (8 * len(served)), 1)
    whole = np.maximum(np.floor(scaled), lightest)
    capacity = int(min(steps * ROUNDING + np.maximum(whole - scaled, 0).sum() + 1e-6, whole.sum()))
    weight = np.full(len(served), capacity + 1)
    weight[served] = whole
    return weight, capacity


def _coarsened(tables: ArcTables) -> tuple[ArcTables, Ints]:
    """Round weights down. Those that would vanish are rounded up instead, and room is added for that."""
    step = max(tables.capacity // _COARSE_STEPS, 1)
    while (room := int(np.maximum(step - tables.weight, 0).sum())) > tables.capacity / 20:
        step -= 1
    coarse_weight = (np.arange(tables.capacity + 1) + room) // step
    weight = np.where(
        tables.weight > tables.capacity, tables.capacity + 1, np.maximum(tables.weight // step, 1)
    )
    return tables._replace(weight=weight, capacity=int(coarse_weight[-1])), coarse_weight


def _neighbourhoods(apart_km: Floats) -> tuple[Ints, Floats, Ints]:
    blocks = np.arange(len(apart_km))
    near = np.lexsort((apart_km, blocks[:, None] == blocks))[:, :-1].copy()
    bit = np.zeros(apart_km.shape, dtype=np.int64)
    bit[blocks[:, None], near[:, :MEMORY]] = 1 << np.arange(near[:, :MEMORY].shape[1])
    return near, np.ascontiguousarray(apart_km), bit
