"""Keeps each run with the spray on, and each gap between two, as long as the valve and the pilot need.

A run is the stretches that follow each other without a gap.
"""

from typing import NamedTuple

import numpy as np
import shapely

from otala_geo.coverage.sweep.outlines import to_grid
from otala_geo.domain.arrays import Bools, Floats, Ints

_NO_GAP_M = 1e-3
_ROUNDING = 1 - 1e-9


class Runs(NamedTuple):
    first: Ints  # the first stretch of each
    last: Ints
    of_stretch: Ints
    gap_m: Floats  # before each; infinite before the first of a pass


def runs_of(pass_index: Ints, low_u: Floats, high_u: Floats) -> Runs:
    gap_m = np.where(np.diff(pass_index, prepend=-1) == 0, low_u - np.roll(high_u, 1), np.inf)
    begins = gap_m > _NO_GAP_M
    return Runs(
        np.flatnonzero(begins), np.flatnonzero(np.roll(begins, -1)), np.cumsum(begins) - 1, gap_m[begins]
    )


def sprayed_on(
    heading: float,
    swath_m: float,
    v: Floats,
    stretches: tuple[Ints, Floats, Floats],
    least_m: float,
    avoid: shapely.STRtree,
) -> tuple[Floats, Floats]:
    """The stretches' ends, with short gaps closed and short runs lengthened, where that avoids `avoid`."""
    pass_index, low_u, high_u = stretches[0], stretches[1].copy(), stretches[2].copy()

    def clear(stretch: Ints, from_u: Floats, to_u: Floats) -> Bools:
        ends = np.stack([to_grid(u, v[pass_index[stretch]], heading) for u in (from_u, to_u)], axis=1)
        swaths = shapely.buffer(shapely.linestrings(ends), swath_m / 2, cap_style="flat")
        return ~np.isin(np.arange(len(stretch)), avoid.query(swaths, "intersects")[0])

    runs = runs_of(pass_index, low_u, high_u)
    after = runs.first[runs.gap_m < least_m]
    after = after[clear(after, high_u[after - 1], low_u[after])]
    high_u[after - 1] = low_u[after]

    runs = runs_of(pass_index, low_u, high_u)
    more_m = (least_m - (high_u[runs.last] - low_u[runs.first])) / 2
    # A neighbouring run may grow too, so a gap must hold both growths and still be long enough.
    short = (more_m > 0) & (np.minimum(runs.gap_m, np.roll(runs.gap_m, -1)) >= 1.5 * least_m + more_m)
    first, last, more_m = runs.first[short], runs.last[short], more_m[short]
    free = clear(first, low_u[first] - more_m, low_u[first]) & clear(
        last, high_u[last], high_u[last] + more_m
    )
    low_u[first[free]] -= more_m[free]
    high_u[last[free]] += more_m[free]
    return low_u, high_u


def held_back(pass_index: Ints, low_u: Floats, high_u: Floats, least_m: float) -> tuple[Floats, Bools]:
    """Each stretch's start with short gaps widened, and whether its run is still long enough."""
    runs = runs_of(pass_index, low_u, high_u)
    start_u = low_u[runs.first] + np.maximum(least_m - runs.gap_m, 0)
    long = high_u[runs.last] - start_u >= _ROUNDING * least_m
    return np.maximum(low_u, start_u[runs.of_stretch]), long[runs.of_stretch]
