"""The cheapest ng-routes (Baldacci, Mingozzi and Roberti, 2011) under given prices, over blocks and ways.

A label is a path from the airfield. It may return to a block only after it has forgotten it, by flying
one that does not count it among its nearest. Labels are made in order of weight, so one table of the
least cost by way and memory settles dominance.
"""

import math
from typing import NamedTuple

from otala_geo.compiled import kernel
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.solvers.route_mip.pricing.subgraph import MEMORY, ArcTables

# These kernels allocate nothing, and counting references to their arrays would take most of their time.
inlined = kernel(inline="always", _nrt=False)


class Prices(NamedTuple):
    """The parts of a sortie's reduced cost, for one type, airfield and direction of travel."""

    start: Floats  # (W,) the first leg
    way: Floats  # (W,) flying it, less its block's dual
    end: Floats  # (W,) the last leg
    per_km: float  # of arcs
    pair: Floats  # (B, B) for flying two blocks in a row; symmetric


class Rules(NamedTuple):
    """Which labels are kept. Exact with all ranks, no margin, endless spread and all memory compared."""

    remembered: int  # bits of memory that forbid a return
    compared: int  # bits of memory that count in dominance
    ranks: Ints  # the blocks from which a block is entered, by nearness to it; the rows take turns
    margin: float  # by how much a label must beat the lighter ones
    spread: float  # by how much it may cost more than the best at its block, whatever the way
    cutoff: float  # only routes that cost less are wanted
    finish: Floats  # (rows, W) a lower bound on the cost from a way home
    finish_row: Ints  # (capacity + 1,) the row for each spare weight


class Labels(NamedTuple):
    """The working space and the result. A cell holds the labels of one weight and last block."""

    cost: Floats  # by label: the reduced cost so far
    way: Ints  # by label: its last way
    memory: Ints  # by label: a bit for each near block that it may not return to
    parent: Ints  # by label: the label that it extends, or -1
    cell_first: Ints  # (capacity + 1, B + 1) the first label of each cell
    filled: Ints  # (capacity + 1, B) the blocks whose cells are not empty
    filled_count: Ints  # (capacity + 1,) how many those are
    cell_least: Floats  # (capacity + 1, B) the least cost in each cell; starts infinite, as do the next two
    least: Floats  # (compared + 1, W) among labels whose memory is a subset
    reach: Floats  # (capacity + 1, W) least cost up to a way, by the weight before it: a `finish` in reverse
    limit: Floats  # (W,) what a label of the current weight must cost less than, before the way's own price
    route: Ints  # (B,) the label that ends the cheapest route at each block
    route_cost: Floats  # (B + 1,) starts at 0. The last is the least cost of any route per unit of weight
    steps: Ints  # (1,) a count of the work done


def trace(ways: Ints, parents: Ints, label: int) -> tuple[int, ...]:
    """The ways of a label's path, from the first."""
    path = []
    while label >= 0:
        path.append(int(ways[label]))
        label = parents[label]
    return tuple(reversed(path))


@kernel(_nrt=False)
def label_all(tables: ArcTables, prices: Prices, rules: Rules, labels: Labels, stop: Bools) -> bool:
    """Returns false if it ran out of room, or was stopped."""
    count, blocks = 0, len(tables.weight)
    for weight in range(1, tables.capacity + 1):
        for block in range(blocks):
            labels.cell_first[weight, block] = count
            if tables.weight[block] <= weight:
                count = _fill_cell(tables, prices, rules, labels, block, weight)
                if count == len(labels.cost) or stop[0]:
                    return False
                count = _settle_cell(tables, prices, rules, labels, block, weight, count)
        labels.cell_first[weight, blocks] = count
    return True


@inlined
def _fill_cell(
    tables: ArcTables, prices: Prices, rules: Rules, labels: Labels, block: int, weight: int
) -> int:
    """Make the labels of this weight that end at the block. Returns the new count of labels."""
    first, end = tables.first[block], tables.first[block + 1]
    before, count = weight - tables.weight[block], labels.cell_first[weight, block]
    loosest = _set_limits(prices, rules, labels, first, end, tables.capacity - weight)
    for way in range(first, end if before == 0 else first):
        if prices.start[way] < labels.limit[way]:
            count = _offer(labels, rules, count, prices.start[way] + prices.way[way], way, 0, -1)
    filled = labels.filled_count[before] if loosest > -math.inf else 0
    sources, turn = min(filled, rules.ranks.shape[1]), weight % len(rules.ranks)
    steps = sources + 10
    for at in range(sources):
        source = labels.filled[before, at] if filled == sources else tables.near[block, rules.ranks[turn, at]]
        limit = loosest - prices.pair[block, source]
        if not labels.cell_least[before, source] + prices.per_km * tables.apart_km[block, source] < limit:
            continue
        for parent in range(labels.cell_first[before, source], labels.cell_first[before, source + 1]):
            tail, memory = labels.way[parent], labels.memory[parent]
            steps += 2
            nearest = labels.cost[parent] + prices.per_km * tables.into_km[block, tail]
            if nearest >= limit or memory & tables.bit[source, block]:
                continue
            memory = _recall(tables, source, memory, block) & rules.remembered
            steps += 30
            for way in range(first, end):
                cost = (
                    labels.cost[parent]
                    + prices.pair[block, source]
                    + prices.per_km * tables.arc_km[tail, way]
                )
                if cost < labels.limit[way]:
                    count = _offer(labels, rules, count, cost + prices.way[way], way, memory, parent)
    labels.steps[0] += steps
    return count


@inlined
def _set_limits(prices: Prices, rules: Rules, labels: Labels, first: int, end: int, spare: int) -> float:
    """Set the limits of a block's ways, and return the loosest."""
    loosest, row = -math.inf, rules.finish_row[spare]
    highest = _least_at(labels, first, end) + rules.spread
    for way in range(first, end):
        limit = min(min(labels.least[0, way], highest) - rules.margin, rules.cutoff - rules.finish[row, way])
        labels.limit[way] = limit - prices.way[way]
        loosest = max(loosest, labels.limit[way])
    return loosest


@inlined
def _least_at(labels: Labels, first: int, end: int) -> float:
    least = math.inf
    for way in range(first, end):
        least = min(least, labels.least[0, way])
    return least


@inlined
def _recall(tables: ArcTables, source: int, memory: int, block: int) -> int:
    """What is remembered at `block` after flying there from `source`."""
    recalled = tables.bit[block, source]
    for rank in range(min(MEMORY, tables.near.shape[1])):
        recalled |= (memory >> rank & 1) * tables.bit[block, tables.near[source, rank]]
    return recalled


@kernel(_nrt=False, forceinline=True)
def _offer(labels: Labels, rules: Rules, count: int, cost: float, way: int, memory: int, parent: int) -> int:
    """Store a label unless it is dominated or there is no room. Returns the new count."""
    subset = superset = memory & rules.compared
    if cost >= labels.least[subset, way] or count == len(labels.cost):
        return count
    labels.cost[count], labels.way[count] = cost, way
    labels.memory[count], labels.parent[count] = memory, parent
    while superset <= rules.compared:
        labels.least[superset, way] = min(labels.least[superset, way], cost)
        superset = (superset + 1) | subset
    return count + 1


@inlined
def _settle_cell(
    tables: ArcTables, prices: Prices, rules: Rules, labels: Labels, block: int, weight: int, end: int
) -> int:
    """Drop the cell's labels that later ones beat, and record the rest. Returns the new count."""
    count = labels.cell_first[weight, block]
    highest = _least_at(labels, tables.first[block], tables.first[block + 1]) + rules.spread
    for at in range(count, end):
        cost, way, memory = labels.cost[at], labels.way[at], labels.memory[at]
        if cost > min(labels.least[memory & rules.compared, way], highest):
            continue
        labels.cost[count], labels.way[count] = cost, way
        labels.memory[count], labels.parent[count] = memory, labels.parent[at]
        labels.cell_least[weight, block] = min(labels.cell_least[weight, block], cost)
        cost += prices.end[way]
        if cost < labels.route_cost[block]:
            labels.route_cost[block], labels.route[block] = cost, count
        labels.route_cost[-1] = min(labels.route_cost[-1], cost / weight)
        count += 1
    if count > labels.cell_first[weight, block]:
        labels.filled[weight, labels.filled_count[weight]] = block
        labels.filled_count[weight] += 1
    if len(labels.reach):
        for way in range(tables.first[block], tables.first[block + 1]):
            labels.reach[weight - tables.weight[block], way] = (
                labels.least[rules.compared, way] - prices.way[way]
            )
    return count
