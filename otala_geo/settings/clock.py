"""The options of a plan that is made on the clock."""

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Field, field_validator, model_validator

from otala_geo.settings.buffers import MAX_BUFFER_M
from otala_geo.settings.groups import OptionGroup
from otala_geo.settings.parsing import did_you_mean

DEFAULT_DAILY_HOURS = 8.0
MOST_DAYS = 3660  # from the start to the last landing
YEARS = range(1900, 2200)
_ROLLING = re.compile(r"(?P<day>today|tomorrow)(?:\s+at)?[\sT]+(?P<hour>\d\d?)(?P<rest>:\S+)", re.IGNORECASE)


def date_as_its_end(value: Any) -> Any:
    """A date with no time of day, as the midnight that ends it. Any other value is left as it is."""
    if isinstance(value, str) and re.fullmatch(r"\s*\d{4}-\d\d-\d\d\s*", value):
        value = date.fromisoformat(value.strip())
    if type(value) is date and value.year in YEARS:
        return datetime.combine(value + timedelta(days=1), time.min)
    return value


def rolling_start(text: str, zone_name: Any, now: datetime | None = None) -> datetime | None:
    """A start such as "tomorrow 06:00"; None for any other text.

    The day is counted in the named zone, or else at the offset written, or else on this machine's clock.
    """
    match = _ROLLING.fullmatch(text.strip())
    if match is None:
        return None
    try:
        clock = time.fromisoformat(f"{int(match['hour']):02d}{match['rest']}")
    except ValueError:
        return None
    named = ZoneInfo(zone_name) if isinstance(zone_name, str) and zone_name in available_timezones() else None
    today = (now or datetime.now(UTC)).astimezone(named or clock.tzinfo).date()
    start = datetime.combine(today + timedelta(days=match["day"].lower() == "tomorrow"), clock)
    return start if start.tzinfo or named else start.astimezone()


def _known_time_zone(name: str | None) -> str | None:
    if name is not None and name not in (zones := available_timezones()):
        raise ValueError(f"no such time zone is known.{did_you_mean(name, zones)}")
    return name


TimeZoneName = Annotated[str | None, AfterValidator(_known_time_zone)]


class ClockOptions(OptionGroup):
    """When the work is flown. All but `start` need a start."""

    heading = "The clock"

    start: datetime | None = Field(
        None, description="First take-off, or 'tomorrow 06:00'. The plan is then made on the clock."
    )
    time_zone: TimeZoneName = Field(None, description="Zone of times with no offset, as Europe/Belgrade.")
    daily_hours: float | None = Field(
        None, gt=0, le=24, description="Hours flown each day, from the start's time of day. Default: 8."
    )
    daylight: bool = Field(False, description="Fly only between sunrise and sunset.")
    deadline: datetime | None = Field(None, description="The last landing. A date means the end of that day.")
    objective: Literal["cost", "time"] = Field(
        "cost", description="The least cost, or the earliest finish and then the least cost."
    )
    earliest_field: str | None = Field(
        None, description="Parcel attribute: the date, or date and time, from which it may be sprayed."
    )
    latest_field: str | None = Field(
        None, description="Parcel attribute: the date, or date and time, by which it must be sprayed."
    )
    finish_parcels: Literal["same-day", "any"] = Field(
        "same-day", description="Whether a parcel is finished on the day it is begun."
    )
    separation: float | None = Field(
        None,
        ge=0,
        le=MAX_BUFFER_M,
        description="Metres between two aircraft's passes and turns; 0 turns it off. "
        "Default: twice the larger turn radius, at least 30.",
    )

    @property
    def hours_a_day(self) -> float:
        return self.daily_hours or DEFAULT_DAILY_HOURS

    @property
    def local_start(self) -> datetime:
        """The start, in the job's time zone: the one named, or else the start's own offset."""
        assert self.start is not None
        if self.time_zone is None:
            return datetime.fromisoformat(self.start.isoformat())  # with the standard library's tzinfo
        zone = ZoneInfo(self.time_zone)
        return self.start.astimezone(zone) if self.start.tzinfo else self.start.replace(tzinfo=zone)

    @property
    def zone(self) -> tzinfo:
        """The job's time zone."""
        zone = self.local_start.tzinfo
        assert zone is not None
        return zone

    def local(self, moment: datetime) -> datetime:
        """A time in the job's zone. One with no offset is taken to be in it."""
        return moment.astimezone(self.zone) if moment.tzinfo else moment.replace(tzinfo=self.zone)

    _date_as_its_end = field_validator("deadline", mode="before")(date_as_its_end)

    @field_validator("start", "deadline")
    @classmethod
    def _in_our_time(cls, moment: datetime | None) -> datetime | None:
        if moment is not None and moment.year not in YEARS:
            raise ValueError(f"the year should be from {YEARS[0]} to {YEARS[-1]}")
        return moment

    @model_validator(mode="before")
    @classmethod
    def _start_from_today(cls, values: Any) -> Any:
        if isinstance(values, dict) and isinstance(text := values.get("start"), str):
            return values | {"start": rolling_start(text, values.get("time_zone")) or text}
        return values

    def _clock_faults(self) -> list[str]:
        if self.start is not None and self.start.tzinfo is None and self.time_zone is None:
            return ["--start has no offset. Add one, as in 2027-04-20T06:00+02:00, or give --time-zone."]
        return []

    def deadline_faults(self) -> list[str]:
        if self.start is None or self.deadline is None or self._clock_faults():
            return []
        if self.local(self.deadline).timestamp() <= self.local_start.timestamp():
            deadline, start = (
                t.isoformat(timespec="minutes") for t in (self.local(self.deadline), self.local_start)
            )
            return [f"--deadline is {deadline}, which is not after --start, {start}. Give a later one."]
        return []
