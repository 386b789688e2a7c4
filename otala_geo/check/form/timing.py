"""The options of the clock that a plan was made with, read from its summary.

The checker holds each time as minutes since 1970.
"""

from collections.abc import Callable, Iterator
from datetime import UTC, datetime, tzinfo
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from otala_geo.check.form.layers import is_number
from otala_geo.domain.plan import Plan

SLACK_MIN = 0.1  # for times that are worked out from lengths and speeds
INSTANT_MIN = 0.001  # for times that are compared as they are stored
_FIGURES = ("finish", "finish_bound", "days", "working_hours", "overnight")
_TIMES = {"routes": ["takeoff", "landing"], "blocks": ["start", "end"], "moves": ["start", "end"]}
_DEFAULT_DAILY_HOURS = 8.0
_YEARS = range(1900, 2300)


class Timing(NamedTuple):
    start: datetime  # in the job's time zone
    daily_hours: float
    daylight: bool
    deadline_min: float  # infinite where there is none
    separation_m: float | None  # None where it follows from the turn radii


class UnreadableTimingError(ValueError):
    """Its text is the fault."""


def timing_of(plan: Plan) -> Timing | None:
    """None unless the plan was made on the clock. Release 1 added its times afterwards."""
    if not any(key in plan.summary for key in _FIGURES):
        return None
    start = _local_start(plan)

    def minutes(text: str) -> float:
        return _in_zone(text, start.tzinfo).timestamp() / 60

    return Timing(
        start,
        _setting(plan, "daily_hours", lambda hours: _up_to(hours, 24), _DEFAULT_DAILY_HOURS),
        _setting(plan, "daylight", bool, False),
        _setting(plan, "deadline", minutes, np.inf),
        _setting(plan, "separation", lambda metres: _up_to(metres, np.inf), None),
    )


def check_times_given(plan: Plan) -> Iterator[str]:
    for name, columns in _TIMES.items():
        if getattr(plan, name)[columns].isna().any(axis=None):
            yield f"The plan is timed, but the {name} layer lacks {' or '.join(columns)}."


def zone_of(plan: Plan) -> tzinfo:
    """The job's time zone, or UTC if the plan does not say."""
    try:
        return _local_start(plan).tzinfo or UTC
    except UnreadableTimingError:
        return UTC


def local_text(time_min: float, zone: tzinfo | None) -> str:
    try:
        return f"{datetime.fromtimestamp(round(time_min * 60), zone):%Y-%m-%d %H:%M}"
    except (ValueError, OverflowError, OSError):
        return "a time outside the calendar"


def _local_start(plan: Plan) -> datetime:
    zone = _setting(plan, "time_zone", ZoneInfo, None)
    start: datetime | None = _setting(plan, "start", lambda text: _in_zone(text, zone), None)
    if start is None:
        raise UnreadableTimingError("The plan is timed, but the summary's settings give no start.")
    return start


def _setting(plan: Plan, key: str, read: Callable[[Any], Any], default: Any) -> Any:
    settings = plan.summary.get("settings")
    value = settings.get(key) if isinstance(settings, dict) else None
    try:
        return default if value is None else read(value)
    except (ValueError, TypeError, KeyError, OSError):
        raise UnreadableTimingError(
            f"The summary's settings give {value!r} as {key}, which cannot be used."
        ) from None


def _in_zone(text: str, zone: tzinfo | None) -> datetime:
    moment = datetime.fromisoformat(text)
    if moment.year not in _YEARS or not (zone or moment.tzinfo):
        raise ValueError(text)
    return moment.astimezone(zone or moment.tzinfo) if moment.tzinfo else moment.replace(tzinfo=zone)


def _up_to(value: Any, most: float) -> float:
    if not (is_number(value) and 0 <= value <= most):
        raise ValueError(value)
    return float(value)
