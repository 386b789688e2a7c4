"""A binary heap in arrays that the caller owns, so that a search can pause and go on."""

import math
from typing import NamedTuple

import numpy as np

from otala_geo.compiled import inner
from otala_geo.domain.arrays import Floats, Ints


class Frontier(NamedTuple):
    size: Ints  # (1,) how many entries are in use
    key: Floats  # of each entry; the least is first
    item: Ints  # what each entry stands for


def empty_frontier(capacity: int) -> Frontier:
    return Frontier(np.zeros(1, dtype=np.int64), np.empty(capacity), np.empty(capacity, dtype=np.int64))


@inner
def least_key(heap: Frontier) -> float:
    return heap.key[0] if heap.size[0] else math.inf


@inner
def push(heap: Frontier, key: float, item: int) -> None:
    at = heap.size[0]
    heap.size[0] += 1
    while at > 0:
        parent = (at - 1) // 2
        if heap.key[parent] <= key:
            break
        heap.key[at], heap.item[at] = heap.key[parent], heap.item[parent]
        at = parent
    heap.key[at], heap.item[at] = key, item


@inner
def pop(heap: Frontier) -> int:
    """Remove and return the item of the least key."""
    least, last = heap.item[0], heap.size[0] - 1
    heap.size[0] = last
    at, child = 0, 1
    while child < last:
        if child + 1 < last and heap.key[child + 1] < heap.key[child]:
            child += 1
        if heap.key[last] <= heap.key[child]:
            break
        heap.key[at], heap.item[at] = heap.key[child], heap.item[child]
        at, child = child, 2 * child + 1
    heap.key[at], heap.item[at] = heap.key[last], heap.item[last]
    return least
