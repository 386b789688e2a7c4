"""The passes over some ground in one direction, before any order is put on them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from otala_geo.coverage.outlines import Outlines
from otala_geo.coverage.patch import Patch
from otala_geo.coverage.patterns import Passes
from otala_geo.coverage.strips import OVER_GROUND, areas_m2, segments_of
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.domain.plan import TREATED_COVERAGE
from otala_geo.settings import Edge

_SHORTEST_M = 0.05
_TRACE_M2 = 0.01
# Where a parcel cannot reach its coverage anyway, a pass is extended only over this much ground.
_WORTHWHILE_FILL = 0.2


class Stretches(NamedTuple):
    """Where the spray is on; sorted by pass, then u."""

    run: Ints  # the pass
    parcel: Ints  # the one that has most of it
    low_u: Floats
    high_u: Floats

    def picked(self, index: Ints | Bools, run: Ints) -> "Stretches":
        return Stretches(run, self.parcel[index], self.low_u[index], self.high_u[index])

    def length_m(self, passes: int) -> Floats:
        """For each pass."""
        return np.bincount(self.run, self.high_u - self.low_u, passes).astype(float)


@dataclass(frozen=True, eq=False)
class Layout:
    """Every pass has a stretch. Passes are sorted by side, then v."""

    heading: float
    swath_m: float
    v: Floats
    side: Ints  # of a no-fly zone that parts the lines; each side is flown by itself
    stretches: Stretches
    wet_m2: Floats  # (passes, polygons of the patch)
    ground_per_wet: float  # a treated patch is loaded for all its ground, not only for the wet part
    cramped: bool = False  # passes gave up ground for room to turn

    @cached_property
    def passes(self) -> Passes:
        first = np.searchsorted(self.stretches.run, np.arange(len(self.v) + 1))
        return Passes(self.v, self.stretches.low_u[first[:-1]], self.stretches.high_u[first[1:] - 1])

    @cached_property
    def spray_m(self) -> Floats:
        """For each pass."""
        return self.stretches.length_m(len(self.v))

    @cached_property
    def load_m2(self) -> float:
        """The area to load for."""
        return float(max(self.spray_m.sum() * self.swath_m, self.wet_m2.sum() * self.ground_per_wet))

    def clipped(self, low_u: Floats, high_u: Floats) -> Self:
        """Each pass cut back to lie between its two limits."""
        run, parcel, low, high = self.stretches
        low = np.maximum(low, low_u[run])
        high = np.minimum(high, high_u[run])
        layout = self._with(Stretches(run, parcel, low, high), high - low >= _SHORTEST_M)
        return replace(layout, cramped=self.cramped or layout.spray_m.sum() < 0.99 * self.spray_m.sum())

    def only(self, runs: Ints) -> Self:
        return self._with(self.stretches, np.isin(self.stretches.run, runs))

    def parted(self, after: Bools) -> Self:
        """With a pass ended after each marked stretch. The rest of its line goes to the next side."""
        run = self.stretches.run
        breaks: Ints = np.cumsum(after) - after
        side = self.side[run] + breaks - breaks[np.searchsorted(run, run)]
        keys, new_run = np.unique(side * len(self.v) + run, return_inverse=True)
        order = np.argsort(new_run, kind="stable")
        stretches = self.stretches.picked(order, new_run[order])
        return self._from(keys % len(self.v), keys // len(self.v), stretches)

    def bands(self) -> Floats:
        """The least and greatest v of each strip of adjoining swaths."""
        v = np.unique(self.v)
        ends = np.flatnonzero(np.diff(v) > self.swath_m + 1e-3)
        half_m = self.swath_m / 2
        return np.column_stack([v[np.r_[0, ends + 1]] - half_m, v[np.r_[ends, -1]] + half_m])

    def _with(self, stretches: Stretches, kept: Bools) -> Self:
        runs, run = np.unique(stretches.run[kept], return_inverse=True)
        return self._from(runs, self.side[runs], stretches.picked(kept, run))

    def _from(self, runs: Ints, side: Ints, stretches: Stretches) -> Self:
        """A layout of parts of the passes `runs`. Their wet area is taken to shrink with their length."""
        share = stretches.length_m(len(runs)) / self.spray_m[runs]
        wet_m2 = self.wet_m2[runs] * share[:, None]
        return replace(self, v=self.v[runs], side=side, stretches=stretches, wet_m2=wet_m2)


def lay_out(patch: Patch, heading: float, lines: Floats, swath_m: float, edge: Edge) -> Layout:
    turned = patch.in_frame(heading)
    ground = Outlines(turned.first[:-1], turned.edges[: turned.first[-2]])
    segments = segments_of(turned.edges, len(ground.edges), lines, swath_m)
    areas = areas_m2(ground, lines, swath_m, segments)
    if edge == "cover":
        on = areas.sum(axis=1) > _TRACE_M2
    elif edge == "inside":
        on = segments.state == OVER_GROUND
    else:
        on = segments.state & OVER_GROUND > 0
        _extend(on, areas, (segments.high_u - segments.low_u) * swath_m, patch.need_m2)
    line, low_u, high_u, areas = segments.line[on], segments.low_u[on], segments.high_u[on], areas[on]
    owner = areas.argmax(axis=1)
    fresh = np.ones(len(line) + 1, dtype=bool)
    fresh[1:-1] = (line[1:] != line[:-1]) | (owner[1:] != owner[:-1]) | (low_u[1:] > high_u[:-1] + 1e-6)
    bounds = np.flatnonzero(fresh)
    first, last = bounds[:-1], bounds[1:] - 1
    long = high_u[last] - low_u[first] >= _SHORTEST_M
    first, last = first[long], last[long]
    flown, run = np.unique(line[first], return_inverse=True)
    wet_m2 = np.zeros((len(lines), len(patch.parcels)))
    np.add.at(wet_m2, line, areas)
    stretches = Stretches(run, patch.parcels[owner[first]], low_u[first], high_u[last])
    side = np.zeros(len(flown), dtype=np.int64)
    wet_share = wet_m2.sum() / patch.area_m2.sum()
    ground_per_wet = 1 / wet_share if wet_share >= TREATED_COVERAGE else 1.0
    return Layout(heading, swath_m, lines[flown], side, stretches, wet_m2[flown], ground_per_wet)


def _extend(on: Bools, areas: Floats, swath_m2: Floats, need_m2: Floats) -> None:
    """Switch on the segments that spill least, until each member has the wet area that it needs."""
    for member in np.flatnonzero(areas[on].sum(axis=0) < need_m2):
        own = areas[:, member]
        short_m2 = need_m2[member] - own[on].sum()
        if short_m2 <= 0:
            continue
        fill = own / swath_m2
        within_reach = own.sum() >= 0.995 * need_m2[member]
        spare = np.flatnonzero(~on & (own > _TRACE_M2) & (within_reach | (fill >= _WORTHWHILE_FILL)))
        spare = spare[np.argsort(-fill[spare], kind="stable")]
        on[spare[: np.searchsorted(np.cumsum(own[spare]), short_m2) + 1]] = True
