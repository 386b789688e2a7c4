"""Rules on the forecast that a plan was made for."""

from collections.abc import Iterator

import numpy as np

from otala_geo.check.faults import BLOCK, report, report_all
from otala_geo.check.form.timing import INSTANT_MIN, Timing
from otala_geo.check.measures.forecast import breaches, is_covered, sprayings
from otala_geo.domain.plan import Plan


def check_weather(plan: Plan, timing: Timing) -> Iterator[str]:
    if plan.weather.empty:
        if "forecast_end" in plan.summary:
            yield "The plan was made for a forecast, but its weather table has no rows."
        return
    blocks, routes, end_min = sprayings(plan), plan.routes, plan.weather["until"].iloc[-1]
    found = breaches(plan, blocks)
    yield from report_all(found, "Route {route_id} must not be flown: {why}.")

    absent = plan.weather.columns[plan.weather.isna().all()]
    begun = blocks[blocks["start"] < end_min - INSTANT_MIN]
    yield from report(
        begun,
        ~is_covered(plan, begun.assign(end=np.minimum(begun["end"], end_min)), excused=absent),
        BLOCK + "is sprayed in a gap of the forecast, or before its first row.",
    )
    beyond, marked = routes["landing"] > end_min + INSTANT_MIN, routes["provisional"] > 0
    yield from report(
        routes, beyond & ~marked, "{name} lands after the forecast's end, but is not marked as provisional."
    )
    yield from report(
        routes, marked & ~beyond, "{name} is marked as provisional, but the forecast covers it."
    )
