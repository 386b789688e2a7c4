"""Counts how many of a way's passes make one sortie."""

import math
from typing import NamedTuple

import numpy as np

from otala_geo.coverage.passes.ways import Way
from otala_geo.domain.arrays import Bools, Floats
from otala_geo.flight.airspace import Airspace
from otala_geo.performance.sortie import SortieModel

# G measures a block's own ways, which differ a little from the part of a way that is measured here.
_LADEN_MARGIN, _IN_CONTROL = 1.02, 0.999


class SortieLimits(NamedTuple):
    """The most that a block may ask of a sortie."""

    load_m2: float  # the area that its share of the hopper covers, at the block's rate
    range_m: float  # equivalent length, with the ferry out and back
    rate_l_m2: float = 0.0  # the block's. The load weighs on a battery


class Along(NamedTuple):
    """A way's passes in the order flown, in real lengths."""

    starts: Floats  # the pose at which each one's straight run starts
    ends: Floats
    pass_m: Floats
    turn_m: Floats  # from each to the next
    dose_m2: Floats  # the area that each sprays
    dose_at_m: Floats  # how far along it that is sprayed, on average

    @property
    def start_m(self) -> Floats:
        """The flight before each pass."""
        return np.concatenate([[0], np.cumsum(self.pass_m[:-1] + self.turn_m)])

    @property
    def spray_centre_share(self) -> float:
        """How far along the way its load is sprayed on average, from 0 to 1."""
        start_m = self.start_m
        return float(
            (start_m + self.dose_at_m) @ self.dose_m2 / self.dose_m2.sum() / (start_m[-1] + self.pass_m[-1])
        )

    def reach_m(self, homes: Floats) -> Floats:
        """(homes, passes): at least how far from each home the pass and the turns at its ends go."""
        straight_m = np.hypot(*(self.starts[1:, :2] - self.ends[:-1, :2]).T)
        aside_m = np.sqrt(np.maximum(self.turn_m**2 - straight_m**2, 0).max(initial=0)) / 2
        return np.maximum(_apart_m(homes, self.starts), _apart_m(homes, self.ends)) + aside_m

    def farthest_m(self, homes: Floats, out_m: Floats, home_m: Floats) -> Floats:
        """The same for the whole way, with ferries of these lengths."""
        ferries_m = (
            _apart_m(homes, self.starts[:1])[:, 0] + out_m,
            _apart_m(homes, self.ends[-1:])[:, 0] + home_m,
        )
        return np.maximum(self.reach_m(homes).max(axis=1), np.maximum(*ferries_m) / 2)


def along(way: Way, airspace: Airspace) -> Along:
    (starts, ends), pass_set, passes = way.poses(), way.pass_set, way.order.passes
    stretch, low_u, high_u, dose = pass_set.steps
    moments = dose * (high_u - low_u) * (high_u + low_u) / 2 * pass_set.swath_m
    centre_u = np.bincount(pass_set.stretches.pass_index[stretch], moments) / pass_set.dose_m2
    backward = (np.arange(len(passes)) + way.order.backward) % 2
    into_m = np.where(
        backward, (pass_set.passes.high_u - centre_u)[passes], (centre_u - pass_set.passes.low_u)[passes]
    )
    return Along(
        starts,
        ends,
        np.hypot(*(ends - starts)[:, :2].T),
        airspace.lengths_m(ends[:-1], starts[1:]),
        pass_set.dose_m2[passes],
        into_m + way.run_in_m,
    )


def _apart_m(homes: Floats, poses: Floats) -> Floats:
    return np.hypot(homes[:, :1] - poses[:, 0], homes[:, 1:2] - poses[:, 1])


class RunningTotals:
    """The load and the equivalent length along a way. `first` is a place in the way's order."""

    def __init__(
        self, way: Way, airfields: Floats, airspace: Airspace, model: SortieModel, limits: SortieLimits
    ) -> None:
        """The way is flown from the first of the poses `airfields` that reaches the most of its passes."""
        self._model, self._limits = model, limits
        pass_set, passes = way.pass_set, way.order.passes
        flight = along(way, airspace)
        starts, ends, pass_m = flight.starts, flight.ends, model.equivalent_m(flight.pass_m, 1)
        self._start_m = np.r_[0, np.cumsum(pass_m[:-1] + model.equivalent_m(flight.turn_m))]
        self._end_m = self._start_m + pass_m
        self._sprayed_m2 = np.r_[0, np.cumsum(flight.dose_m2)]
        dose_at_m = self._start_m + pass_m * flight.dose_at_m / flight.pass_m
        self._moment_m3 = np.r_[
            0, np.cumsum(flight.dose_m2 * dose_at_m)
        ]  # each area times how far along it is
        # A load must cover both the spray (`_sprayed_m2`) and the ground's demand, as in `PassSet.load_m2`.
        self._ground_m2 = np.r_[0, np.cumsum(pass_set.demand_m2[passes])]
        self._out_m = self._home_m = np.full(len(passes), math.inf)
        self._in_control = np.zeros(len(passes), dtype=bool)
        reached, radius_m = -1, model.aircraft.control_radius_m * _IN_CONTROL
        for airfield in airfields:
            poses = np.tile(airfield, (len(passes), 1))
            out_m, home_m = airspace.lengths_m(poses, starts), airspace.lengths_m(ends, poses)
            in_control = np.ones(len(passes), dtype=bool)
            if math.isfinite(radius_m):
                reach_m = flight.reach_m(airfield[None])[0]
                in_control = np.maximum(reach_m, (reach_m + np.maximum(out_m, home_m)) / 2) <= radius_m
            alone = self._lasts(out_m + pass_m + home_m, flight.dose_m2, out_m + dose_at_m - self._start_m)
            if (count := int((alone & in_control).sum())) > reached:
                reached, self._out_m, self._home_m, self._in_control = count, out_m, home_m, in_control
            if reached == len(passes):
                break
        self.connected = bool(np.isfinite(self._out_m + self._home_m).any())  # to an airfield, at any range

    def passes_that_fit(self, first: int) -> int:
        """How many passes from the `first` on make one sortie; 0 if that one cannot be flown."""
        ends = [
            np.searchsorted(total_m2, total_m2[first] + self._limits.load_m2, side="right") - 1
            for total_m2 in (self._sprayed_m2, self._ground_m2)
        ]
        fitting = np.flatnonzero(self._can_fly(first, int(min(ends)) - first))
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
        in_range = self._can_fly(first, count - 1)[-1]
        return count - 1 if ferry_per_m2[1] < ferry_per_m2[0] and in_range else count

    def _can_fly(self, first: int, most: int) -> Bools:
        """Whether a sortie can fly one pass from the `first` on, two, and so on."""
        last, after = slice(first, first + most), slice(first + 1, first + most + 1)
        before_m = self._out_m[first] - self._start_m[first]
        sprayed_m2 = self._sprayed_m2[after] - self._sprayed_m2[first]
        centre_m = before_m + (self._moment_m3[after] - self._moment_m3[first]) / sprayed_m2
        load_m2 = np.maximum(sprayed_m2, self._ground_m2[after] - self._ground_m2[first])
        lasts = self._lasts(before_m + self._end_m[last] + self._home_m[last], load_m2, centre_m)
        return lasts & np.logical_and.accumulate(self._in_control[last])

    def _lasts(self, sortie_m: Floats, load_m2: Floats, sprayed_at_m: Floats) -> Bools:
        """Whether the fuel or the battery lasts for each sortie."""
        lasts = sortie_m <= self._limits.range_m
        if self._model.aircraft.is_electric:
            laden_m = self._model.laden_m(load_m2 * self._limits.rate_l_m2, sprayed_at_m)
            lasts &= self._model.spare_battery_m(sortie_m, _LADEN_MARGIN * laden_m) >= 0
        return lasts
