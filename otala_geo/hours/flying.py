"""A job's calendar: its days, their flying hours, and its deadline."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pyproj

from otala_geo.domain.arrays import Floats, Ints
from otala_geo.domain.calendar import FOREVER_S, Calendar, merged, overlap
from otala_geo.domain.site import Site
from otala_geo.errors import InputError
from otala_geo.hours.daylight import daylight_s
from otala_geo.settings.clock import MOST_DAYS, ClockOptions

_LEAST_DAYS = 14  # that the calendar runs on after the last time that matters


def seconds_from(start: datetime, moments: pd.Series, missing_s: int) -> Ints:
    """Timestamps as whole seconds from the start."""
    seconds = (pd.to_datetime(moments, utc=True) - pd.Timestamp(start)).dt.total_seconds()
    return seconds.fillna(missing_s).to_numpy().round().astype(np.int64)


def calendar_of(options: ClockOptions, places: Floats, work_h: float, busy_from_s: int) -> Calendar:
    """One with `work_h` flying hours after `busy_from_s`, as far as its size limit allows.

    With `--daylight`, the sun must be up at all the `places`, which are rows of longitude and latitude.
    """
    if options.start is None:
        return Calendar.endless()
    start, deadline_s = options.local_start, FOREVER_S
    if options.deadline is not None:
        deadline_s = int(options.local(options.deadline).timestamp() - start.timestamp())
    days = busy_from_s // 86_400 + _LEAST_DAYS + int(work_h / options.hours_a_day)
    while True:
        days = min(days, MOST_DAYS)
        opens_s = _openings_s(start, days)
        closes_s = (
            opens_s[1:] if options.hours_a_day == 24 else opens_s[:-1] + round(options.hours_a_day * 3600)
        )
        flying_s = merged(np.column_stack([opens_s[:-1], closes_s]))
        if options.daylight:
            flying_s = overlap(flying_s, daylight_s(start, int(opens_s[-1]), places))
        calendar = Calendar(start, opens_s, flying_s, deadline_s)
        offered_s = calendar.working_s(FOREVER_S) - calendar.working_s(busy_from_s)
        # A year without a single hour will not be followed by a better one.
        if offered_s >= 3600 * work_h or days == MOST_DAYS or (days > 366 and not len(flying_s)):
            break
        days *= 2
    if not len(calendar.flying_until(deadline_s)):
        raise InputError(
            f"The sun is never up in the {options.hours_a_day:g} hours from {start:%H:%M} each day"
            f"{' before the deadline' if options.deadline else ''}, so --daylight leaves no time to fly. "
            "Check the start's time of day and its offset, or give more --daily-hours."
        )
    return calendar


def _openings_s(start: datetime, days: int) -> Ints:
    """Each day opens at the start's time on the local clock, also after the clocks change."""
    later = [(start + timedelta(days=day)).timestamp() - start.timestamp() for day in range(1, days + 1)]
    return np.array([0, *later]).round().astype(np.int64)


def corners_of(site: Site) -> Floats:
    """The longitude and latitude of each corner of the box round the parcels and the airfields."""
    west, south, east, north = pd.concat([site.parcels.geometry, site.airfields.geometry]).total_bounds
    crs = site.parcels.crs
    to_degrees = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    return np.column_stack(to_degrees.transform([west, west, east, east], [south, north, south, north]))


def parcel_windows_s(site: Site, options: ClockOptions) -> Ints:
    """(parcels, 2): from when and until when each may be sprayed."""
    if options.start is None:
        return np.tile([0, FOREVER_S], (len(site.parcels), 1))
    earliest_s = np.maximum(seconds_from(options.local_start, site.parcels["earliest"], 0), 0)
    latest_s = seconds_from(options.local_start, site.parcels["latest"], FOREVER_S)
    return np.column_stack([np.minimum(earliest_s, latest_s), latest_s])
