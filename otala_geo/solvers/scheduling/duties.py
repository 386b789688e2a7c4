"""Reads the duties off a timetable, or off a routing that needs no scheduling."""

from itertools import groupby
from operator import itemgetter

from otala_geo.graph.campaign import Campaign
from otala_geo.graph.model import Graph
from otala_geo.solvers.routing import Sortie
from otala_geo.solvers.scheduling.kernels.records import NONE, Timetable
from otala_geo.solvers.scheduling.order import in_working_order
from otala_geo.solvers.solution import Duty, Move, TimedSortie


def duties_in_order(graph: Graph, campaign: Campaign, sorties: tuple[Sortie, ...]) -> tuple[Duty, ...]:
    """One for each unit of a routing, with no times."""
    return tuple(
        Duty(
            shift[0].aircraft_type,
            shift[0].unit,
            day=0,
            steps=tuple(TimedSortie(s.airfield, s.ways, 0, 0, ((0, 0),) * len(s.ways)) for s in shift),
        )
        for shift in in_working_order(graph, campaign, sorties)
    )


def duties_of(campaign: Campaign, table: Timetable) -> tuple[Duty, ...]:
    duties = []
    for unit, index in zip(campaign.units, table.units["first"], strict=True):
        steps: list[tuple[int, TimedSortie | Move]] = []
        while index != NONE:
            sortie, move = table.sorties[index], table.departures[2 * index + 1]
            if move["airfield"] != NONE:
                start_s = int(move["start_s"])
                step = Move(int(move["airfield"]), int(sortie["airfield"]), start_s, int(move["end_s"]))
                steps.append((campaign.calendar.day_at(start_s), step))
            steps.append((int(sortie["day"]), _sortie(table, index)))
            index = sortie["next"]
        duties += [
            Duty(unit.aircraft_type, unit.number, day, tuple(step for _, step in own))
            for day, own in groupby(steps, key=itemgetter(0))
        ]
    return tuple(duties)


def _sortie(table: Timetable, index: int) -> TimedSortie:
    flight, visits, block = table.departures[2 * index], [], table.sorties["first_block"][index]
    while block != NONE:
        visits.append(table.visits[block])
        block = visits[-1]["next"]
    takeoff_s = int(flight["start_s"])
    return TimedSortie(
        airfield=int(flight["airfield"]),
        ways=tuple(int(visit["way"]) for visit in visits),
        takeoff_s=takeoff_s,
        landing_s=int(flight["end_s"]),
        over_blocks_s=tuple((takeoff_s + int(v["entry_s"]), takeoff_s + int(v["exit_s"])) for v in visits),
    )
