"""The passes over some ground in one direction, before any order is put on them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from otala_geo.coverage.passes.covering import SHORTEST_M, Covering
from otala_geo.coverage.passes.patch import Patch
from otala_geo.coverage.passes.rates import RateMap, Steps
from otala_geo.coverage.passes.segments import OVER_GROUND, Segments, shares_of
from otala_geo.coverage.passes.switching import held_back
from otala_geo.coverage.sweep.outlines import Outlines
from otala_geo.coverage.sweep.patterns import Passes
from otala_geo.coverage.wind.barred import swath_outlines
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.domain.plan import TREATED_COVERAGE

_CRAMPED_BELOW = 0.99  # passes are cramped if making room to turn leaves less than this share of their spray


class Stretches(NamedTuple):
    """Where the spray is on; sorted by pass, then u."""

    pass_index: Ints  # the pass that the stretch is on
    parcel: Ints  # the one that has most of it
    low_u: Floats  # where it starts
    high_u: Floats  # where it ends

    def picked(self, index: Ints | Bools, pass_index: Ints) -> "Stretches":
        return Stretches(pass_index, self.parcel[index], self.low_u[index], self.high_u[index])

    def length_m(self, passes: int) -> Floats:
        """For each pass."""
        return np.bincount(self.pass_index, self.high_u - self.low_u, passes).astype(float)


@dataclass(frozen=True, eq=False)
class PassSet:
    """Every pass has a stretch. Passes are sorted by side, then v."""

    heading: float  # of the frame in which u and v are measured
    swath_m: float
    v: Floats  # of each pass's centre line
    side: Ints  # of each pass: 0, or higher beyond a no-fly zone that parts its line. Sides are flown in turn
    stretches: Stretches
    wet_m2: Floats  # (passes, polygons of the patch) the ground under each pass's spray
    ground_per_wet: float  # area over wet area, as a treated patch is loaded for all its ground; else 1
    cramped: bool = False  # passes gave up ground for room to turn
    rates: RateMap | None = None  # its patch's
    least_stretch_m: float = 0.0  # no run with the spray on, no gap and no step of the rate is shorter

    @cached_property
    def passes(self) -> Passes:
        first = np.searchsorted(self.stretches.pass_index, np.arange(len(self.v) + 1))
        return Passes(self.v, self.stretches.low_u[first[:-1]], self.stretches.high_u[first[1:] - 1])

    @cached_property
    def spray_m(self) -> Floats:
        """For each pass."""
        return self.stretches.length_m(len(self.v))

    @cached_property
    def steps(self) -> Steps:
        """The stretches, parted wherever the rate changes."""
        pass_index, _, low_u, high_u = self.stretches
        if self.rates is None:
            return Steps(np.arange(len(low_u)), low_u, high_u, np.ones(len(low_u)))
        return self.rates.steps(
            self.heading, self.swath_m, self.v[pass_index], low_u, high_u, self.least_stretch_m
        )

    @cached_property
    def dose_m2(self) -> Floats:
        """For each pass: the area that its spray would cover at the patch's own rate."""
        if self.rates is None:
            return self.spray_m * self.swath_m
        stretch, low_u, high_u, dose = self.steps
        step_m2 = (high_u - low_u) * dose * self.swath_m
        return np.asarray(np.bincount(self.stretches.pass_index[stretch], step_m2, len(self.v)), dtype=float)

    @cached_property
    def demand_m2(self) -> Floats:
        """As `dose_m2`, but from the ground under each pass, scaled up by `ground_per_wet`."""
        return self.wet_m2.sum(axis=1) * self.ground_per_wet * self.dose_m2 / (self.spray_m * self.swath_m)

    @cached_property
    def load_m2(self) -> float:
        """The area to load for, at the patch's own rate."""
        return float(max(self.dose_m2.sum(), self.demand_m2.sum()))

    def clipped(self, low_u: Floats, high_u: Floats) -> Self:
        """Each pass cut back to lie between its two limits."""
        pass_index, parcel, low, high = self.stretches
        low = np.maximum(low, low_u[pass_index])
        high = np.minimum(high, high_u[pass_index])
        pass_set = self._with(Stretches(pass_index, parcel, low, high), high - low >= SHORTEST_M)
        return replace(
            pass_set, cramped=self.cramped or pass_set.spray_m.sum() < _CRAMPED_BELOW * self.spray_m.sum()
        )

    def only(self, indexes: Ints) -> Self:
        chosen = np.zeros(len(self.v), dtype=bool)
        chosen[indexes] = True
        return self._with(self.stretches, chosen[self.stretches.pass_index])

    def spraying(self, stretches: Stretches) -> Self:
        """With the spray on only along these parts of its stretches."""
        return self._with(stretches, stretches.high_u - stretches.low_u >= SHORTEST_M)

    def swaths(self) -> Outlines:
        """The rectangle under each stretch."""
        pass_index, _, low_u, high_u = self.stretches
        return swath_outlines(self.heading, self.swath_m, self.v[pass_index], low_u, high_u)

    def parted(self, after: Bools) -> Self:
        """With a pass ended after each marked stretch. The rest of its line goes to the next side."""
        pass_index = self.stretches.pass_index
        breaks: Ints = np.cumsum(after) - after
        side = self.side[pass_index] + breaks - breaks[np.searchsorted(pass_index, pass_index)]
        keys, new_index = np.unique(side * len(self.v) + pass_index, return_inverse=True)
        order = np.argsort(new_index, kind="stable")
        stretches = self.stretches.picked(order, new_index[order])
        return self._from(keys % len(self.v), keys // len(self.v), stretches)

    def bands(self) -> Floats:
        """The least and greatest v of each strip of adjoining swaths."""
        v = np.unique(self.v)
        ends = np.flatnonzero(np.diff(v) > self.swath_m + 1e-3)
        half_m = self.swath_m / 2
        return np.column_stack([v[np.r_[0, ends + 1]] - half_m, v[np.r_[ends, -1]] + half_m])

    def _with(self, stretches: Stretches, kept: Bools) -> Self:
        if self.least_stretch_m:
            pass_index, parcel, low_u, high_u = stretches.picked(kept, stretches.pass_index[kept])
            low_u, long = held_back(pass_index, low_u, high_u, self.least_stretch_m)
            stretches, kept = (
                Stretches(pass_index, parcel, low_u, high_u),
                long & (high_u - low_u >= SHORTEST_M),
            )
        indexes, pass_index = np.unique(stretches.pass_index[kept], return_inverse=True)
        return self._from(indexes, self.side[indexes], stretches.picked(kept, pass_index))

    def _from(self, indexes: Ints, side: Ints, stretches: Stretches) -> Self:
        """Parts of the passes `indexes`. Their wet area is taken to shrink with their length."""
        share = stretches.length_m(len(indexes)) / self.spray_m[indexes]
        wet_m2 = self.wet_m2[indexes] * share[:, None]
        return replace(self, v=self.v[indexes], side=side, stretches=stretches, wet_m2=wet_m2)


def pass_set_of(patch: Patch, heading: float, swath_m: float, covering: Covering) -> PassSet:
    stretches = Stretches(
        covering.pass_index, patch.parcels[covering.member], covering.low_u, covering.high_u
    )
    side, ground_per_wet = np.zeros(len(covering.v), dtype=np.int64), _ground_per_wet(patch, covering.wet_m2)
    return PassSet(
        heading, swath_m, covering.v, side, stretches, covering.wet_m2, ground_per_wet, rates=patch.rates
    )


def pass_set_along(patch: Patch, given: PassSet) -> PassSet:
    """The given passes, measured over this patch."""
    turned = patch.in_frame(given.heading)
    ground = Outlines(turned.first[:-1], turned.edges[: turned.first[-2]])
    pass_index, _, low_u, high_u = given.stretches
    lines, line = np.unique(given.v[pass_index], return_inverse=True)
    order = np.argsort(line, kind="stable")
    segments = Segments(line[order], np.full(len(line), OVER_GROUND), low_u[order], high_u[order])
    shares = shares_of(ground, lines, given.swath_m, segments)
    wet_m2 = np.zeros((len(given.v), len(patch.parcels)))
    np.add.at(wet_m2, (np.repeat(pass_index[order], np.diff(shares.first)), shares.member), shares.area_m2)
    return replace(given, wet_m2=wet_m2, ground_per_wet=_ground_per_wet(patch, wet_m2), rates=patch.rates)


def _ground_per_wet(patch: Patch, wet_m2: Floats) -> float:
    wet_share = wet_m2.sum() / patch.area_m2.sum()
    return 1 / wet_share if wet_share >= TREATED_COVERAGE else 1.0
