"""Rules between units: take-offs from one airfield, its bays, and separation in the air."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from otala_geo.check.faults import report, report_all
from otala_geo.check.form.timing import INSTANT_MIN, SLACK_MIN, Timing
from otala_geo.check.measures.blocks import working_lines
from otala_geo.check.measures.days import HIGH_HORIZON_DEG, flying_hours
from otala_geo.check.measures.departures import departures
from otala_geo.check.measures.ranges import expand
from otala_geo.domain.plan import Plan

_TAKEOFFS_APART_MIN = 1.0
_LEAST_SEPARATION_M = 30.0  # where none is given
_SEPARATION_SLACK_M = 1.0  # a chord cuts inside the curve that is flown
_ROUTES_AT_ONCE = 200


def check_takeoffs(plan: Plan, timing: Timing) -> Iterator[str]:
    takeoffs = departures(plan).query("mode == 'air'").sort_values("start", kind="stable")
    apart_min = takeoffs.groupby("from_id")["start"].diff()
    yield from report(
        takeoffs,
        apart_min < _TAKEOFFS_APART_MIN - INSTANT_MIN,
        "{name} takes off from {from_id} only {apart_s:.0f} s after another take-off. They must be a minute "
        "apart.",
        apart_s=60 * apart_min,
    )


def check_bays(plan: Plan, timing: Timing) -> Iterator[str]:
    """A turnaround takes a bay just before the unit leaves, unless it can be over before flying begins."""
    if np.isinf(plan.airfields["bays"]).all():
        return
    steps = departures(plan)
    steps["bays"] = steps["from_id"].map(plan.airfields.set_index("airfield_id")["bays"])
    steps = steps[
        (steps["after"] == "sortie") & (steps["turnaround_min"] > SLACK_MIN) & (steps["bays"] < np.inf)
    ]
    hours = flying_hours(plan, timing, HIGH_HORIZON_DEG)
    steps = steps[hours.hold(steps["ready"].to_numpy() - SLACK_MIN, steps["start"].to_numpy())]
    entering = steps.assign(time=steps["start"] - steps["turnaround_min"] + SLACK_MIN, change=1)
    events = pd.concat([steps.assign(time=steps["start"], change=-1), entering]).sort_values("time")
    events["taken"] = events.groupby("from_id")["change"].cumsum()
    yield from report(
        events,
        (events["change"] > 0) & (events["taken"] > events["bays"]),
        "{name} follows a turnaround at {from_id} that makes {taken} at once, but there are bays for "
        "{bays:g}.",
    )


def check_separation(plan: Plan, timing: Timing) -> Iterator[str]:
    if timing.separation_m == 0 or len(plan.routes) < 2:
        return
    order = np.argsort(plan.routes["takeoff"].to_numpy(), kind="stable")
    routes, lines = plan.routes.iloc[order], working_lines(plan)[order]
    own_m = np.maximum(2 * routes["turn_radius_m"].to_numpy(), _LEAST_SEPARATION_M)
    if timing.separation_m is not None:
        own_m[:] = timing.separation_m
    unit, bounds = routes.groupby(["aircraft_id", "unit"]).ngroup().to_numpy(), shapely.bounds(lines)
    # A route shares the air with each later one that takes off before it lands.
    landed = np.searchsorted(routes["takeoff"], routes["landing"] - INSTANT_MIN)
    pairs = []
    for lot in np.array_split(np.arange(len(routes)), 1 + len(routes) // _ROUTES_AT_ONCE):
        row, other = expand(lot + 1, np.maximum(landed[lot], lot + 1))
        one = lot[row]
        reach_m = np.maximum(own_m[one], own_m[other]) - _SEPARATION_SLACK_M
        box_gap_m = np.maximum(bounds[one, :2] - bounds[other, 2:], bounds[other, :2] - bounds[one, 2:])
        near = (unit[one] != unit[other]) & (box_gap_m.max(axis=1) <= reach_m)
        one, other = one[near], other[near]
        shapely.prepare(lines[one])
        close = shapely.dwithin(lines[one], lines[other], reach_m[near])
        shapely.destroy_prepared(lines[one])
        pairs.append([one[close], other[close]])
    one, other = np.concatenate(pairs, axis=1)
    yield from report_all(
        routes.iloc[one],
        "Routes {route_id} and {other_id} are in the air together, and their passes and turns come within "
        "{needed_m:,.0f} m of each other.",
        other_id=routes["route_id"].to_numpy()[other],
        needed_m=np.maximum(own_m[one], own_m[other]),
    )
