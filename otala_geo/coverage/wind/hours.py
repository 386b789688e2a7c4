"""The hours that a label leaves for a parcel, and the wind in each."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from otala_geo.coverage.wind.directions import CALM, WINDS
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.domain.calendar import merged

# Ground has enough hours if it has this many times its flying, as others want the same hours, and a ferry.
_SPARE, _FERRY_H = 3.0, 0.25
_MOST_WANTED = 0.5  # but it never needs more than this share of all the good hours
# How alike two winds are: 1 for the same direction, 1/16 at a right angle, and 0 for opposite ones.
_ALIKE = np.cos(np.radians(np.arange(CALM)[:, None] - np.arange(CALM)) / 2) ** 8


@dataclass(frozen=True, eq=False)
class GoodHours:
    """Flying time within a parcel's dates in which the label's limits are met, its downwind buffer apart."""

    spans_s: Ints  # (N, 2) sorted, each within one row of the forecast. They go on past the deadline
    winds: Ints  # (N,) the wind in each span
    later_s: Ints  # (0 or 1, 2) the parcel's dates past the forecast's end
    deadline_s: int
    spare_h: float  # the hours of the forecast that the job is not expected to need
    later_h: float  # the flying hours past the forecast's end that the job is expected to need
    goes_on: bool  # whether there are any such hours before the deadline

    @cached_property
    def forecast_h(self) -> Floats:
        """For each wind: its hours in the forecast, before the deadline."""
        spans_h = np.diff(np.minimum(self.spans_s, self.deadline_s))[:, 0] / 3600
        return np.asarray(np.bincount(self.winds, spans_h, WINDS), dtype=float)

    @cached_property
    def expected_h(self) -> Floats:
        """The same with `later_h`, in which every direction is taken to be as likely."""
        return self.forecast_h + np.append(np.full(CALM, self.later_h / CALM), 0)

    @cached_property
    def total_h(self) -> float:
        return float(self.expected_h.sum())

    def left_h(self, barred: Bools) -> float:
        """The hours under the other winds."""
        return float(self.expected_h[~barred].sum())

    def wanted_h(self, flying_h: float) -> float:
        """How many hours are enough for ground that takes this long to spray."""
        return min(_SPARE * flying_h + _FERRY_H, _MOST_WANTED * self.total_h)

    def has(self, wanted_h: float, barred: Bools) -> bool:
        """Whether the other winds have these hours, and any chance at all."""
        left_h = self.left_h(barred)
        return left_h >= wanted_h and (left_h > 0 or (self.goes_on and not barred.all()))

    def spans_without(self, barred: Bools) -> Ints:
        """Merged, within the forecast."""
        return merged(self.spans_s[~barred[self.winds]])

    def by_day_s(self, spans_s: Ints, opens_s: Ints) -> Ints:
        """How much of the spans lies in each day, before the deadline. `opens_s` is the calendar's."""
        spans_s = np.minimum(spans_s, self.deadline_s)
        return np.diff(np.clip(opens_s[:, None], spans_s[:, 0], spans_s[:, 1]).sum(axis=1))

    def usual_span_h(self, barred: Bools) -> float:
        """Half of the hours left lie in unbroken spans at least this long. Infinite if there are none."""
        length_s = np.sort(np.diff(merged(np.minimum(self.spans_without(barred), self.deadline_s)))[:, 0])
        if length_s.sum() <= 3600 * self.later_h:
            return math.inf
        return float(length_s[np.searchsorted(np.cumsum(length_s), length_s.sum() / 2)] / 3600)

    def usual_wind_deg(self, barred: Bools) -> float:
        """The wind's usual direction in the hours left; NaN if it never blows in them."""
        return usual_wind_deg(self.forecast_h * ~barred)


def usual_wind_deg(wind_h: Floats) -> float:
    """`wind_h` has the hours of each wind."""
    if not wind_h[:CALM].any():
        return math.nan
    near_h = wind_h[:CALM] * _ALIKE[(_ALIKE @ wind_h[:CALM]).argmax()]
    return float(np.angle(near_h @ np.exp(1j * np.radians(np.arange(CALM))), deg=True) % 360)
