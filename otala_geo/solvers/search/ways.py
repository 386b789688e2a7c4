"""Chooses the ways of a sortie whose order is given, by dynamic programming."""

import math

from otala_geo.solvers.search.edits import lengthen
from otala_geo.solvers.search.flights import between_km
from otala_geo.solvers.search.records import NONE, Problem, Record, State, Work, inner


@inner
def _reach(problem: Problem, work: Work, sortie: Record, before: int, block: int) -> None:
    """Fill the block's row of the table from that of the stop before it."""
    flights = problem.flights
    task, previous = problem.tasks[block, sortie.kind], problem.tasks[before, sortie.kind]
    for way in range(task.first, task.end):
        best_km, best_tail = math.inf, NONE
        if before == NONE:
            best_km = min(flights.out_km[sortie.airfield, way], flights.gap_km)
        else:
            for tail in range(previous.first, previous.end):
                km = work.reach_km[before, tail - previous.first]
                if km < best_km:
                    km += between_km(flights, tail, way)
                    if km < best_km:
                        best_km, best_tail = km, tail
        work.reach_km[block, way - task.first] = best_km + flights.ways.length_km[way]
        work.came_from[block, way - task.first] = best_tail


@inner
def choose_ways(problem: Problem, state: State, work: Work, sortie: Record) -> None:
    """Give the sortie its shortest ways, and measure it afresh."""
    flights = problem.flights
    block, sortie.load_l = sortie.first, 0.0
    while block != NONE:
        _reach(problem, work, sortie, state.stops[block].before, block)
        sortie.load_l += problem.tasks[block, sortie.kind].load_l
        block = state.stops[block].after

    block, task = sortie.last, problem.tasks[sortie.last, sortie.kind]
    best_km, way = math.inf, NONE
    for last in range(task.first, task.end):
        home_km = min(flights.home_km[sortie.airfield, last], flights.gap_km)
        if work.reach_km[block, last - task.first] + home_km < best_km:
            best_km, way, sortie.home_km = work.reach_km[block, last - task.first] + home_km, last, home_km
    lengthen(state, problem.kinds[sortie.kind], sortie, best_km - sortie.km)

    while block != NONE:
        stop, column = state.stops[block], way - problem.tasks[block, sortie.kind].first
        stop.way = way
        stop.arc_km = work.reach_km[block, column] - flights.ways.length_km[way]
        block, way = stop.before, work.came_from[block, column]
        if block != NONE:
            stop.arc_km -= work.reach_km[block, way - problem.tasks[block, sortie.kind].first]
