"""The days of a plan on the clock, and the spans of time in which it may fly."""

from datetime import datetime, timedelta
from typing import NamedTuple, Self

import numpy as np
import shapely

from otala_geo.check.form.timing import INSTANT_MIN, Timing
from otala_geo.check.measures import sun
from otala_geo.check.measures.ellipsoid import Ellipsoid
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.domain.plan import Plan

_MOST_DAYS = 4000  # more than any plan has
_SUN_STEP_MIN = 5.0
# The planner keeps on the safe side of sunrise and sunset. Its horizon lies between these two.
LOW_HORIZON_DEG, HIGH_HORIZON_DEG = sun.HORIZON_DEG - 0.03, sun.HORIZON_DEG + 0.1


class Spans(NamedTuple):
    """Sorted spans of time, with gaps between them."""

    opens: Floats
    closes: Floats

    @classmethod
    def joined(cls, opens: Floats, closes: Floats) -> Self:
        """From sorted spans that may touch or overlap their neighbours."""
        gap = np.flatnonzero(opens[1:] > closes[:-1] + INSTANT_MIN)
        return cls(np.append(opens[:1], opens[gap + 1]), np.append(closes[gap], closes[-1:]))

    def hold(self, from_min: Floats, to_min: Floats) -> Bools:
        """Whether each stretch of time lies within one span."""
        begun = np.searchsorted(self.opens, from_min + INSTANT_MIN)
        return np.asarray(to_min <= np.append(-np.inf, self.closes)[begun] + INSTANT_MIN)

    def minutes_before(self, time_min: float) -> float:
        return float((np.minimum(self.closes, time_min) - self.opens).clip(0).sum())

    def shared_with(self, other: "Spans") -> "Spans":
        times = np.concatenate([self.opens, other.opens, self.closes, other.closes])
        order = np.argsort(times, kind="stable")
        both = np.flatnonzero(np.cumsum(np.where(order < len(times) / 2, 1, -1)) == 2)
        return Spans(times[order][both], times[order][both + 1])


def openings(plan: Plan, timing: Timing) -> Floats:
    """When each day opens, until after the last landing."""
    start, first_min = timing.start, timing.start.timestamp() / 60
    days = min(int((plan.routes["landing"].to_numpy().max(initial=first_min) - first_min) / 1440), _MOST_DAYS)
    on_the_clock = start.timetz().replace(fold=0)
    later = [datetime.combine(start.date() + timedelta(days=n + 1), on_the_clock) for n in range(days + 2)]
    return np.array([moment.timestamp() / 60 for moment in (start, *later)])


def day_of_routes(plan: Plan, timing: Timing) -> Ints:
    """The day on which each route takes off, from 1."""
    return np.searchsorted(openings(plan, timing), plan.routes["takeoff"].to_numpy() + INSTANT_MIN)


def daily_hours(plan: Plan, timing: Timing) -> Spans:
    opens = openings(plan, timing)
    if timing.daily_hours == 24:  # also on a day that the change of clocks makes longer
        return Spans(opens[:1], opens[-1:])
    return Spans.joined(opens, opens + 60 * timing.daily_hours)


def flying_hours(plan: Plan, timing: Timing, horizon_deg: float) -> Spans:
    """The daily hours. With `--daylight`, those in which the sun is above `horizon_deg` all over the job."""
    hours = daily_hours(plan, timing)
    shapes = np.append(plan.parcels.geometry.to_numpy(), plan.airfields.geometry.to_numpy())
    if not timing.daylight or plan.routes.empty:
        return hours
    west, south, east, north = shapely.total_bounds(shapes)
    corners = np.add.outer([west, east], [1j * south, 1j * north]).reshape(-1, 1)
    times = np.arange(hours.opens[0] - _SUN_STEP_MIN, hours.closes[-1] + 2 * _SUN_STEP_MIN, _SUN_STEP_MIN)
    above = sun.height_deg(times, *Ellipsoid(plan.parcels.crs).degrees(corners)).min(axis=0) - horizon_deg
    above[[0, -1]] = -1  # so that each rising has its setting
    step = np.flatnonzero(np.diff(above > 0))
    crossings = times[step] + _SUN_STEP_MIN * above[step] / (above[step] - above[step + 1])
    return hours.shared_with(Spans(crossings[::2], crossings[1::2]))
