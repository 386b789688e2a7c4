"""Lays a routing, or the previous plan, out as waiting chains, from which the first timetable is built."""

from collections import Counter
from itertools import pairwise

import numpy as np

from otala_geo.graph.arcs import arcs_km
from otala_geo.graph.campaign import Campaign, PlannedSortie
from otala_geo.graph.model import Graph
from otala_geo.solvers.routing import Sortie
from otala_geo.solvers.scheduling.kernels.records import NONE, Job, Timetable, Workspace
from otala_geo.solvers.scheduling.order import in_working_order, nearest_first


def wishes_of(graph: Graph, campaign: Campaign, sorties: tuple[Sortie, ...]) -> tuple[PlannedSortie, ...]:
    """A routing's sorties, each unit's in working order. Those of a type that moves have no unit yet."""
    shifts = in_working_order(graph, campaign, sorties)
    return tuple(
        PlannedSortie(unit, None, sortie.airfield, sortie.ways)
        for shift, unit in zip(shifts, _units_for(campaign, shifts), strict=True)
        for sortie in shift
    )


def lay_out(
    graph: Graph, wishes: tuple[PlannedSortie, ...], job: Job, table: Timetable, work: Workspace
) -> None:
    """Each sortie becomes a chain that prefers its airfield and unit, and its day if that is to be kept.

    Lots wait in the order of their windows. Within that, those that are wanted on a certain day come first,
    and then each unit's in their order.
    """
    turn = np.full(len(job.lots), np.inf)
    upwind = np.array(job.rules[["upwind_x", "upwind_y"]][0].item())
    tour = np.argsort(nearest_first(graph.airfield_xy, upwind))
    totals, seen = Counter(wish.unit for wish in wishes), Counter[int | None]()
    for unit, _, airfield, all_ways in wishes:
        ways = np.array([way for way in all_ways if job.blocks["lot"][graph.ways.block[way]] != NONE])
        if not len(ways):
            continue
        blocks, moves = graph.ways.block[ways], job.types["moves"][graph.ways.aircraft_type[ways[0]]]
        table.visits["way"][blocks] = ways
        table.visits["arc_km"][blocks[1:]] = arcs_km(graph.ways, graph.arcs, ways[:-1], ways[1:])
        for block, following in pairwise(blocks):
            table.visits["next"][block], table.visits["previous"][following] = following, block
        first = job.blocks[blocks[0]]
        day = first["wanted_day"] if first["day_cost"] else NONE
        work.preferred[blocks[0]] = (NONE if unit is None else unit, airfield, day)
        if unit is not None and not moves and table.units["base"][unit] == NONE:
            table.units["base"][unit] = airfield
        seen[unit] += 1
        stay = tour[airfield] if moves and unit is None else 0  # such sorties go from airfield to airfield
        np.minimum.at(turn, job.blocks["lot"][blocks], stay + seen[unit] / (totals[unit] + 1))
    blocks = job.blocks[job.lot_blocks]
    haste = np.maximum.reduceat(
        (blocks["day_cost"] > 0) * 1 + (blocks["day_cost"] > blocks["unit_cost"]), job.lots["first_block"]
    )
    stack_lots(work, np.lexsort((turn, -haste, job.lots["closes_s"])))


def stack_lots(work: Workspace, lots: np.ndarray) -> None:
    """Have these lots put in, the first first."""
    work.stack[: len(lots)] = lots[::-1]
    work.lots["waiting"][lots] = True
    work.step["waiting"], work.step["blink_rate"], work.step["looks_ahead"] = len(lots), 0.0, True


def _units_for(campaign: Campaign, shifts: list[list[Sortie]]) -> list[int | None]:
    """The campaign's unit for each of the routing's: one that stands at its airfield, or is free to."""
    chosen: list[int | None] = [None] * len(shifts)
    types, _, starts = np.array(campaign.units).T
    free = ~campaign.moves.allowed[types]
    for standing in (True, False):
        for index, (first, *_) in enumerate(shifts):
            fits = free & (types == first.aircraft_type) & (starts == (first.airfield if standing else NONE))
            if chosen[index] is None and fits.any():
                chosen[index] = int(fits.argmax())
                free[fits.argmax()] = False
    return chosen
