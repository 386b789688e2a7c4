"""Tells the scheduler which unit flew each kept block in the previous plan, and on which day."""

from dataclasses import replace

import numpy as np

from otala_geo.domain.calendar import Calendar
from otala_geo.domain.site import Site
from otala_geo.graph.builder.block_graph import BlockGraph
from otala_geo.graph.campaign import Campaign, PlannedSortie
from otala_geo.replan.earlier import Earlier, EarlierBlock, EarlierSortie
from otala_geo.replan.keeping import Kept


def block_numbers(kept: Kept, block_graph: BlockGraph) -> dict[EarlierBlock, int]:
    """G's number for each kept block, but for those that no longer fitted a sortie and were cut."""
    numbers = {block.patch: index for index, block in enumerate(block_graph.blocks)}
    return {block: numbers[laid.patch] for block, laid in kept.patches.items() if laid.patch in numbers}


def day_of(sortie: EarlierSortie, calendar: Calendar) -> int | None:
    """None if it has passed, or only one of the two plans has a clock."""
    if sortie.takeoff is None or calendar.start is None:
        return 0 if sortie.takeoff is calendar.start else None
    if sortie.takeoff.astimezone(calendar.start.tzinfo).date() == calendar.start.date():
        return 0  # also where the new plan starts later in the day
    day = calendar.day_at(int(sortie.takeoff.timestamp() - calendar.start.timestamp()))
    return day if 0 <= day < calendar.days else None


def with_wishes(
    campaign: Campaign, earlier: Earlier, kept: Kept, block_graph: BlockGraph, site: Site
) -> Campaign:
    graph, numbers = block_graph.graph, block_numbers(kept, block_graph)
    units = {(site.fleet[unit.aircraft_type].id, unit.number): i for i, unit in enumerate(campaign.units)}
    wishes = []
    for sortie in earlier.sorties:
        blocks = [block for block in sortie.blocks if block in numbers]
        if not blocks or sortie.airfield_id not in graph.airfield_ids:
            continue
        first, ways = graph.ways.first[graph.aircraft_ids.index(sortie.unit[0])], []
        for block in blocks:
            own = np.arange(first[numbers[block]], first[numbers[block] + 1])
            ends_km = np.stack([graph.ways.entry[own, :2], graph.ways.exit[own, :2]], axis=1)
            off_km = np.linalg.norm(ends_km - [block.ends[0, 0] / 1000, block.ends[-1, 1] / 1000], axis=2)
            ways += own[np.argsort(off_km.sum(axis=1))[:1]].tolist()
        if ways:
            airfield, day = graph.airfield_ids.index(sortie.airfield_id), day_of(sortie, campaign.calendar)
            wishes.append(PlannedSortie(units.get(sortie.unit), day, airfield, tuple(ways)))
    return replace(campaign, previous=tuple(wishes))
