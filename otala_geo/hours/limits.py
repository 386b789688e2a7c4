"""What the clock demands of the cutting of the ground, and how long a calendar the work needs."""

from collections.abc import Sequence

import numpy as np

from otala_geo.coverage.bases import ExpectedBases
from otala_geo.coverage.targets import Targets
from otala_geo.coverage.wind.hours import GoodHours
from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.arrays import Floats
from otala_geo.domain.calendar import FOREVER_S, Calendar, merged, overlap
from otala_geo.performance.aircraft import spraying_hours
from otala_geo.performance.sortie import SortieModel

_DAY_SHARE = 0.7  # joined parcels take at most this share of one aircraft's day, so that days can be packed
_USABLE = 0.93  # of the flying hours: sorties do not fill a day exactly, and must wait for traffic
_FLOWN_OVER_SPRAYED = 1.4  # passes and turns together, as a multiple of the passes alone
_SPANS_LOOKED_AT = 14  # the longest of the first this many spans of flying time counts as a day's
_SLOWEST = 6  # a calendar has this many times the hours that the spraying alone would take
_HOURS_A_SORTIE = 2  # and this many for each load
_HOURS_A_PARCEL = 0.1
_SMALL_FIELDS = 2.5  # all the flying over small fields, as a multiple of the passes alone
_FERRY_H = 0.2  # a usual sortie's, out and back
_GOOD_DAY = 0.75  # with weather, groups are sized for a day that is better than this share of the usable ones


def ample_hours(area_m2: Floats, demand_l: Floats, fleet: Sequence[Aircraft]) -> float:
    """More flying hours than one unit of any type needs for all the parcels."""
    return _HOURS_A_PARCEL * len(area_m2) + max(
        _SLOWEST * spraying_hours(a, area_m2.sum())
        + demand_l.sum() / a.hopper_l * (_HOURS_A_SORTIE + a.turnaround_min / 60)
        for a in fleet
    )


def likely_hours(area_m2: Floats, demand_l: Floats, fleet: Sequence[Aircraft]) -> float:
    """About the flying hours that all the units together need for the job."""
    alone_h = [
        _SMALL_FIELDS * spraying_hours(a, area_m2.sum())
        + demand_l.sum() / a.hopper_l * (_FERRY_H + a.turnaround_min / 60)
        for a in fleet
    ]
    return float(1 / sum(a.count / max(hours, 1e-9) for a, hours in zip(fleet, alone_h, strict=True)))


def day_h(calendar: Calendar) -> float:
    """The longest that an aircraft can stay in the air."""
    length_s = np.diff(calendar.flying_s[:_SPANS_LOOKED_AT]).max()
    return float(length_s / 3600) if length_s < FOREVER_S else np.inf


def most_loads(
    calendar: Calendar, targets: Targets, bases: ExpectedBases, models: Sequence[SortieModel], same_day: bool
) -> Floats:
    """For each parcel, how many loads a joined group may have, so that one aircraft can finish it in time."""
    windows_s, window = np.unique(
        np.minimum(targets.window_s, calendar.deadline_s), axis=0, return_inverse=True
    )
    hours = (
        np.array([calendar.working_s(last) - calendar.working_s(first) for first, last in windows_s]) / 3600
    )
    hours = np.minimum(hours, min(day_h(calendar), 24) if same_day else np.inf)[window.ravel()]
    if targets.good_hours:
        left_h = {own: _hours_for_a_group(own, calendar, same_day) for own in set(targets.good_hours)}
        hours = np.minimum(hours, [left_h[own] for own in targets.good_hours])
    loads = np.full(len(hours), np.inf)
    for aircraft_type, model in enumerate(models if calendar.start else ()):
        own = (bases.likely_type == aircraft_type) & (targets.rate_l_m2 > 0)
        work_m = (
            _FLOWN_OVER_SPRAYED * model.aircraft.hopper_l / (targets.rate_l_m2[own] * model.aircraft.swath_m)
        )
        ferry_m = np.minimum(bases.ferry_m[aircraft_type, own], model.range_m)
        loads[own] = _DAY_SHARE * hours[own] / model.unit_hours(model.equivalent_m(work_m) + ferry_m)
    return loads


def unit_hours(calendar: Calendar, targets: Targets) -> float:
    """About how long each unit can work before the deadline, or before the last window closes."""
    end_s = min(calendar.deadline_s, int(targets.window_s[:, 1].max()))
    if end_s == FOREVER_S:
        return np.inf
    usable_s = calendar.flying_until(end_s)
    if targets.good_hours:
        good_s = [spans_s for own in set(targets.good_hours) for spans_s in (own.spans_s, own.later_s)]
        usable_s = overlap(usable_s, merged(np.concatenate(good_s)))
    return _USABLE * int(np.diff(usable_s).sum()) / 3600


def _hours_for_a_group(hours: GoodHours, calendar: Calendar, same_day: bool) -> float:
    """Those that the label leaves on a good day or, if parcels may span days, in all."""
    if hours.later_h > hours.forecast_h.sum() or (hours.goes_on and not same_day):
        return np.inf
    day_s = hours.by_day_s(hours.spans_s, calendar.opens_s)
    return float(
        (np.quantile(day_s[day_s > 0], _GOOD_DAY) if same_day and day_s.any() else day_s.sum()) / 3600
    )
