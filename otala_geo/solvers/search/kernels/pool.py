"""Remembers the sorties that the iterations make, so that they can be recombined."""

from typing import NamedTuple

from otala_geo.compiled import inner
from otala_geo.domain.arrays import Ints
from otala_geo.solvers.search.kernels.records import NONE, SortieRecord, State
from otala_geo.solvers.search.kernels.rng import hashed
from otala_geo.solvers.search.kernels.typed import Table


class PooledSortie:
    key: int  # a hash of its type, its airfield and its set of blocks
    aircraft_type: int
    airfield: int
    start: int  # where its ways begin in `SortiePool.ways`
    stop_count: int  # 0 while the entry is empty
    km: float


class SortiePool(NamedTuple):
    entries: Table[PooledSortie]  # a hash table, whose length is a power of two
    ways: Ints  # of all entries, each in the order flown
    ways_used: Ints  # (1,) how much of `ways` is in use


@inner
def add_to_pool(pool: SortiePool, block_of_way: Ints, state: State, sortie: SortieRecord) -> None:
    """Keep the sortie unless a shorter one has its key. Of two keys that share an entry, the newer stays."""
    key, block = hashed(-1 - sortie.aircraft_type * len(state.airfields) - sortie.airfield), sortie.first
    while block != NONE:
        key ^= hashed(block_of_way[state.stops[block].way])
        block = state.stops[block].after
    entry = pool.entries[key & (len(pool.entries) - 1)]
    if entry.key == key and entry.km <= sortie.km + 1e-9:
        return
    if entry.stop_count < sortie.stop_count:
        if pool.ways_used[0] + sortie.stop_count > len(pool.ways):
            return
        entry.start = pool.ways_used[0]
        pool.ways_used[0] += sortie.stop_count
    entry.key, entry.aircraft_type, entry.airfield = key, sortie.aircraft_type, sortie.airfield
    entry.stop_count, entry.km = sortie.stop_count, sortie.km
    block = sortie.first
    for position in range(entry.start, entry.start + entry.stop_count):
        pool.ways[position] = state.stops[block].way
        block = state.stops[block].after
