"""Remembers the sorties of good steps, so that they can be recombined."""

from otala_geo.domain.arrays import Ints
from otala_geo.solvers.search.chance import scrambled
from otala_geo.solvers.search.records import NONE, Pool, Record, State, inner


@inner
def remember(pool: Pool, block_of: Ints, state: State, dials: Record, sortie: Record) -> None:
    """Keep the sortie unless a shorter one does the same. On a clash of hashes the newer one stays."""
    key, block = scrambled(-1 - sortie.kind * len(state.airfields) - sortie.airfield), sortie.first
    while block != NONE:
        key ^= scrambled(block_of[state.stops[block].way])
        block = state.stops[block].after
    entry = pool.entries[key & (len(pool.entries) - 1)]
    if entry.key == key and entry.km <= sortie.km + 1e-9:
        return
    if entry.size < sortie.size:
        if dials.pooled + sortie.size > len(pool.ways):
            return
        entry.start = dials.pooled
        dials.pooled += sortie.size
    entry.key, entry.kind, entry.airfield = key, sortie.kind, sortie.airfield
    entry.size, entry.km = sortie.size, sortie.km
    block = sortie.first
    for position in range(entry.start, entry.start + entry.size):
        pool.ways[position] = state.stops[block].way
        block = state.stops[block].after
