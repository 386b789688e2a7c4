"""The arcs of G between blocks: direct by default, listed where zones or the pilots say otherwise."""

from collections import defaultdict
from itertools import product

import numpy as np
from scipy.spatial import KDTree

from otala_geo.coverage.areas import Area
from otala_geo.coverage.scene import Scene
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.graph.model import Arcs, Ways

# With no-fly zones, a block has arcs to this many of the nearest that can share its hopper.
_NEAREST = 24
_LOOKED_AT = 128
ARCS_AT_ONCE = 1_000_000


def arcs_between(scene: Scene, blocks: list[Area], ways: Ways, ends_m: Floats, load_l: Floats) -> Arcs:
    """`ends_m` has each way's entry and exit pose in metres."""
    count = len(blocks)
    products = np.array([scene.product[block.patch.parcels[0]] for block in blocks], dtype=np.int64)
    impossible = _impossible_pairs(scene, blocks)
    detours = not scene.airspace[0].open
    keys, sizes, tables = [], [], []
    for kind, aircraft in enumerate(scene.fleet):
        first, pairs = ways.first[kind], impossible
        if detours:
            pairs = np.union1d(pairs, _near_pairs(first, ends_m, products, load_l[kind] / aircraft.hopper_l))
        source, target = np.divmod(pairs, max(count, 1))
        size = np.diff(first)[source] * np.diff(first)[target]
        pair = np.repeat(np.arange(len(pairs)), size)
        table_km = np.full(len(pair), np.inf)
        possible, table_start = np.flatnonzero(~np.isin(pairs, impossible)[pair]), np.cumsum(size) - size
        for cells in np.array_split(possible, 1 + len(possible) // ARCS_AT_ONCE):
            own = pair[cells]
            row, column = np.divmod(cells - table_start[own], np.diff(first)[target[own]])
            exits, entries = ends_m[first[source[own]] + row, 3:], ends_m[first[target[own]] + column, :3]
            table_km[cells] = scene.airspace[kind].lengths_m(exits, entries) / 1000
        keys.append(kind * count * count + pairs)
        sizes.append(size)
        tables.append(table_km)
    size = np.concatenate(sizes)
    radius_km = np.array([aircraft.turn_radius_m / 1000 for aircraft in scene.fleet])
    return Arcs(
        radius_km, products, np.concatenate(keys), np.cumsum(size) - size, np.concatenate(tables), detours
    )


def _impossible_pairs(scene: Scene, blocks: list[Area]) -> Ints:
    """Sorted keys of the pairs of blocks that hold two parcels with no flight from the one to the other."""
    parcel_ids = scene.site.parcels["parcel_id"].to_numpy()
    blocks_of = defaultdict(list)
    for index, block in enumerate(blocks if scene.site.impossible_flights else []):
        for parcel_id in parcel_ids[block.patch.parcels]:
            blocks_of[parcel_id].append(index)
    keys = {
        source * len(blocks) + target
        for from_id, to_id in scene.site.impossible_flights
        for source, target in product(blocks_of[from_id], blocks_of[to_id])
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
        near = own[KDTree(xy).query(xy, min(len(own), _LOOKED_AT))[1]]
        fits = (fill[near] + fill[own, None] <= 1) & (near != own[:, None])
        row, column = np.nonzero(fits & (np.cumsum(fits, axis=1) <= _NEAREST))
        keys += [own[row] * len(fill) + near[row, column], near[row, column] * len(fill) + own[row]]
    return np.unique(np.concatenate(keys))
