"""Many sets of pieces at once, as two arrays."""

from typing import NamedTuple

import numpy as np

from otala_geo.domain.arrays import Bools, Ints


class Sets(NamedTuple):
    """Set i is members[first[i]:first[i + 1]]. None is empty."""

    first: Ints
    members: Ints

    @classmethod
    def by_label(cls, labels: Ints, members: Ints | None = None) -> "Sets":
        """A set for each label, which run from 0 with no gap. `members` are the row numbers by default."""
        order = np.argsort(labels, kind="stable")
        first = np.concatenate([[0], np.cumsum(np.bincount(labels))])
        return cls(first, order if members is None else members[order])

    @classmethod
    def singles(cls, pieces: Ints) -> "Sets":
        return cls(np.arange(len(pieces) + 1), pieces)

    @property
    def sizes(self) -> Ints:
        return np.diff(self.first)

    @property
    def leaders(self) -> Ints:
        """The first member of each."""
        return self.members[self.first[:-1]]

    @property
    def owner(self) -> Ints:
        """The set that each entry of `members` is in."""
        return np.repeat(np.arange(len(self.first) - 1), self.sizes)

    def of(self, index: int) -> Ints:
        return self.members[self.first[index] : self.first[index + 1]]

    def picked(self, rows: Ints | Bools) -> "Sets":
        sizes = self.sizes[rows]
        first = np.concatenate([[0], np.cumsum(sizes)])
        return Sets(
            first, self.members[np.repeat(self.first[:-1][rows] - first[:-1], sizes) + np.arange(first[-1])]
        )

    def plus(self, other: "Sets") -> "Sets":
        """Each set with the other's set of the same row."""
        return Sets.by_label(
            np.concatenate([self.owner, other.owner]), np.concatenate([self.members, other.members])
        )

    def minus(self, pieces: Ints) -> "Sets":
        """Each set without one of its members."""
        return Sets(self.first - np.arange(len(self.first)), self.members[self.members != pieces[self.owner]])

    def reduced(self, operation: np.ufunc, by_piece: np.ndarray) -> np.ndarray:
        """Such as each set's sum, for `np.add`."""
        return (
            operation.reduceat(by_piece[self.members], self.first[:-1]) if len(self.members) else by_piece[:0]
        )
