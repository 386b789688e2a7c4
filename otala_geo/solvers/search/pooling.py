"""Makes and reads the pools in which runs collect the sorties that they meet."""

from collections.abc import Sequence

import numpy as np

from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.kernels.pool import PooledSortie, SortiePool
from otala_geo.solvers.search.kernels.typed import new_table
from otala_geo.solvers.search.sortie_set import SortieSet, ranges

_MOST_POOLED = 2**16  # entries in a run's pool
_POOLED_STOPS = 16  # ways that it has room for, for each entry


def new_pool(effort: Effort) -> SortiePool:
    """Room for the sorties that a run of this effort meets."""
    size = min(1 << int(effort.expected_iterations // 4).bit_length(), _MOST_POOLED)
    ways = np.zeros(_POOLED_STOPS * size, np.int64)
    return SortiePool(new_table(PooledSortie, size), ways, np.zeros(1, np.int64))


def pooled_sorties(pools: Sequence[SortiePool]) -> SortieSet:
    """The sorties of all pools. Of those with the same base and blocks, only the shortest."""
    parts, keys = [], [np.zeros(0, np.int64)]
    for pool in pools:
        entries = pool.entries[pool.entries["stop_count"] > 0]
        parts.append(SortieSet.of(entries, pool.ways[ranges(entries["start"], entries["stop_count"])]))
        keys.append(entries["key"])
    every = SortieSet.joined(parts)
    order = np.argsort(every.sorties["km"], kind="stable")
    return every.at(order[np.unique(np.concatenate(keys)[order], return_index=True)[1]])
