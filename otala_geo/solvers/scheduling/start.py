"""Lays a routing out as waiting chains, from which the first timetable is built."""

from itertools import pairwise

import numpy as np

from otala_geo.graph.arcs import arcs_km
from otala_geo.graph.campaign import Campaign
from otala_geo.graph.model import Graph
from otala_geo.solvers.routing import Sortie
from otala_geo.solvers.scheduling.kernels.records import NONE, Job, Timetable, Workspace
from otala_geo.solvers.scheduling.order import in_working_order, nearest_first


def lay_out(
    graph: Graph, campaign: Campaign, sorties: tuple[Sortie, ...], job: Job, table: Timetable, work: Workspace
) -> None:
    """Each sortie becomes a chain that prefers its airfield and unit.

    Lots wait in the order of their windows.
    """
    turn = np.full(len(job.lots), np.inf)  # how far through its unit's work each lot is first flown
    shifts = in_working_order(graph, campaign, sorties)
    tour = np.argsort(nearest_first(graph.airfield_xy, np.array(campaign.upwind)))
    for shift, unit in zip(shifts, _units_for(job, shifts), strict=True):
        if unit != NONE:
            table.units["base"][unit] = shift[0].airfield
        for index, sortie in enumerate(shift):
            ways = np.array([way for way in sortie.ways if job.blocks["lot"][graph.ways.block[way]] != NONE])
            if not len(ways):
                continue
            blocks = graph.ways.block[ways]
            table.visits["way"][blocks] = ways
            table.visits["arc_km"][blocks[1:]] = arcs_km(graph.ways, graph.arcs, ways[:-1], ways[1:])
            for block, following in pairwise(blocks):
                table.visits["next"][block], table.visits["previous"][following] = following, block
            work.preferred[blocks[0]] = (unit, sortie.airfield, NONE)
            # Units that move go from airfield to airfield; the others all begin at once.
            stay = tour[sortie.airfield] if job.types["moves"][sortie.aircraft_type] else 0
            np.minimum.at(turn, job.blocks["lot"][blocks], stay + index / len(shift))
    stack_lots(work, np.lexsort((turn, job.lots["closes_s"])))


def stack_lots(work: Workspace, lots: np.ndarray) -> None:
    """Have these lots put in, the first first."""
    work.stack[: len(lots)] = lots[::-1]
    work.lots["waiting"][lots] = True
    work.step["waiting"], work.step["blink_rate"], work.step["looks_ahead"] = len(lots), 0.0, True


def _units_for(job: Job, shifts: list[list[Sortie]]) -> list[int]:
    """The campaign's unit for each of the routing's: one that stands at its airfield, or is free to."""
    chosen, free = [NONE] * len(shifts), ~job.types["moves"][job.units["aircraft_type"]]
    for standing in (True, False):
        for index, (first, *_) in enumerate(shifts):
            fits = free & (job.units["aircraft_type"] == first.aircraft_type)
            fits &= job.units["start_airfield"] == (first.airfield if standing else NONE)
            if chosen[index] == NONE and fits.any():
                chosen[index] = int(fits.argmax())
                free[chosen[index]] = False
    return chosen
