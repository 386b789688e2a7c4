"""What the clock demands of the cutting of the ground, and how long a calendar the work needs."""

from collections.abc import Sequence

import numpy as np

from otala_geo.coverage.bases import ExpectedBases
from otala_geo.coverage.targets import Targets
from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.arrays import Floats
from otala_geo.domain.calendar import FOREVER_S, Calendar
from otala_geo.performance.sortie import SortieModel

_DAY_SHARE = 0.7  # joined parcels take at most this share of one aircraft's day, so that days can be packed
_USABLE = 0.93  # of the flying hours: sorties do not fill a day exactly, and must wait for traffic
_FLOWN_OVER_SPRAYED = 1.4  # passes and turns together, as a multiple of the passes alone
_SPANS_LOOKED_AT = 14  # the longest of the first this many spans of flying time counts as a day's
_SLOWEST = 6  # a calendar has this many times the hours that the spraying alone would take
_HOURS_A_SORTIE = 2  # and this many for each load
_HOURS_A_PARCEL = 0.1


def ample_hours(area_m2: Floats, demand_l: Floats, fleet: Sequence[Aircraft]) -> float:
    """More flying hours than one unit of any type needs for all the parcels."""
    return _HOURS_A_PARCEL * len(area_m2) + max(
        _SLOWEST * area_m2.sum() / (a.swath_m * a.speed_kmh * 1000)
        + demand_l.sum() / a.hopper_l * (_HOURS_A_SORTIE + a.turnaround_min / 60)
        for a in fleet
    )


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
    return np.inf if end_s == FOREVER_S else _USABLE * calendar.working_s(end_s) / 3600
