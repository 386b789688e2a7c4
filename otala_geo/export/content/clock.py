"""A timed plan's finish, deadline and days, on the crews' own clock."""

from datetime import datetime, time, timedelta, tzinfo

import pandas as pd

from otala_geo.domain.plan import Plan
from otala_geo.export.content.units import counted, duration, zone_name


def zone_of(plan: Plan) -> tzinfo | None:
    """The job's time zone; None where the plan has no times."""
    return plan.routes["takeoff"].dt.tz if "takeoff" in plan.routes and len(plan.routes) else None


def local(plan: Plan, moment: str | datetime | None) -> datetime | None:
    """A time of the summary or the settings in the job's zone. One with no offset is taken to be in it."""
    zone = zone_of(plan)
    if zone is None or not moment:
        return None
    stamp = pd.Timestamp(moment).to_pydatetime()
    return stamp.astimezone(zone) if stamp.tzinfo else stamp.replace(tzinfo=zone)


def finish_of(plan: Plan) -> datetime | None:
    """The last landing. None in a plan of release 1, whose times were not planned for."""
    return local(plan, plan.summary.get("finish"))


def start_of(plan: Plan) -> datetime | None:
    return local(plan, plan.summary.get("settings", {}).get("start"))


def deadline_of(plan: Plan) -> datetime | None:
    return local(plan, plan.summary.get("settings", {}).get("deadline"))


def moment_text(moment: datetime) -> str:
    """
    >>> moment_text(datetime.fromisoformat("2027-05-12T11:42:10-03:00"))
    'Wed 12 May 2027, 11:42 UTC-03:00'
    """
    return f"{moment:%a %d %b %Y, %H:%M} {zone_name(moment)}"


def span_text(start: datetime, end: datetime) -> str:
    return f"{start:%a %d %b %Y, %H:%M} to {end:%H:%M} {zone_name(end)}"


def deadline_text(deadline: datetime, short: bool = False) -> str:
    """The short form has no year and no zone.

    >>> deadline_text(datetime.fromisoformat("2027-05-13T00:00+02:00"))
    'the end of Wed 12 May 2027'
    """
    if deadline.time() == time.min:
        day = deadline - timedelta(days=1)
        return f"end of {day:%a %d %b}" if short else f"the end of {day:%a %d %b %Y}"
    return f"{deadline:%a %d %b, %H:%M}" if short else moment_text(deadline)


def finish_lines(plan: Plan) -> list[str]:
    """The finish; then the deadline, and how much earlier a plan could be at best."""
    finish, summary = finish_of(plan), plan.summary
    if finish is None:
        return []
    worked = duration(summary["working_hours"] * 60)
    lines = [f"{moment_text(finish)}, in {counted(summary['days'], 'day')} ({worked} of working time)"]
    if deadline := deadline_of(plan):
        lines.append(f"the deadline is {deadline_text(deadline)}")
    return [*lines, bound] if (bound := bound_text(plan)) else lines


def bound_text(plan: Plan) -> str:
    """How far the finish is from `finish_bound`. Nights do not count in that distance."""
    summary = plan.summary
    bound = local(plan, summary.get("finish_bound"))
    if bound is None:
        return ""
    sooner_min = (summary["working_hours"] - summary["bound_working_hours"]) * 60
    if sooner_min < 1:
        return "no plan of these blocks can finish sooner"
    return (
        f"no plan of these blocks can finish before {bound:%a %d %b, %H:%M} "
        f"({duration(sooner_min)} of working time sooner)"
    )
