"""Rules on the order of events: a unit does one thing at a time, and a block is sprayed as it is reached."""

from collections.abc import Iterator

import numpy as np

from otala_geo.check.faults import BLOCK, differs, report, report_all
from otala_geo.check.form.timing import INSTANT_MIN, SLACK_MIN, Timing, local_text
from otala_geo.check.measures.departures import departures
from otala_geo.domain.plan import Plan

_CHORD_SHARE = 0.0015  # of the time flown: turns are drawn a little shorter than they are


def check_times(plan: Plan) -> Iterator[str]:
    """These rules bind the timed plans of release 1 too."""
    if plan.routes["takeoff"].isna().all() or plan.routes["landing"].isna().all():
        return
    steps = departures(plan)
    is_sortie = steps["step"] == "sortie"
    yield from report(
        steps,
        differs(steps["end"] - steps["start"], steps["minutes"], SLACK_MIN),
        "{name} takes {minutes:,.1f} minutes, which its {ends} times do not show.",
        ends=np.where(is_sortie, "take-off and landing", "start and end"),
    )
    early_min = steps["ready"] - steps["start"]
    unfinished = np.select(
        [steps["after"] == "move", early_min <= steps["rinse_min"] + SLACK_MIN],
        ["ended its move", "been rinsed of its last product"],
        "landed and been turned round",
    )
    yield from report(
        steps,
        early_min > SLACK_MIN,
        "{name} {leaves} before unit {unit} of {aircraft_id} has {unfinished}.",
        leaves=np.where(is_sortie, "takes off", "starts"),
        unfinished=unfinished,
    )


def check_block_times(plan: Plan, timing: Timing) -> Iterator[str]:
    blocks = plan.blocks
    takeoff = blocks["route_id"].map(plan.routes.set_index("route_id")["takeoff"])
    for column in ("start", "end"):
        stated_min, due_min = blocks[column] - takeoff, blocks[f"{column}_due"] - takeoff
        yield from report(
            blocks,
            np.abs(stated_min - due_min) > SLACK_MIN + _CHORD_SHARE * due_min,
            BLOCK + f"is said to {column} {{stated_min:,.1f}} minutes after the take-off, but the aircraft "
            "is there after {due_min:,.1f}.",
            stated_min=stated_min,
            due_min=due_min,
        )


def check_windows(plan: Plan, timing: Timing) -> Iterator[str]:
    if plan.parcel_rules.empty:
        return
    visits = plan.passes[["block_id", "parcel_id"]].drop_duplicates()
    visits = visits.merge(plan.parcel_rules, on="parcel_id").merge(plan.blocks, on="block_id")
    for broken, column, sentence in (
        (visits["start"] < visits["earliest"] - INSTANT_MIN, "earliest", "starts before {limit}"),
        (visits["end"] > visits["latest"] + INSTANT_MIN, "latest", "ends after {limit}"),
    ):
        yield from report_all(
            visits[broken],
            BLOCK + sentence + f", the {column} time for parcel {{parcel_id}}.",
            limit=[local_text(time_min, timing.start.tzinfo) for time_min in visits[column][broken]],
        )
