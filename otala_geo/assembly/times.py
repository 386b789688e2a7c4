"""A solution's seconds as dates and times."""

from collections.abc import Sequence

import pandas as pd

from otala_geo.domain.calendar import Calendar


def timestamps(calendar: Calendar, times_s: Sequence[int]) -> pd.DatetimeIndex:
    """In UTC."""
    return pd.Timestamp(calendar.start).tz_convert("UTC") + pd.to_timedelta(list(times_s), unit="s")


def iso_text(calendar: Calendar, time_s: int | None) -> str | None:
    return None if time_s is None else calendar.moment(time_s).isoformat(timespec="seconds")


def local_text(calendar: Calendar, time_s: int) -> str:
    """For a sentence."""
    return f"{calendar.moment(time_s):%Y-%m-%d %H:%M}"
