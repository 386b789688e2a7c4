"""Rules on when aircraft may be under way: the daily hours, the deadline and daylight."""

from collections.abc import Iterator

import pandas as pd

from otala_geo.check.faults import BLOCK, report, report_all
from otala_geo.check.form.timing import INSTANT_MIN, Timing, local_text
from otala_geo.check.measures import sun
from otala_geo.check.measures.days import LOW_HORIZON_DEG, daily_hours
from otala_geo.check.measures.departures import departures
from otala_geo.check.measures.ellipsoid import Ellipsoid
from otala_geo.check.measures.plane import Points, ends_of, points_of
from otala_geo.domain.plan import Plan


def check_hours(plan: Plan, timing: Timing) -> Iterator[str]:
    steps, zone = departures(plan), timing.start.tzinfo
    outside = steps[~daily_hours(plan, timing).hold(steps["start"].to_numpy(), steps["end"].to_numpy())]
    yield from report_all(
        outside,
        f"{{name}} lasts from {{begins}} to {{ends}}, but flying is for {timing.daily_hours:g} hours from "
        f"{timing.start:%H:%M} each day, beginning on {timing.start:%Y-%m-%d}.",
        begins=[local_text(time_min, zone) for time_min in outside["start"]],
        ends=[local_text(time_min, zone) for time_min in outside["end"]],
    )
    yield from report(
        steps,
        steps["end"] > timing.deadline_min + INSTANT_MIN,
        f"{{name}} ends after the deadline, {local_text(timing.deadline_min, zone)}.",
    )


def check_daylight(plan: Plan, timing: Timing) -> Iterator[str]:
    if not timing.daylight:
        return
    steps, airfields = departures(plan), plan.airfields.set_index("airfield_id").geometry
    # A move needs daylight at both its airfields.
    steps = pd.concat([steps.assign(place=steps[column]) for column in ("from_id", "to_id")])
    steps = steps.sort_index().drop_duplicates(["name", "place"])
    places = points_of(airfields.loc[steps["place"]].to_numpy())[0]
    yield from _check_sun(plan, steps, places, "{name} is under way while the sun is down at {place}.")

    passes = plan.passes.drop_duplicates("block_id")
    blocks = plan.blocks.set_index("block_id").loc[passes["block_id"]].reset_index()
    yield from _check_sun(plan, blocks, ends_of(passes)[0], BLOCK + "is sprayed while the sun is down.")


def _check_sun(plan: Plan, rows: pd.DataFrame, places: Points, sentence: str) -> Iterator[str]:
    longitude, latitude = Ellipsoid(plan.parcels.crs).degrees(places)
    lowest_deg = sun.lowest_deg(rows["start"].to_numpy(), rows["end"].to_numpy(), longitude, latitude)
    yield from report(rows, lowest_deg < LOW_HORIZON_DEG, sentence)
