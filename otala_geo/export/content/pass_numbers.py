"""The numbers by which the map and the record name a sortie's passes."""

from collections.abc import Mapping, Sequence

import numpy as np

_IN_LINE_M = 0.05


def pass_numbers(pass_ends: np.ndarray, block_ids: Sequence[int], counts: Mapping[int, int]) -> np.ndarray:
    """The pass of each stretch of spray, counted from 1 through the sortie's blocks.

    `counts` has each block's number of passes, in flying order. A stretch goes on with the pass before it if
    it lies straight ahead. Where the block has more passes than that gives, the aircraft left the line
    between two stretches, and the widest gaps are taken for those.
    """
    starts, ends = pass_ends[:, 0] @ [1, 1j], pass_ends[:, 1] @ [1, 1j]
    forward = np.exp(-1j * np.angle(ends - starts))[:-1]
    to_start, to_end = (starts[1:] - ends[:-1]) * forward, (ends[1:] - ends[:-1]) * forward
    aside_m = np.maximum(abs(to_start.imag), abs(to_end.imag))
    ahead = (aside_m < _IN_LINE_M) & (to_start.real > -_IN_LINE_M) & (to_end.real > to_start.real)
    gaps_m = np.r_[np.inf, np.where(ahead, to_start.real, np.inf)]
    numbers, before = np.zeros(len(starts), dtype=int), 0
    for block_id, count in counts.items():
        own = np.flatnonzero(np.equal(block_ids, block_id))
        gaps_m[own[:1]] = np.inf
        begins = np.zeros(len(own), dtype=int)
        begins[np.argsort(-gaps_m[own], kind="stable")[:count]] = 1
        numbers[own] = before + np.cumsum(begins)
        before += count
    return numbers
