"""When each aircraft flies, laid out along one axis."""

import math
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from otala_geo.export.content.sorties import PlannedSortie, by_unit

_IDLE_MIN = 180  # a longer time with nobody flying, such as a night, is cut out of the axis
_TICK_STEPS_MIN = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)
_LEAST_WIDTH_PX, _MOST_WIDTH_PX, _SORTIE_PX, _TICK_PX, _DAY_PX = 760, 30_000, 22, 56, 90


class Bar(NamedTuple):
    """Positions are shares of the axis."""

    sortie: PlannedSortie
    start: float
    width: float


class Row(NamedTuple):
    bars: list[Bar]
    flying_min: float


class Mark(NamedTuple):
    at: float
    label: str


class Timeline(NamedTuple):
    rows: list[Row]
    ticks: list[Mark]
    days: list[Mark]  # none without a schedule
    first: datetime | None
    least_width_px: int


class _Stretch(NamedTuple):
    """Time shown without a break, in minutes from the first take-off."""

    from_min: float
    to_min: float
    clock: datetime | None  # at from_min


def timeline(sorties: list[PlannedSortie]) -> Timeline | None:
    if not sorties:
        return None
    takeoffs_min = _takeoffs_min(sorties)
    stretches = _stretches(sorties, takeoffs_min)
    flown_min = sum(stretch.to_min - stretch.from_min for stretch in stretches)
    wanted_px = flown_min / np.median([sortie.route.minutes for sortie in sorties]) * _SORTIE_PX
    px_per_min = np.clip(wanted_px, _LEAST_WIDTH_PX, _MOST_WIDTH_PX) / flown_min
    widths_px = [max((to_min - from_min) * px_per_min + 8, _DAY_PX) for from_min, to_min, _ in stretches]
    lefts_px = np.r_[0, np.cumsum(widths_px)]
    starts_min = [stretch.from_min for stretch in stretches]

    def share(minute: float) -> float:
        index = np.searchsorted(starts_min, minute, side="right") - 1
        return float((lefts_px[index] + (minute - starts_min[index]) * px_per_min) / lefts_px[-1])

    rows = [
        Row(
            [Bar(s, share(takeoffs_min[s.name]), s.route.minutes * px_per_min / lefts_px[-1]) for s in own],
            sum(sortie.route.minutes for sortie in own),
        )
        for own in by_unit(sorties).values()
    ]
    step_min = next((step for step in _TICK_STEPS_MIN if step * px_per_min >= _TICK_PX), 1440)
    label_min = _TICK_PX * 0.7 / px_per_min
    ticks = [Mark(share(at), label) for s in stretches for at, label in _ticks(s, step_min, label_min)]
    days = [Mark(share(s.from_min), f"{s.clock:%a %d %b}") for s in stretches if s.clock]
    return Timeline(rows, ticks, days, stretches[0].clock, round(lefts_px[-1]))


def _takeoffs_min(sorties: list[PlannedSortie]) -> dict[str, float]:
    """By the schedule, or else with all aircraft starting at once and flying on."""
    scheduled = {sortie.name: sortie.times[0] for sortie in sorties if sortie.times}
    if len(scheduled) == len(sorties):
        first = min(scheduled.values())
        return {name: (takeoff - first) / timedelta(minutes=1) for name, takeoff in scheduled.items()}
    takeoffs_min = {}
    for own in by_unit(sorties).values():
        ready_min = 0.0
        for sortie in own:
            takeoffs_min[sortie.name] = ready_min
            ready_min += sortie.route.minutes + sortie.aircraft.turnaround_min
    return takeoffs_min


def _stretches(sorties: list[PlannedSortie], takeoffs_min: dict[str, float]) -> list[_Stretch]:
    stretches: list[_Stretch] = []
    for sortie in sorted(sorties, key=lambda sortie: takeoffs_min[sortie.name]):
        from_min = takeoffs_min[sortie.name]
        to_min = from_min + sortie.route.minutes
        if not stretches or (sortie.times and from_min > stretches[-1].to_min + _IDLE_MIN):
            stretches.append(_Stretch(from_min, to_min, sortie.times[0] if sortie.times else None))
        else:
            stretches[-1] = stretches[-1]._replace(to_min=max(to_min, stretches[-1].to_min))
    return stretches


def _ticks(stretch: _Stretch, step_min: int, label_min: float) -> list[tuple[float, str]]:
    """At round times of day, or round times from the start, where their label has room."""
    clock = stretch.clock
    offset_min = clock.hour * 60 + clock.minute + clock.second / 60 if clock else 0
    shown_min = max(stretch.to_min - stretch.from_min - label_min, 0)
    ticks = []
    for step in range(math.ceil(offset_min / step_min), math.floor((offset_min + shown_min) / step_min) + 1):
        after_min = step * step_min - offset_min
        hours, minutes = divmod(step * step_min, 60)
        label = (
            f"{clock + timedelta(minutes=after_min, seconds=1):%H:%M}" if clock else f"{hours}:{minutes:02d}"
        )
        ticks.append((stretch.from_min + after_min, label))
    return ticks
