"""Rules on what the summary says of the clock: the finish, the days, and the parcels that span days."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from otala_geo.check.faults import report
from otala_geo.check.form.layers import is_number
from otala_geo.check.form.timing import SLACK_MIN, Timing, local_text
from otala_geo.check.form.typed import as_minutes
from otala_geo.check.measures.days import HIGH_HORIZON_DEG, LOW_HORIZON_DEG, day_of_routes, flying_hours
from otala_geo.domain.plan import Plan


def check_finish(plan: Plan, timing: Timing) -> Iterator[str]:
    summary = plan.summary
    finish_min = plan.routes["landing"].to_numpy().max(initial=timing.start.timestamp() / 60)
    finish = local_text(finish_min, timing.start.tzinfo)
    if plan.routes.empty:
        if summary.get("finish") is not None:
            yield f"The summary gives {summary['finish']} as finish, but nothing is flown."
    else:
        if not abs(_minutes(summary.get("finish")) - finish_min) <= SLACK_MIN:
            yield f"The summary gives {summary.get('finish')} as finish, but the last landing is at {finish}."
        bound = summary.get("finish_bound")
        if bound is not None and not _minutes(bound) <= finish_min + SLACK_MIN:
            yield f"The summary gives {bound} as finish_bound, but the plan itself ends at {finish}."

    days = day_of_routes(plan, timing).max(initial=0)
    if not is_number(summary.get("days")) or summary["days"] != days:
        yield f"The summary gives {summary.get('days')} as days, but the last take-off is on day {days}."
    least_min, most_min = (
        flying_hours(plan, timing, horizon_deg).minutes_before(finish_min)
        for horizon_deg in (HIGH_HORIZON_DEG, LOW_HORIZON_DEG)
    )
    stated_h = summary.get("working_hours")
    if not is_number(stated_h) or not least_min - SLACK_MIN <= 60 * stated_h <= most_min + SLACK_MIN:
        yield (
            f"The summary gives {stated_h} as working_hours, but {most_min / 60:,.2f} flying hours pass "
            "before the finish."
        )


def check_overnight(plan: Plan, timing: Timing) -> Iterator[str]:
    listed = plan.summary.get("overnight")
    if not isinstance(listed, dict):
        yield "The summary's overnight does not list parcels with their causes."
        return
    day = pd.Series(day_of_routes(plan, timing), index=plan.routes["route_id"])
    days = plan.passes["route_id"].map(day).groupby(plan.passes["parcel_id"]).nunique()
    spanning = days[days > 1].reset_index(name="days")
    yield from report(
        spanning,
        ~spanning["parcel_id"].isin(list(listed)),
        "Parcel {parcel_id} is sprayed on {days} days, but is not in the summary's overnight.",
    )
    # A block may hold a sliver of a parcel, which a pass over its neighbour wets.
    block_day, ids = plan.blocks["route_id"].map(day), ", " + plan.blocks["parcel_ids"] + ", "
    others = pd.DataFrame({"parcel_id": sorted(set(map(str, listed)) - set(spanning["parcel_id"]))})
    yield from report(
        others,
        [block_day[ids.str.contains(f", {id_}, ", regex=False)].nunique() < 2 for id_ in others["parcel_id"]],
        "Parcel {parcel_id} is in the summary's overnight, but is not sprayed on several days.",
    )


def _minutes(value: Any) -> float:
    return float(as_minutes(pd.Series([value], dtype=object))[0]) if isinstance(value, str) else np.nan
