"""The arcs of G between blocks: direct by default, listed where zones or the pilots say otherwise."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np

from otala_geo.coverage.loads.block import Block
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.domain.neighbours import nearest
from otala_geo.flight.airspace import Airspace
from otala_geo.graph.model import Arcs, Ways

_NEAREST = 24  # with no-fly zones, a block has arcs to this many of the nearest that can share its hopper
_LOOKED_AT = 128  # those are sought among this many of the nearest blocks
ARCS_AT_ONCE = 1_000_000  # measured in one call, which bounds the memory taken


def arcs_between(
    blocks: list[Block],
    ways: Ways,
    ends_m: Floats,
    fill: Floats,
    airspaces: Sequence[Airspace],
    no_flight_to: list[set[int]],
) -> Arcs:
    """`ends_m` has each way's entry and exit pose in metres. `fill` is each block's share of each hopper."""
    count = len(blocks)
    products = np.array([block.mix for block in blocks], dtype=np.int64)
    impossible = _impossible_pairs(blocks, no_flight_to)
    detours = not all(airspace.open for airspace in airspaces)
    keys, sizes, tables = [], [], []
    for aircraft_type, airspace in enumerate(airspaces):
        first, pairs = ways.first[aircraft_type], impossible
        if detours:
            pairs = np.union1d(pairs, _near_pairs(first, ends_m, products, fill[aircraft_type]))
        source, target = np.divmod(pairs, max(count, 1))
        size = np.diff(first)[source] * np.diff(first)[target]
        pair = np.repeat(np.arange(len(pairs)), size)
        table_km = np.full(len(pair), np.inf)
        possible, table_start = np.flatnonzero(~np.isin(pairs, impossible)[pair]), np.cumsum(size) - size
        for cells in np.array_split(possible, 1 + len(possible) // ARCS_AT_ONCE):
            own = pair[cells]
            row, column = np.divmod(cells - table_start[own], np.diff(first)[target[own]])
            exits, entries = ends_m[first[source[own]] + row, 3:], ends_m[first[target[own]] + column, :3]
            table_km[cells] = airspace.lengths_m(exits, entries) / 1000
        keys.append(aircraft_type * count * count + pairs)
        sizes.append(size)
        tables.append(table_km)
    size = np.concatenate(sizes)
    radius_km = np.array([airspace.turn_radius_m / 1000 for airspace in airspaces])
    return Arcs(
        radius_km, products, np.concatenate(keys), np.cumsum(size) - size, np.concatenate(tables), detours
    )


def _impossible_pairs(blocks: list[Block], no_flight_to: list[set[int]]) -> Ints:
    """Sorted keys of the pairs of blocks that hold two parcels with no flight from the one to the other."""
    blocks_of = defaultdict(list)
    for index, block in enumerate(blocks if any(no_flight_to) else []):
        for parcel in block.patch.parcels:
            blocks_of[parcel].append(index)
    keys = {
        source * len(blocks) + target
        for parcel, barred in enumerate(no_flight_to)
        for other in barred
        for source, target in product(blocks_of[parcel], blocks_of[other])
    }
    return np.array(sorted(keys), dtype=np.int64)


def _near_pairs(first: Ints, ends_m: Floats, products: Ints, fill: Floats) -> Ints:
    """Sorted keys, both ways round, of the near pairs of blocks that one load of this type could serve."""
    keys = [np.empty(0, dtype=np.int64)]
    flown = np.flatnonzero(np.diff(first))
    for code in np.unique(products[flown]):
        own = flown[products[flown] == code]
        own = own[fill[own] + fill[own].min() <= 1]
        if len(own) < 2:
            continue
        xy = (ends_m[first[own], :2] + ends_m[first[own], 3:5]) / 2
        near = own[nearest(xy, xy, min(len(own), _LOOKED_AT))[1]]
        fits = (fill[near] + fill[own, None] <= 1) & (near != own[:, None])
        row, column = np.nonzero(fits & (np.cumsum(fits, axis=1) <= _NEAREST))
        keys += [own[row] * len(fill) + near[row, column], near[row, column] * len(fill) + own[row]]
    return np.unique(np.concatenate(keys))
