"""Says what became of each sortie of the previous plan, and why."""

from collections import defaultdict
from dataclasses import replace

import pandas as pd

from otala_geo.domain.aircraft import unit_label
from otala_geo.domain.plan import Plan
from otala_geo.export.content.clock import finish_of
from otala_geo.export.content.sorties import plan_code
from otala_geo.graph.builder.block_graph import BlockGraph
from otala_geo.graph.campaign import Campaign
from otala_geo.ingest.findings import counted, listed
from otala_geo.record.routes import ranges_of
from otala_geo.replan.earlier import Earlier, EarlierBlock, EarlierSortie
from otala_geo.replan.keeping import FLOWN, PARTLY_FLOWN, Kept
from otala_geo.replan.wishes import block_numbers, day_of
from otala_geo.solvers.solution import Solution

_SAME, _AFRESH = "unchanged", "planned afresh"
_PAYS = "that saves enough, or makes room for other work"


def with_changes(
    plan: Plan, earlier: Earlier, kept: Kept, block_graph: BlockGraph, campaign: Campaign, solution: Solution
) -> Plan:
    """With `changes` and `previous` in the summary."""
    judge, routes = _Judge(kept, block_graph, campaign, solution), defaultdict(set)
    next_day: dict[tuple[str, int], int] = {}
    disturbed = set()
    for sortie in earlier.sorties:
        what, why = judge.fate(sortie)
        routes[what, why].add(sortie.route_id)
        day = day_of(sortie, campaign.calendar)
        if (
            what != FLOWN
            and day is not None
            and next_day.setdefault(sortie.unit, day) == day
            and what != _SAME
        ):
            disturbed.add(sortie.unit)
    flown, same = (len(routes.pop((what, ""), ())) for what in (FLOWN, _SAME))
    changes = [
        f"The previous plan had {counted(len(earlier.sorties), 'sortie')}: "
        f"{flown:,} flown since, and {same:,} unchanged."
    ]
    if campaign.calendar.start is not None and (steady := sorted(set(next_day) - disturbed)):
        changes.append(
            f"These keep the sorties of their next day: {listed(unit_label(*unit) for unit in steady)}."
        )
    changes += [
        f"{what.capitalize()}, as {why}: {counted(len(ids), 'sortie')} ({_route_numbers(ids)})."
        for (what, why), ids in sorted(routes.items(), key=lambda item: -len(item[1]))
    ]
    sprayed_before = set(earlier.plan.passes["parcel_id"])
    if new := [name for name in plan.passes["parcel_id"].unique() if name not in sprayed_before]:
        changes.append(f"New in this plan: {counted(len(new), 'parcel')} ({listed(new)}).")
    before, finish = finish_of(earlier.plan), finish_of(plan)
    if before and finish and abs(finish - before) >= pd.Timedelta(minutes=1):
        changes.append(f"The finish moves from {before:%a %d %b, %H:%M} to {finish:%a %d %b, %H:%M}.")
    previous = {
        "plan": plan_code(earlier.plan),
        "sorties": len(earlier.sorties),
        "flown": flown,
        "unchanged": same,
    }
    return replace(plan, summary=plan.summary | {"changes": changes, "previous": previous})


def _route_numbers(ids: set[int]) -> str:
    runs = (f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in ranges_of(ids))
    return f"route{'s' * (len(ids) > 1)} {listed(runs)} of the previous plan"


class _Judge:
    def __init__(self, kept: Kept, block_graph: BlockGraph, campaign: Campaign, solution: Solution) -> None:
        self._graph, self._campaign, self._causes = block_graph.graph, campaign, kept.causes
        self._numbers = block_numbers(kept, block_graph)
        self._flown_in = {
            int(self._graph.ways.block[way]): (duty, sortie)
            for duty, sortie in solution.sorties()
            for way in sortie.ways
        }

    def fate(self, sortie: EarlierSortie) -> tuple[str, str]:
        """What happened to it, and why."""
        causes = [self._causes[block] for block in sortie.blocks if block in self._causes]
        if causes.count(FLOWN) == len(sortie.blocks):
            return FLOWN, ""
        if causes:
            return _AFRESH, next((cause for cause in causes if cause != FLOWN), PARTLY_FLOWN)
        if any(block not in self._numbers for block in sortie.blocks):
            return _AFRESH, "the loads no longer fit the aircraft or the hours"
        places = [self._flown_in.get(self._numbers[block]) for block in sortie.blocks]
        if None in places:
            return "left out", "the parcels' reasons say"
        flown = list(filter(None, places))
        day = day_of(sortie, self._campaign.calendar)
        if sortie.takeoff and self._campaign.calendar.start:
            days = [duty.day for duty, _ in flown]
            if day is None:
                return "moved to another day", "they were not flown on theirs"
            if max(days) > day:
                return "put off", self._why(sortie, "other work now takes their place")
            if min(days) < day:
                return "brought forward", self._why(sortie, "an earlier day now has room")
        if any((self._graph.aircraft_ids[duty.aircraft_type], duty.unit) != sortie.unit for duty, _ in flown):
            return "given to another aircraft", self._why(sortie)
        if any(self._graph.airfield_ids[own.airfield] != sortie.airfield_id for _, own in flown):
            return "flown from another airfield", self._why(sortie)
        if len({own for _, own in flown}) > 1 or len(flown[0][1].ways) != len(sortie.blocks):
            return "loaded with other blocks", self._why(sortie)
        return _SAME, ""

    def _why(self, sortie: EarlierSortie, otherwise: str = _PAYS) -> str:
        if sortie.airfield_id not in self._graph.airfield_ids:
            return "their airfield is no longer given"
        aircraft_type = self._graph.aircraft_ids.index(sortie.unit[0])
        barred = any(self._is_barred(block, aircraft_type) for block in sortie.blocks)
        return "the forecast, a window or the deadline rules out their time" if barred else otherwise

    def _is_barred(self, block: EarlierBlock, aircraft_type: int) -> bool:
        calendar, windows = self._campaign.calendar, self._campaign.windows
        if calendar.start is None or not hasattr(block.row, "start"):
            return False
        start_s, end_s = (
            t.timestamp() - calendar.start.timestamp() for t in (block.row.start, block.row.end)
        )
        spans_s = windows.spans_s[windows.of_block[aircraft_type, self._numbers[block]]]
        return (
            end_s > calendar.deadline_s or not ((spans_s[:, 0] <= start_s) & (end_s <= spans_s[:, 1])).any()
        )
