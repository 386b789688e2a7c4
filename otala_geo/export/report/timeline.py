"""When each aircraft flies, laid out along one axis."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from otala_geo.export.content.moves import PlannedMove
from otala_geo.export.content.sorties import PlannedSortie, by_unit

_IDLE_MIN = 180  # a longer time with nobody flying, such as a night, is cut out of the axis
_TICK_STEPS_MIN = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)
_LEAST_WIDTH_PX, _MOST_WIDTH_PX, _SORTIE_PX, _TICK_PX, _DAY_PX = 760, 30_000, 22, 56, 130
_MINUTE = timedelta(minutes=1)


class Bar(NamedTuple):
    """A sortie or, where `move` is set, the move that leads to it. Positions are shares of the axis."""

    sortie: PlannedSortie
    move: PlannedMove | None
    start: float
    width: float


class Row(NamedTuple):
    bars: list[Bar]
    sorties: int
    flying_min: float


class Mark(NamedTuple):
    at: float
    label: str


class _Step(NamedTuple):
    """A sortie or a move, in minutes from the axis's origin."""

    sortie: PlannedSortie
    move: PlannedMove | None
    from_min: float
    minutes: float


class Axis:
    """Stretches of time side by side, with the long pauses between them cut out.

    Times are minutes from `origin`, which is None in a plan with no schedule.
    """

    def __init__(self, origin: datetime | None, spans: list[tuple[float, float]], sortie_min: float) -> None:
        self.origin = origin
        self.stretches: list[tuple[float, float]] = []
        for from_min, to_min in sorted(spans):
            if not self.stretches or (origin and from_min > self.stretches[-1][1] + _IDLE_MIN):
                self.stretches.append((from_min, to_min))
            else:
                self.stretches[-1] = self.stretches[-1][0], max(to_min, self.stretches[-1][1])
        lengths_min = np.diff(self.stretches).ravel()
        wanted_px = lengths_min.sum() / sortie_min * _SORTIE_PX
        self.px_per_min = float(np.clip(wanted_px, _LEAST_WIDTH_PX, _MOST_WIDTH_PX) / lengths_min.sum())
        self._lefts_px = np.r_[0, np.cumsum(np.maximum(lengths_min * self.px_per_min + 8, _DAY_PX))]
        self.width_px = float(self._lefts_px[-1])

    def share(self, minute: float) -> float:
        """Where a time that is shown lies, from 0 to 1."""
        index = np.searchsorted([from_min for from_min, _ in self.stretches], minute, side="right") - 1
        return float(self._lefts_px[index] / self.width_px + self.length(minute - self.stretches[index][0]))

    def pieces(self, from_min: float, to_min: float) -> list[tuple[float, float]]:
        """The start and the length of each part of this time that is shown."""
        shown = ((max(from_min, first), min(to_min, last)) for first, last in self.stretches)
        return [(self.share(first), self.length(last - first)) for first, last in shown if first < last]

    def length(self, minutes: float) -> float:
        return minutes * self.px_per_min / self.width_px

    def clock(self, minute: float) -> datetime:
        assert self.origin is not None
        # Minutes are added in UTC, where the clocks never change. The second undoes rounding.
        moment = self.origin.astimezone(UTC) + timedelta(minutes=minute, seconds=1)
        return moment.astimezone(self.origin.tzinfo)


class Timeline(NamedTuple):
    rows: list[Row]
    ticks: list[Mark]
    days: list[Mark]  # none without a schedule
    deadline_at: float | None
    axis: Axis


def timeline(
    sorties: list[PlannedSortie],
    start: datetime | None = None,
    deadline: datetime | None = None,
    shown: Sequence[tuple[datetime, datetime]] = (),
) -> Timeline | None:
    """Days are numbered from `start`, or else from the first take-off.

    The times in `shown` stay on the axis even if nobody flies in them.
    """
    if not sorties:
        return None
    origin = min(s.times[0] for s in sorties if s.times) if all(s.times for s in sorties) else None
    lanes = [list(_steps(own, origin)) for own in by_unit(sorties).values()]
    spans = [(step.from_min, step.from_min + step.minutes) for lane in lanes for step in lane]
    spans += [(minutes_from(origin, first), minutes_from(origin, last)) for first, last in shown if origin]
    deadline_min = minutes_from(origin, deadline) if origin and deadline else None
    if deadline_min is not None:
        spans.append((deadline_min, deadline_min))
    axis = Axis(origin, spans, float(np.median([sortie.route.minutes for sortie in sorties])))
    rows = [
        Row(
            [Bar(s.sortie, s.move, axis.share(s.from_min), axis.length(s.minutes)) for s in lane],
            sum(step.move is None for step in lane),
            sum(step.minutes for step in lane if step.move is None),
        )
        for lane in lanes
    ]
    step_min = next((step for step in _TICK_STEPS_MIN if step * axis.px_per_min >= _TICK_PX), 1440)
    stretches = [stretch for stretch in axis.stretches if stretch[1] > stretch[0]]  # not the deadline's own
    ticks = [Mark(axis.share(at), label) for s in stretches for at, label in _ticks(axis, *s, step_min)]
    days = _days(axis, stretches, start or origin) if origin else []
    return Timeline(rows, ticks, days, None if deadline_min is None else axis.share(deadline_min), axis)


def minutes_from(origin: datetime, moment: datetime) -> float:
    return (moment.astimezone(UTC) - origin.astimezone(UTC)) / _MINUTE


def _steps(sorties: list[PlannedSortie], origin: datetime | None) -> Iterator[_Step]:
    """One unit's. With no schedule, it starts at once and flies on."""
    ready_min = 0.0
    for sortie in sorties:
        for move in (*sortie.moves_before, None):
            times, minutes = (move.times, move.row.minutes) if move else (sortie.times, sortie.route.minutes)
            yield _Step(
                sortie, move, minutes_from(origin, times[0]) if origin and times else ready_min, minutes
            )
            ready_min += minutes
        ready_min += sortie.aircraft.turnaround_min


def _days(axis: Axis, stretches: list[tuple[float, float]], start: datetime) -> list[Mark]:
    """A mark where each day's flying begins. A day opens at the start's time on the local clock."""
    opens = start.replace(tzinfo=None)
    marks = []
    for from_min, to_min in stretches:
        at = from_min
        while at < to_min:
            clock = axis.clock(at)
            day = max((clock.replace(tzinfo=None) - opens).days, 0)
            marks.append(Mark(axis.share(at), f"Day {day + 1}: {opens + timedelta(days=day):%a %d %b}"))
            next_opening = (opens + timedelta(days=day + 1)).replace(tzinfo=clock.tzinfo)
            at = minutes_from(axis.clock(0), next_opening) + 1 / 60
    return [next(same_day) for _, same_day in groupby(marks, attrgetter("label"))]


def _ticks(axis: Axis, from_min: float, to_min: float, step_min: int) -> list[tuple[float, str]]:
    """At round times of day, or round times from the start, where their label has room."""
    clock = axis.clock(from_min) if axis.origin else None
    offset_min = clock.hour * 60 + clock.minute + (clock.second - 1) / 60 if clock else 0
    shown_min = max(to_min - from_min - _TICK_PX * 0.7 / axis.px_per_min, 0)
    ticks = []
    for step in range(math.ceil(offset_min / step_min), math.floor((offset_min + shown_min) / step_min) + 1):
        at = from_min + step * step_min - offset_min
        hours, minutes = divmod(step * step_min, 60)
        ticks.append((at, f"{axis.clock(at):%H:%M}" if clock else f"{hours}:{minutes:02d}"))
    return ticks
