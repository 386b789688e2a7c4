"""Plans one job under several deadlines, to find the cost of finishing in each number of days."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from otala_geo.assembly.summary import INTERRUPTED
from otala_geo.domain.plan import Plan
from otala_geo.domain.tradeoff import Choice, Tradeoff
from otala_geo.errors import InputError
from otala_geo.pipeline import plan_site, read_job
from otala_geo.progress import Progress
from otala_geo.settings.tradeoff import TradeoffSettings

_SAME_AREA = 0.995  # plans that do the same work differ a little in area, as their blocks differ


def find_tradeoff(settings: TradeoffSettings, progress: Progress) -> Tradeoff:
    """Makes the cheapest plan and the fastest, then one for the end of each day between them."""
    site = read_job(settings, progress)
    latest = settings.deadline and settings.local(settings.deadline)

    def planned(what: str, deadline: datetime | None, objective: str = "cost") -> Choice:
        progress.note(f"Planning {what}.")
        plan = plan_site(site, settings.for_plan(deadline, objective), progress)
        if INTERRUPTED in plan.summary["notes"]:
            raise KeyboardInterrupt
        return Choice(plan.summary["days"], plan, deadline, objective)

    made = [planned("for the least cost", latest)]
    if made[0].days != 1 or not made[0].plan.complete:
        made.append(planned("for the earliest finish", latest, "time"))
    fullest = max((choice.plan for choice in made), key=_work)
    if fullest.routes.empty:
        raise InputError("No parcel can be flown, so there is nothing to compare. `otala plan` says why.")
    ends = [choice.days for choice in made if does_the_work_of(choice.plan, fullest)]
    between = range(min(ends), max(ends))
    tried = spread(between, settings.max_runs - len(made))
    made += [planned(f"to finish on day {day}", end_of_day(settings, day)) for day in tried]
    whole = [choice for choice in made if does_the_work_of(choice.plan, fullest)]
    choices = cheapest_within(whole, tried)
    return Tradeoff(choices, tuple(sorted(set(between) - {choice.days for choice in choices})))


def does_the_work_of(plan: Plan, fullest: Plan) -> bool:
    """A plan that meets its deadline by leaving ground out is no way to finish."""
    (parcels, area_ha), (most_parcels, most_ha) = _work(plan), _work(fullest)
    return parcels >= most_parcels and area_ha >= most_ha * _SAME_AREA


def _work(plan: Plan) -> tuple[int, float]:
    return plan.summary["treated"], plan.summary["treated_ha"]


def cheapest_within(made: Sequence[Choice], tried: Sequence[int]) -> tuple[Choice, ...]:
    """For each day tried or reached, the cheapest plan that ends by then."""
    choices = []
    for days in sorted({*tried, *(choice.days for choice in made)}):
        in_time = (choice for choice in made if choice.days <= days)
        choices.append(replace(min(in_time, key=_rank), days=days))
    return tuple(choices)


def _rank(choice: Choice) -> tuple[float, int, bool]:
    """Of plans that cost the same, that of fewer days wins, and then one that needs only a deadline."""
    return round(choice.plan.cost, 2), choice.days, choice.objective == "time"


def spread(days: range, most: int) -> list[int]:
    """At most so many of the days, closer together among the first, where a day changes the cost most.

    >>> spread(range(3, 30), 5), spread(range(3, 6), 5), spread(range(1, 7), 5)
    ([3, 5, 8, 12, 19], [3, 4, 5], [1, 2, 3, 4, 5])
    """
    if len(days) <= most:
        return list(days)
    chosen: list[int] = []
    for day in np.geomspace(days.start, days.stop, most, endpoint=False):
        chosen.append(max(round(day), chosen[-1] + 1 if chosen else 0))
    return [day for day in chosen if day in days]


def end_of_day(settings: TradeoffSettings, day: int) -> datetime:
    """When the flying hours of this day end. The start's day is day 1."""
    start = settings.local_start
    if settings.hours_a_day == 24:
        return start + timedelta(days=day)
    # A day opens by the local clock, but its length does not change when the clocks do.
    opens = (start + timedelta(days=day - 1)).astimezone(UTC)
    return (opens + timedelta(seconds=round(settings.hours_a_day * 3600))).astimezone(start.tzinfo)
