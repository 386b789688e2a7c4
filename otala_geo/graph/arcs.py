"""Arc lengths of G, computed on demand: a dense matrix would not fit at regional size."""

import math

import numpy as np

from otala_geo.compiled import kernel
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.flight.dubins import distance
from otala_geo.graph.model import Arcs, Ways


@kernel
def listed_at(pairs: Ints, key: int) -> int:
    """The index of `key` in the sorted `pairs`, or -1."""
    low, high = 0, len(pairs)
    while low < high:
        middle = (low + high) // 2
        if pairs[middle] < key:
            low = middle + 1
        else:
            high = middle
    return low if low < len(pairs) and pairs[low] == key else -1


@kernel
def arc_km(ways: Ways, arcs: Arcs, tail: int, head: int) -> float:
    """From the exit of way `tail` to the entry of way `head`, of one type. Infinite where G has no arc."""
    aircraft_type, source, target = ways.aircraft_type[tail], ways.block[tail], ways.block[head]
    if source == target or arcs.product[source] != arcs.product[target]:
        return math.inf
    blocks = len(arcs.product)
    pair = listed_at(arcs.pairs, (aircraft_type * blocks + source) * blocks + target)
    if pair >= 0:
        columns = ways.first[aircraft_type, target + 1] - ways.first[aircraft_type, target]
        row, column = tail - ways.first[aircraft_type, source], head - ways.first[aircraft_type, target]
        return arcs.table_km[arcs.table_start[pair] + row * columns + column]
    if arcs.listed_only:
        return math.inf
    start = (ways.exit[tail, 0], ways.exit[tail, 1], ways.exit[tail, 2])
    end = (ways.entry[head, 0], ways.entry[head, 1], ways.entry[head, 2])
    return distance(start, end, arcs.turn_radius_km[aircraft_type])


@kernel
def arcs_km(ways: Ways, arcs: Arcs, tails: Ints, heads: Ints) -> Floats:
    """`arc_km` for each pair of a tail and a head."""
    lengths = np.empty(len(tails))
    for index in range(len(tails)):
        lengths[index] = arc_km(ways, arcs, tails[index], heads[index])
    return lengths
