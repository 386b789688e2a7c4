"""Take-off and landing times: each unit flies its sorties in order, within the day's flying hours."""

from collections.abc import Iterator
from datetime import UTC, datetime, time, timedelta
from itertools import count
from zoneinfo import ZoneInfo

import geopandas as gpd
import pandas as pd

from otala_geo.domain.aircraft import Aircraft
from otala_geo.settings import Settings

DEFAULT_DAILY_HOURS = 8.0

Span = tuple[datetime, datetime]  # in UTC, where adding hours ignores the clocks' changes


def with_times(routes: gpd.GeoDataFrame, fleet: tuple[Aircraft, ...], settings: Settings) -> gpd.GeoDataFrame:
    """Add `takeoff` and `landing`, in the job's time zone, if the job has a start.

    Each day's flying begins at the start's time on the local clock. A sortie that would land after the
    day's hours waits for the next day; one that is longer than a day's hours begins a day and overruns.
    """
    if settings.start is None:
        return routes
    start = _on_local_clock(settings.start, settings.time_zone)
    turnarounds = {aircraft.id: _to_the_second(aircraft.turnaround_min) for aircraft in fleet}
    spans: dict[int, Span] = {}
    in_order = routes.reset_index(drop=True).sort_values("sortie")
    for (aircraft_id, _), flown in in_order.groupby(["aircraft_id", "unit"]):
        flights = [_to_the_second(minutes) for minutes in flown["minutes"]]
        times = _unit_times(flights, turnarounds[aircraft_id], _days(start, _daily_hours(settings)))
        spans.update(zip(flown.index, times, strict=True))
    return routes.assign(
        **{
            name: pd.to_datetime([spans[row][end] for row in range(len(routes))], utc=True).tz_convert(
                start.tzinfo
            )
            for end, name in enumerate(("takeoff", "landing"))
        }
    )


def schedule_notes(routes: gpd.GeoDataFrame, settings: Settings) -> list[str]:
    """What the user should know of the times: a start with no hour, and sorties longer than a day's hours."""
    hours, notes = _daily_hours(settings), []
    if settings.start is None or hours == 24:
        return []
    if settings.start.time() == time.min:
        notes.append(f"Flying begins at midnight. For another hour, give it: {settings.start.date()}T06:00.")
    if len(too_long := routes[routes["minutes"] > hours * 60]):
        notes.append(
            f"{len(too_long)} of the sorties cannot land within a day's {hours:g} flying hours (the longest "
            f"takes {too_long['minutes'].max() / 60:.1f}). Each has a day of its own, and overruns it."
        )
    return notes


def _on_local_clock(start: datetime, time_zone: str | None) -> datetime:
    if time_zone is None:
        return datetime.fromisoformat(start.isoformat())  # with the standard library's kind of offset
    zone = ZoneInfo(time_zone)
    return start.astimezone(zone) if start.tzinfo else start.replace(tzinfo=zone)


def _daily_hours(settings: Settings) -> float:
    return settings.daily_hours or DEFAULT_DAILY_HOURS


def _to_the_second(minutes: float) -> timedelta:
    return timedelta(seconds=round(minutes * 60))


def _days(start: datetime, hours: float) -> Iterator[Span]:
    if hours == 24:
        yield start.astimezone(UTC), datetime.max.replace(tzinfo=UTC)
    for day in count():
        opens = (start + timedelta(days=day) if day else start).astimezone(UTC)
        yield opens, opens + timedelta(hours=hours)


def _unit_times(flights: list[timedelta], turnaround: timedelta, days: Iterator[Span]) -> Iterator[Span]:
    opens, closes = next(days)
    takeoff = opens
    for flight in flights:
        while takeoff + flight > closes and takeoff > opens:
            opens, closes = next(days)
            takeoff = max(takeoff, opens)
        yield takeoff, takeoff + flight
        takeoff += flight + turnaround
