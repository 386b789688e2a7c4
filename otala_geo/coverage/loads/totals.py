"""Counts how many of a way's passes make one sortie."""

import math
from typing import NamedTuple

import numpy as np

from otala_geo.coverage.passes.ways import Way
from otala_geo.domain.arrays import Floats
from otala_geo.flight.airspace import Airspace
from otala_geo.performance.sortie import SortieModel


class SortieLimits(NamedTuple):
    """The most that a block may ask of a sortie."""

    load_m2: float  # the area that its share of the hopper covers, at the block's rate
    range_m: float  # equivalent length, with the ferry out and back


class RunningTotals:
    """The load and the equivalent length along a way. `first` is a place in the way's order."""

    def __init__(
        self, way: Way, airfields: Floats, airspace: Airspace, model: SortieModel, limits: SortieLimits
    ) -> None:
        """The way is flown from the first of the poses `airfields` that reaches the most of its passes."""
        self._model, self._limits = model, limits
        pass_set, passes = way.pass_set, way.order.passes
        starts, ends = way.poses()
        pass_m = model.equivalent_m(np.hypot(*(ends - starts)[:, :2].T))
        turn_m = model.equivalent_m(airspace.lengths_m(ends[:-1], starts[1:]))
        self._start_m = np.r_[0, np.cumsum(pass_m[:-1] + turn_m)]
        self._end_m = self._start_m + pass_m
        self._sprayed_m2 = np.r_[0, np.cumsum(pass_set.spray_m[passes] * pass_set.swath_m)]
        self._ground_m2 = np.r_[0, np.cumsum(pass_set.wet_m2[passes].sum(axis=1) * pass_set.ground_per_wet)]
        self._out_m = self._home_m = np.full(len(passes), math.inf)
        reached = -1
        for airfield in airfields:
            poses = np.tile(airfield, (len(passes), 1))
            out_m, home_m = airspace.lengths_m(poses, starts), airspace.lengths_m(ends, poses)
            if (count := int((out_m + pass_m + home_m <= limits.range_m).sum())) > reached:
                reached, self._out_m, self._home_m = count, out_m, home_m
            if reached == len(passes):
                break
        self.connected = bool(np.isfinite(self._out_m + self._home_m).any())  # to an airfield, at any range

    def passes_that_fit(self, first: int) -> int:
        """How many passes from the `first` on make one sortie; 0 if that one cannot be flown."""
        ends = [
            np.searchsorted(total_m2, total_m2[first] + self._limits.load_m2, side="right") - 1
            for total_m2 in (self._sprayed_m2, self._ground_m2)
        ]
        fitting = np.flatnonzero(self._sortie_m(first, int(min(ends)) - first) <= self._limits.range_m)
        return int(fitting[-1]) + 1 if len(fitting) else 0

    def cheaper_count(self, first: int, count: int) -> int:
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
        ferry_per_m2 = (ferry_m + self._model.overhead_m) / load_m2
        in_range = self._sortie_m(first, count - 1)[-1] <= self._limits.range_m
        return count - 1 if ferry_per_m2[1] < ferry_per_m2[0] and in_range else count

    def _sortie_m(self, first: int, most: int) -> Floats:
        """The length of a sortie of one pass from the `first` on, of two, and so on."""
        last = slice(first, first + most)
        return self._out_m[first] + self._end_m[last] - self._start_m[first] + self._home_m[last]
