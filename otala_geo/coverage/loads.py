"""Takes loads off the front of a way that is too big for one."""

import math
from typing import NamedTuple

import numpy as np

from otala_geo.coverage.patterns import Flying
from otala_geo.coverage.ways import Way
from otala_geo.domain.arrays import Floats
from otala_geo.flight.airspace import Airspace

_FEW_SWATHS = 4


class Limits(NamedTuple):
    """What one sortie can do."""

    load_m2: float
    range_m: float


class Tally:
    """Running totals along a way, flown from the first of `airfields` that reaches the most of its passes."""

    def __init__(self, way: Way, airspace: Airspace, airfields: Floats, range_m: float) -> None:
        layout, runs = way.layout, way.order.runs
        starts, ends = way.poses()
        straight_m = np.hypot(*(ends - starts)[:, :2].T)
        self._start_m = np.r_[0, np.cumsum(straight_m[:-1] + airspace.lengths_m(ends[:-1], starts[1:]))]
        self._end_m = self._start_m + straight_m
        self._sprayed_m2 = np.r_[0, np.cumsum(layout.spray_m[runs] * layout.swath_m)]
        self._ground_m2 = np.r_[0, np.cumsum(layout.wet_m2[runs].sum(axis=1) * layout.ground_per_wet)]
        self._out_m = self._home_m = np.full(len(runs), math.inf)
        reached = -1
        for airfield in airfields:
            poses = np.tile(airfield, (len(runs), 1))
            out_m, home_m = airspace.lengths_m(poses, starts), airspace.lengths_m(ends, poses)
            if (count := int((out_m + straight_m + home_m <= range_m).sum())) > reached:
                reached, self._out_m, self._home_m = count, out_m, home_m
            if reached == len(runs):
                break
        self.connected = bool(np.isfinite(self._out_m + self._home_m).any())  # at any range

    def passes_that_fit(self, first: int, limits: Limits) -> int:
        """How many passes from the `first` on make one sortie; 0 if that one cannot be flown."""
        ends = [
            np.searchsorted(total_m2, total_m2[first] + limits.load_m2, side="right") - 1
            for total_m2 in (self._sprayed_m2, self._ground_m2)
        ]
        fitting = np.flatnonzero(self._sortie_m(first, int(min(ends)) - first) <= limits.range_m)
        return int(fitting[-1]) + 1 if len(fitting) else 0

    def thriftiest(self, first: int, count: int, take_off_m: float, limits: Limits) -> int:
        """`count` passes or one fewer, if that ferries less for each litre and adds no sortie.

        An odd number of long passes ends at the far side of the field.
        """
        if count < 2 or first + count == len(self._out_m):
            return count
        last = first + np.array([count - 1, count - 2])
        load_m2 = self._sprayed_m2[last + 1] - self._sprayed_m2[first]
        sorties_after = np.ceil((self._sprayed_m2[-1] - self._sprayed_m2[last + 1]) / load_m2[0] - 1e-9)
        if sorties_after[1] > sorties_after[0]:
            return count
        # The solver may fly the same passes in the opposite directions.
        ferry_m = np.minimum(self._out_m[first] + self._home_m[last], self._home_m[first] + self._out_m[last])
        each_m = (ferry_m + take_off_m) / load_m2
        fewer = count - 1
        return (
            fewer if each_m[1] < each_m[0] and self._sortie_m(first, fewer)[-1] <= limits.range_m else count
        )

    def _sortie_m(self, first: int, most: int) -> Floats:
        """The length of a sortie of one pass from the `first` on, of two, and so on."""
        last = slice(first, first + most)
        return self._out_m[first] + self._end_m[last] - self._start_m[first] + self._home_m[last]


def shortest_pass_m(flying: Flying) -> float:
    """Passes shorter than their turns, or than a few swaths, would be no way to treat a field."""
    return max(_FEW_SWATHS * flying.swath_m, 2 * flying.radius_m)


def columns_needed(way: Way, extent_m: float, limits: Limits, ferry_m: float, flying: Flying) -> int:
    """Into how many lengths a patch of this extent must be cut for a sortie to fly out and back over it."""
    layout = way.layout
    by_load_m = limits.load_m2 / (layout.swath_m * layout.ground_per_wet)
    by_range_m = limits.range_m - ferry_m - 4 * math.pi * flying.radius_m
    column_m = extent_m
    if 2 * layout.spray_m.max() > by_load_m:
        column_m = max(by_load_m / 4, _FEW_SWATHS * flying.swath_m)
    if 0 < by_range_m < 2 * (layout.passes.high_u - layout.passes.low_u).max():
        column_m = min(column_m, max(by_range_m / 4, shortest_pass_m(flying)))
    return math.ceil(extent_m / column_m)
