"""Lays a routing, or the previous plan, out as waiting chains, from which the first timetable is built."""

from collections import Counter
from itertools import chain, pairwise
from typing import Any

import numpy as np

from otala_geo.graph.arcs import arcs_km
from otala_geo.graph.campaign import Campaign, PlannedSortie
from otala_geo.graph.model import Graph
from otala_geo.performance.rates import unit_hours
from otala_geo.solvers.routing import Sortie, sortie_km
from otala_geo.solvers.scheduling.kernels.records import NONE, Job, Timetable, Workspace
from otala_geo.solvers.scheduling.order import in_working_order
from otala_geo.solvers.scheduling.tours import dealt


def wishes_of(graph: Graph, campaign: Campaign, sorties: tuple[Sortie, ...]) -> tuple[PlannedSortie, ...]:
    """A routing's sorties, each unit's in working order.

    A type with more shifts than units tours its bases.
    """
    shifts, wishes = in_working_order(graph, campaign, sorties), []
    for aircraft_type in range(len(graph.aircraft_ids)):
        own = [shift for shift in shifts if shift[0].aircraft_type == aircraft_type]
        units = {
            i: unit.start_airfield
            for i, unit in enumerate(campaign.units)
            if unit.aircraft_type == aircraft_type
        }
        standing = any(start != NONE for start in units.values())
        if campaign.moves.allowed[aircraft_type] and own and units and (standing or len(own) > len(units)):
            by_unit = zip(
                units, _tours(graph, campaign, list(chain(*own)), list(units.values())), strict=True
            )
        else:
            by_unit = zip(_units_for(units, own), own, strict=True)
        wishes += [PlannedSortie(unit, None, s.airfield, s.ways) for unit, shift in by_unit for s in shift]
    return tuple(wishes)


def _tours(graph: Graph, campaign: Campaign, sorties: list[Sortie], starts: list[int]) -> list[list[Sortie]]:
    aircraft_type = sorties[0].aircraft_type
    hours = unit_hours(graph.fleet.rates[aircraft_type], np.array([sortie_km(graph, s) for s in sorties]), 1)
    airfields = np.array([sortie.airfield for sortie in sorties])
    return [
        [sorties[i] for i in own] for own in dealt(airfields, hours, campaign.moves.km[aircraft_type], starts)
    ]


def lay_out(
    graph: Graph, wishes: tuple[PlannedSortie, ...], job: Job, table: Timetable, work: Workspace
) -> None:
    """Each sortie becomes a chain that prefers its airfield and unit, and its day if that is to be kept.

    Lots wait in the order of their windows. Within that, those that are wanted on a certain day come first,
    and then each unit's in their order.
    """
    turn = np.full(len(job.lots), np.inf)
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
        np.minimum.at(turn, job.blocks["lot"][blocks], seen[unit] / (totals[unit] + 1))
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


def _units_for(starts: dict[int, int], shifts: list[list[Sortie]]) -> list[Any]:
    """A unit for each shift, or None: one that stands at its airfield, or is free to. `starts` is by unit."""
    chosen: list[int | None] = [None] * len(shifts)
    free = dict(starts)
    for standing in (True, False):
        for index, (first, *_) in enumerate(shifts):
            fitting = [
                unit for unit, start in free.items() if start == (first.airfield if standing else NONE)
            ]
            if chosen[index] is None and fitting:
                chosen[index] = fitting[0]
                del free[fitting[0]]
    return chosen
