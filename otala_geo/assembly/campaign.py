"""What the summary says of the clock: the finish, the parcels that span days, and what would make all fit."""

import math
from collections import defaultdict
from datetime import time
from typing import Any

from otala_geo.assembly.times import iso_text
from otala_geo.domain.calendar import Calendar
from otala_geo.domain.site import Site
from otala_geo.graph.builder.block_graph import BlockGraph
from otala_geo.hours.limits import day_h
from otala_geo.ingest.findings import counted, listed
from otala_geo.settings import Settings
from otala_geo.solvers.solution import Obstacle, Shortfall, Solution

_ALLOWED = "--finish-parcels any allows it"
_TOO_LARGE = "one aircraft's day cannot hold it"
_NO_ROOM = "no one day has room for it within the limits"
_EDGES = "its edges lie beside no-spray zones and need different winds"
_QUARTER_HOUR_S = 900
_FINISH_MARGIN = 0.02  # of the working time: a run with another deadline does not find the very same plan


def clock_figures(
    solution: Solution, block_graph: BlockGraph, site: Site, calendar: Calendar, settings: Settings
) -> dict[str, Any]:
    """The keys that a timed plan's summary has."""
    if calendar.start is None:
        return {}
    sorties = solution.sorties()
    finish_s = max((sortie.landing_s for _, sortie in sorties), default=None)
    return {
        "finish": iso_text(calendar, finish_s),
        "finish_bound": iso_text(calendar, solution.finish_bound_s),
        "days": max((duty.day + 1 for duty, _ in sorties), default=0),
        "working_hours": calendar.working_s(finish_s or 0) / 3600,
        "bound_working_hours": calendar.working_s(solution.finish_bound_s or 0) / 3600,
        "overnight": _overnight(solution, block_graph, site, calendar, settings),
        "late": _late(solution, block_graph, site),
    }


def _late(solution: Solution, block_graph: BlockGraph, site: Site) -> list[str]:
    """The parcels that miss their window or the deadline."""
    for_time = (Obstacle.NO_HOURS, Obstacle.DEADLINE, Obstacle.WINDOW)
    blocks = (block_graph.blocks[index] for index, why in solution.obstacles.items() if why in for_time)
    return (
        site.parcels["parcel_id"].iloc[sorted({p for block in blocks for p in block.patch.parcels})].tolist()
    )


def _overnight(
    solution: Solution, block_graph: BlockGraph, site: Site, calendar: Calendar, settings: Settings
) -> dict[str, str]:
    """The cause for each parcel that is sprayed on several days."""
    days, parts = defaultdict[int, set[int]](set), defaultdict[int, set[int]](set)
    busy_s = defaultdict[int, float](float)
    for duty, sortie in solution.sorties():
        for parcel in {parcel for way in sortie.ways for parcel in block_graph.block_of(way).patch.parcels}:
            turnaround_s = 60 * site.fleet[duty.aircraft_type].turnaround_min if days[parcel] else 0
            busy_s[parcel] += sortie.landing_s - sortie.takeoff_s + turnaround_s
            days[parcel].add(duty.day)
        for patch in (block_graph.block_of(way).patch for way in sortie.ways):
            for parcel in patch.parcels:
                parts[parcel].add(patch.edge_part)

    def cause(parcel: int) -> str:
        if len(parts[parcel]) > 1:
            return _EDGES
        if busy_s[parcel] > 3600 * min(day_h(calendar), 24):
            return _TOO_LARGE
        return _ALLOWED if settings.finish_parcels == "any" else _NO_ROOM

    ids = site.parcels["parcel_id"].to_numpy()
    return {ids[parcel]: cause(parcel) for parcel in sorted(days) if len(days[parcel]) > 1}


def clock_notes(
    solution: Solution, overnight: dict[str, str], site: Site, calendar: Calendar, settings: Settings
) -> list[str]:
    notes = []
    if calendar.start is not None and calendar.start.time() == time.min and settings.hours_a_day < 24:
        notes.append(f"Flying begins at midnight. For another hour, give it: {calendar.start.date()}T06:00.")
    by_cause = defaultdict(list)
    for parcel_id, cause in overnight.items():
        by_cause[cause].append(parcel_id)
    notes += [
        f"{counted(len(ids), 'parcel')} ({listed(ids)}) {'is' if len(ids) == 1 else 'are each'} sprayed on "
        f"more than one day, as {cause}."
        for cause, ids in by_cause.items()
    ]
    if solution.shortfall:
        notes.append(f"Not all the work fits. {cure(solution.shortfall, site, calendar)}")
    return notes


def cure(shortfall: Shortfall, site: Site, calendar: Calendar) -> str:
    """A sentence on what would make the work fit."""
    cures = []
    if shortfall.finish_s is not None:
        finish_s = shortfall.finish_s + _FINISH_MARGIN * calendar.working_s(shortfall.finish_s)
        deadline = calendar.moment(math.ceil(finish_s / _QUARTER_HOUR_S) * _QUARTER_HOUR_S)
        cures.append(
            f"this fleet can finish by {deadline.isoformat(timespec='minutes')}: give that as the --deadline"
        )
    if shortfall.more_units:
        cures.append(f"add about {shortfall.more_units:,} more of {site.fleet[shortfall.aircraft_type].id}")
    text = ", or ".join(cures) or "widen the parcels' windows, or give more --daily-hours"
    return f"{text[0].upper()}{text[1:]}."
