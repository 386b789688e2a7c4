"""Heights along a route, as straight lines between knots. Every operation is exact: none samples."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from otala_geo.domain.arrays import Floats

_EDGE_M = 0.001  # the width of a step's side
_SAME_SLOPE = 1e-6


@dataclass(frozen=True, eq=False)
class Levels:
    """A height for each distance from the route's start. Beyond the first and last knot it is level."""

    along_m: Floats  # the knots, in order
    z_m: Floats

    @classmethod
    def flat(cls, z_m: float, length_m: float) -> "Levels":
        return cls(np.array([0.0, length_m]), np.full(2, float(z_m)))

    @classmethod
    def step(cls, from_m: float, to_m: float, z_m: float, elsewhere_m: float) -> "Levels":
        along_m = np.array([from_m - _EDGE_M, from_m, to_m, to_m + _EDGE_M])
        return cls(along_m, np.array([elsewhere_m, z_m, z_m, elsewhere_m]))

    def at(self, along_m: ArrayLike) -> Floats:
        return np.interp(np.asarray(along_m, float), self.along_m, self.z_m)

    def __add__(self, other: "Levels") -> "Levels":
        along_m = np.union1d(self.along_m, other.along_m)
        return Levels(along_m, self.at(along_m) + other.at(along_m))

    def __neg__(self) -> "Levels":
        return Levels(self.along_m, -self.z_m)

    def higher(self, other: "Levels") -> "Levels":
        """The higher of the two, everywhere."""
        gap = self + -other
        before, after = gap.z_m[:-1], gap.z_m[1:]
        crossed = np.flatnonzero(before * after < 0)
        share = before[crossed] / (before[crossed] - after[crossed])
        along_m = np.union1d(gap.along_m, gap.along_m[crossed] + share * np.diff(gap.along_m)[crossed])
        return Levels(along_m, np.maximum(self.at(along_m), other.at(along_m)))

    def lower(self, other: "Levels") -> "Levels":
        return -(-self).higher(-other)

    def draped(self, gradient: float) -> "Levels":
        """The lowest line that is nowhere below this one, and nowhere steeper than the gradient."""
        return self._sinking(gradient)._reversed()._sinking(gradient)._reversed()

    def thinned(self, lowest_m: Floats, highest_m: Floats, keep_m: Floats) -> "Levels":
        """Few knots, by Douglas and Peucker's method. The bounds are for the height at each present knot.

        The knots nearest to `keep_m` stay. No line of the result is steeper than the steepest before.
        """
        index = np.arange(len(self.along_m))
        keep = np.zeros(len(index), dtype=bool)
        keep[[0, -1]] = keep[np.rint(np.interp(keep_m, self.along_m, index)).astype(int)] = True
        while True:
            z_m = np.interp(self.along_m, self.along_m[keep], self.z_m[keep])
            outside = ((z_m < lowest_m) | (z_m > highest_m)) & ~keep
            if not outside.any():
                return Levels(self.along_m[keep], self.z_m[keep])
            miss_m = np.abs(z_m - self.z_m) * outside
            line = np.cumsum(keep) - 1
            worst = np.flatnonzero(outside & (miss_m == np.maximum.reduceat(miss_m, index[keep])[line]))
            keep[worst[np.unique(line[worst], return_index=True)[1]]] = True

    def bends(self) -> "Levels":
        """The same line, with only the knots at which its slope changes."""
        slopes = np.diff(self.z_m) / np.diff(self.along_m)
        keep = np.r_[True, np.abs(np.diff(slopes)) > _SAME_SLOPE, True]
        return Levels(self.along_m[keep], self.z_m[keep])

    def _sinking(self, gradient: float) -> "Levels":
        """Never descends faster than the gradient. Tilted by the gradient, that is a running maximum."""
        tilted = self.z_m + gradient * self.along_m
        top = np.maximum.accumulate(tilted)
        met = np.flatnonzero((tilted[:-1] < top[:-1]) & (tilted[1:] > top[:-1]))
        share = (top[met] - tilted[met]) / (tilted[met + 1] - tilted[met])
        met_m = self.along_m[met] + share * (self.along_m[met + 1] - self.along_m[met])
        along_m = np.insert(self.along_m, met + 1, met_m)
        return Levels(along_m, np.insert(top, met + 1, top[met]) - gradient * along_m)

    def _reversed(self) -> "Levels":
        return Levels(-self.along_m[::-1], self.z_m[::-1])
