"""Parts of a patch: strips along its passes, and columns across them."""

import math
from collections.abc import Sequence

import numpy as np

from otala_geo.coverage.passes.laying import PatchWays
from otala_geo.coverage.passes.patch import Patch
from otala_geo.coverage.passes.rules import PassRules
from otala_geo.coverage.passes.way_finder import WayFinder
from otala_geo.coverage.passes.ways import Order, Way
from otala_geo.coverage.sweep.lines import MOST_OVERLAP, lines_within
from otala_geo.coverage.sweep.patterns import BACK_AND_FORTH, Passes, PassSpec, best_pattern, order_of
from otala_geo.domain.arrays import Ints

_WIDEN_M = np.array([-1.0, 1.0])  # added to a window's two ends, where it should cut nothing off
_SHORTEST_PASS_SWATHS = 4  # no pass is cut shorter than this
_PASSES_IN_A_COLUMN = 4  # a column is short enough for one sortie to fly this many of its passes
_ABOUT_AS_SHORT = 1.01
_NEED_MET = 0.999  # the share of a strip's need that another type must wet


class Strip:
    """Some of a way's passes, and the ground under them."""

    def __init__(self, whole: Patch, way: Way, steps: Ints) -> None:
        """`steps` are places in the way's order."""
        passes, heading = way.order.passes[steps], way.pass_set.heading
        self.pass_set = way.pass_set.only(passes)
        # The double argsort renumbers the passes from 0, as in the strip's own pass set.
        self._order = Order(way.order.pattern, np.argsort(np.argsort(passes)), 0)
        # If every strip wets this share of what it does now, each parcel still has its need.
        share = np.minimum(whole.need_m2 / np.maximum(way.pass_set.wet_m2.sum(axis=0), 1e-9), 1)
        need_m2 = self.pass_set.wet_m2.sum(axis=0) * share
        along_u = whole.extent(heading)[0]
        if way.pass_set.side.any():  # the same lines go on beyond a no-fly zone, in another strip
            along_u = np.array([self.pass_set.passes.low_u.min(), self.pass_set.passes.high_u.max()])
        self.patch = whole.within(heading, along_u + _WIDEN_M, self.pass_set.bands(), need_m2)

    def with_ways(self, rules: Sequence[PassRules], cut_for: int, types: list[int]) -> PatchWays:
        """With the ways of the type that it was cut for, and of those other `types` that can fly it too."""
        found = {rules[cut_for]: WayFinder(self.patch, rules[cut_for]).ways(self.pass_set, self._order)}
        for other in types:
            if rules[other] not in found:
                found[rules[other]] = self.ways_under(rules[other])
        return PatchWays(self.patch, tuple(found[own] if t in types else [] for t, own in enumerate(rules)))

    def ways_under(self, rules: PassRules) -> list[Way]:
        """A type's ways over the same ground, unless they would overdose it or leave it too dry."""
        cut, swath_m = self.pass_set, rules.spec.swath_m
        finder = WayFinder(self.patch, rules)
        lines = np.unique(cut.v) if swath_m == cut.swath_m else lines_within(cut.bands(), swath_m)
        own = finder.passes_on(cut.heading, lines)
        if own.load_m2 > (1 + MOST_OVERLAP) * cut.load_m2:
            return []
        ways = finder.ways(own, self._order if len(own.v) == len(cut.v) else None)
        wet = ways and (ways[0].pass_set.wet_m2.sum(axis=0) >= _NEED_MET * self.patch.need_m2).all()
        # Where a zone parts the lines, new passes could reach over ground that another strip sprays.
        parted = cut.side.any() or own.side.any()
        return ways if wet and not parted else []


def in_compact_loads(way: Way, rules: PassRules, load_m2: float, upwind_v: int) -> Way:
    """The passes in an order whose loads are each one solid strip, if that is about as short."""
    pass_set, spec = way.pass_set, rules.spec
    if way.order.pattern == BACK_AND_FORTH or pass_set.side.any() or not rules.airspace.open:
        return way
    lines = np.arange(len(pass_set.v))[:: upwind_v or 1]
    totals_m2 = np.r_[0, np.cumsum(np.maximum(pass_set.dose_m2, pass_set.demand_m2)[lines])]
    loads, first, length_m, patterns = [], 0, 0.0, list[int]()
    while first < len(lines):
        end = max(int(np.searchsorted(totals_m2, totals_m2[first] + load_m2, side="right")) - 1, first + 1)
        own = Passes(*(column[np.sort(lines[first:end])] for column in pass_set.passes))
        own_m, pattern, bands = best_pattern(own, 2 * (upwind_v < 0) + first % 2, spec, 1)
        loads.append(lines[first:end][order_of(end - first, pattern, bands)])
        patterns.append(pattern)
        length_m = length_m + own_m + math.pi * spec.radius_m * bool(first)
        first = end
    if length_m > _ABOUT_AS_SHORT * way.length_m:
        return way
    return Way(pass_set, Order(patterns[0], np.concatenate(loads), 0), way.run_in_m, length_m)


def shortest_pass_m(swath_m: float, turn_radius_m: float) -> float:
    """No pass is cut shorter than its turn is wide, or than a few swaths."""
    return max(_SHORTEST_PASS_SWATHS * swath_m, 2 * turn_radius_m)


def columns_needed(
    patch: Patch, way: Way, spec: PassSpec, load_m2: float, work_m: float, radius_m: float = math.inf
) -> int:
    """Into how many lengths the passes must be cut for a sortie to fly out along one and back along another.

    A sortie sprays at most `load_m2`, and flies at most `work_m` of passes and turns. No column is longer
    than the control radius `radius_m`.
    """
    pass_set = way.pass_set
    by_load_m = load_m2 / (pass_set.ground_per_wet * (pass_set.dose_m2 / pass_set.spray_m).max())
    by_range_m = work_m - 4 * math.pi * spec.radius_m  # less two full circles, for the turns
    column_m = extent_m = float(np.ptp(patch.extent(pass_set.heading)[0]))
    if 2 * pass_set.spray_m.max() > by_load_m:
        column_m = max(by_load_m / _PASSES_IN_A_COLUMN, _SHORTEST_PASS_SWATHS * spec.swath_m)
    if 0 < by_range_m < 2 * (pass_set.passes.high_u - pass_set.passes.low_u).max():
        column_m = min(
            column_m, max(by_range_m / _PASSES_IN_A_COLUMN, shortest_pass_m(spec.swath_m, spec.radius_m))
        )
    return math.ceil(extent_m / min(column_m, radius_m))


def in_columns(patch: Patch, way: Way, rules: PassRules, count: int) -> list[tuple[Patch, Way]]:
    """The patch cut across the way's lines into equal lengths, each with its shortest way on those lines."""
    heading, lines = way.pass_set.heading, np.unique(way.pass_set.v)
    along_u, across_v = patch.extent(heading)
    cuts_u = np.linspace(along_u[0], along_u[1], count + 1)
    columns = []
    for column in range(count):
        part = patch.within(heading, cuts_u[column : column + 2], across_v[None] + _WIDEN_M)
        if len(part.parcels):
            finder = WayFinder(part, rules)
            columns += [(part, own) for own in finder.ways(finder.passes_on(heading, lines))[:1]]
    return columns
