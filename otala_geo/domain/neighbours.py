"""Nearest points and linked groups. scipy takes longer to load than a small job spends on either."""

import numpy as np

from otala_geo.domain.arrays import Floats, Ints

_MOST_PAIRS = 500_000  # up to this many are all measured; beyond it, a k-d tree is built
_LEAF = 16  # so few points are left in the order that they have


def nearest(points: Floats, places: Floats, count: int) -> tuple[Floats, Ints]:
    """For each place, a row of its `count` nearest points, the nearest first: their distances and indices.

    There must be that many points.
    """
    if len(points) * len(places) > _MOST_PAIRS:
        from scipy.spatial import KDTree

        return KDTree(points).query(places, range(1, count + 1))
    squares = np.zeros((len(places), len(points)))
    for of_places, of_points in zip(places.T, points.T, strict=True):
        squares += (of_places[:, None] - of_points) ** 2
    rows = np.arange(len(places))[:, None]
    chosen = np.sort(np.argpartition(squares, count - 1, axis=1)[:, :count], axis=1)
    indices = chosen[rows, np.argsort(squares[rows, chosen], axis=1, kind="stable")]
    return np.sqrt(squares[rows, indices]), indices


def side_by_side(points: Floats) -> Ints:
    """An order in which near points follow each other. They are halved, again and again, the longer way."""
    if len(points) <= _LEAF:
        return np.arange(len(points))
    halves = np.array_split(np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable"), 2)
    return np.concatenate([half[side_by_side(points[half])] for half in halves])


def linked_groups(pairs: Ints, count: int) -> Ints:
    """For each of `count` things, a number from 0 that it shares with those that the (2, N) pairs link."""
    first = np.arange(count)  # the lowest member of each one's group, as far as is known
    while (first[pairs[0]] != first[pairs[1]]).any():
        np.minimum.at(first, first[pairs].max(axis=0), first[pairs].min(axis=0))
        while (first[first] != first).any():
            first = first[first]
    return np.unique(first, return_inverse=True)[1].astype(np.int64)
