"""The shortest sortie for each set of blocks, by dynamic programming over subsets and last ways."""

from typing import NamedTuple

import numpy as np

from otala_geo.compiled import kernel
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.graph.model import Graph
from otala_geo.solvers.limits import ROUNDING
from otala_geo.solvers.route_mip.pricing.labelling import Prices, inlined, trace
from otala_geo.solvers.route_mip.pricing.subgraph import ArcTables, Subgraph

_WORD = 62  # blocks in one word of a set


class _Limits(NamedTuple):
    hopper_l: float
    range_km: float
    load_l: Floats  # (B,) of each block
    out_km: Floats  # (W,) from the airfield to each way
    length_km: Floats  # (W,) of each way
    least_home_km: Floats  # (W,) as in `Subgraph`
    way_cost: Floats  # (capacity + 1, W) what a path must cost less than on entering, by spare weight
    block_cost: Floats  # (capacity + 1, B) the most among a block's ways


class _Paths(NamedTuple):
    """One for each set of blocks and last way. Path 0 is the empty one."""

    blocks: Ints  # (N, words) a bit for each
    way: Ints  # the last
    parent: Ints  # the path that it extends
    weight: Ints  # of its blocks, as in `ArcTables`
    load_l: Floats  # of its blocks
    km: Floats  # the shortest flight from the airfield to the exit of its last way
    cost: Floats  # the least reduced cost of such a flight
    slots: Ints  # a hash table of paths, 0 where empty; its length is a power of 2


class ListingLimit(NamedTuple):
    """A listing is given up when it passes either number."""

    paths: int  # partial sorties, which take the time and the memory
    sorties: int  # complete ones, which become columns


def enumerate_sorties(
    graph: Graph,
    subgraph: Subgraph,
    airfield: int,
    prices: Prices,
    finish: Floats,
    cutoff: float,
    most: ListingLimit,
    stop: Bools,
) -> tuple[list[tuple[int, ...]] | None, int]:
    """A sortie, as G's ways, for each set that can be flown at a reduced cost under `cutoff`.

    None if there are too many. Also the number of paths that it took. `finish` is as in the labelling.
    """
    way_cost = cutoff - finish - prices.way
    aircraft_type, tables = subgraph.aircraft_type, subgraph.forward
    limits = _Limits(
        hopper_l=graph.fleet.hopper_l[aircraft_type] * ROUNDING,
        range_km=min(graph.fleet.rates["range_km"][aircraft_type] * ROUNDING, 1e300),
        load_l=graph.load_l[aircraft_type],
        out_km=graph.out_km[airfield, subgraph.ways],
        length_km=graph.ways.length_km[subgraph.ways],
        least_home_km=subgraph.least_home_km[airfield],
        way_cost=way_cost,
        block_cost=_most_by_block(tables, way_cost),
    )
    size = max(most.paths, 0) + 2
    paths = _Paths(
        blocks=np.zeros((size, len(tables.weight) // _WORD + 1), dtype=np.int64),
        way=np.zeros(size, dtype=np.int64),
        parent=np.zeros(size, dtype=np.int64),
        weight=np.zeros(size, dtype=np.int64),
        load_l=np.zeros(size),
        km=np.zeros(size),
        cost=np.zeros(size),
        slots=np.zeros(2 << size.bit_length(), dtype=np.int64),
    )
    paths.parent[0] = -1
    count = _grow(tables, prices, limits, paths, stop)
    if count < 0:
        return None, size
    last = paths.way[:count]
    km = paths.km[:count] + graph.home_km[airfield, subgraph.ways][last]
    closed = np.flatnonzero((km <= limits.range_km) & (paths.cost[:count] + prices.end[last] < cutoff))
    closed = closed[closed > 0]
    closed = closed[np.lexsort((km[closed], *paths.blocks[closed].T))]
    shortest = closed[np.diff(paths.blocks[closed], axis=0, prepend=-1).any(axis=1)]
    if len(shortest) > most.sorties:
        return None, count
    ways = paths.way[:count] + subgraph.ways.start
    return [trace(ways, paths.parent, end)[1:] for end in shortest.tolist()], count


def _most_by_block(tables: ArcTables, by_way: Floats) -> Floats:
    by_block = np.full((len(by_way), len(tables.weight)), -np.inf)
    has_ways = np.diff(tables.first) > 0
    by_block[:, has_ways] = np.fmax.reduceat(by_way, tables.first[:-1][has_ways], axis=1)
    return by_block


@kernel(_nrt=False)
def _grow(tables: ArcTables, prices: Prices, limits: _Limits, paths: _Paths, stop: Bools) -> int:
    """Extend paths breadth first, so each is final by its turn. Returns their count, or -1 if cut short."""
    count, parent = 1, 0
    while parent < count:
        tail = paths.way[parent]
        for block in range(len(tables.weight)):
            spare = tables.capacity - paths.weight[parent] - tables.weight[block]
            load_l = paths.load_l[parent] + limits.load_l[block]
            if (
                spare < 0
                or load_l > limits.hopper_l
                or paths.blocks[parent, block // _WORD] >> block % _WORD & 1
            ):
                continue
            base = paths.cost[parent] + (prices.pair[tables.block[tail], block] if parent else 0.0)
            if (
                parent
                and base + prices.per_km * tables.into_km[block, tail] >= limits.block_cost[spare, block]
            ):
                continue
            for way in range(tables.first[block], tables.first[block + 1]):
                leg_km = tables.arc_km[tail, way] if parent else limits.out_km[way]
                cost = base + prices.per_km * leg_km if parent else prices.start[way]
                km = paths.km[parent] + leg_km + limits.length_km[way]
                if cost < limits.way_cost[spare, way] and km + limits.least_home_km[way] <= limits.range_km:
                    if count == len(paths.way) or stop[0]:
                        return -1
                    paths.weight[count], paths.load_l[count] = tables.capacity - spare, load_l
                    paths.km[count], paths.cost[count] = km, cost + prices.way[way]
                    paths.way[count], paths.parent[count] = way, parent
                    count += _is_new(paths, count, block)
        parent += 1
    return count


@inlined
def _is_new(paths: _Paths, path: int, block: int) -> bool:
    """Give the path its set. If that set and last way are known, merge it into their path."""
    key = paths.way[path]
    for word in range(paths.blocks.shape[1]):
        added = 1 << block % _WORD if word == block // _WORD else 0
        paths.blocks[path, word] = paths.blocks[paths.parent[path], word] | added
        key = (key * 1_000_003 + paths.blocks[path, word] % 2_147_483_629) % 2_147_483_647
    slot = (key * 2_654_435_761 >> 16) & (len(paths.slots) - 1)
    while paths.slots[slot]:
        known = paths.slots[slot]
        same = paths.way[known] == paths.way[path]
        for word in range(paths.blocks.shape[1]):
            same = same and paths.blocks[known, word] == paths.blocks[path, word]
        if same:
            # Prices on pairs can make the longer order the cheaper; the set must survive if either would.
            paths.cost[known] = min(paths.cost[known], paths.cost[path])
            if paths.km[path] < paths.km[known]:
                paths.km[known], paths.parent[known] = paths.km[path], paths.parent[path]
            return False
        slot = (slot + 1) & (len(paths.slots) - 1)
    paths.slots[slot] = path
    return True
