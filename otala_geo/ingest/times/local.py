"""Local times to moments, also in the hours that the clocks skip or repeat."""

from bisect import bisect_left
from datetime import UTC, datetime, timedelta, tzinfo


def moments_of(written: datetime, zone: tzinfo) -> tuple[datetime, datetime]:
    """The first and the last moment that a time can mean, in UTC. One with no offset is in `zone`.

    They differ only in an hour that the clocks repeat. A time that they skip means the moment of the jump.
    """
    if written.tzinfo:
        return written.astimezone(UTC), written.astimezone(UTC)
    first, last = (written.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
    if first <= last:
        return first, last

    def has_jumped(seconds: int) -> bool:
        return (last + timedelta(seconds=seconds)).astimezone(zone).replace(tzinfo=None) > written

    jump = last + timedelta(
        seconds=bisect_left(range(int((first - last).total_seconds())), True, key=has_jumped)
    )
    return jump, jump


def is_skipped(written: datetime, zone: tzinfo) -> bool:
    """Whether the clocks jump over this time."""
    return (
        not written.tzinfo and moments_of(written, zone)[0].astimezone(zone).replace(tzinfo=None) != written
    )


def time_text(moment: datetime, zone: tzinfo) -> str:
    """A moment on the local clock, for messages."""
    return f"{moment.astimezone(zone):%Y-%m-%d %H:%M}"
