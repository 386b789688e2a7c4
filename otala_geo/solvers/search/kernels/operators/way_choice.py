"""Chooses the best ways for a sortie whose order of blocks is given.

It is a shortest path through layers, one for each stop with a node for each way, by dynamic programming.
"""

import math

from otala_geo.compiled import inner
from otala_geo.solvers.search.kernels.edits import lengthen
from otala_geo.solvers.search.kernels.flights import between_km
from otala_geo.solvers.search.kernels.problem import Problem
from otala_geo.solvers.search.kernels.records import NONE, SortieRecord, State, Workspace


@inner
def choose_ways(problem: Problem, state: State, work: Workspace, sortie: SortieRecord) -> None:
    """Give the sortie the ways that make it shortest, and measure its length and load afresh."""
    flights, aircraft_type = problem.flights, sortie.aircraft_type
    block, sortie.load_l = sortie.first, 0.0
    while block != NONE:
        _fill_layer(problem, work, sortie, state.stops[block].before, block)
        sortie.load_l += problem.visits[block, aircraft_type].load_l
        block = state.stops[block].after

    block, visit = sortie.last, problem.visits[sortie.last, aircraft_type]
    best_km, way = math.inf, NONE
    for last in range(visit.first_way, visit.end_way):
        home_km = min(flights.home_km[sortie.airfield, last], flights.missing_km)
        km = work.shortest_km[block, last - visit.first_way] + home_km
        if km < best_km:
            best_km, way, sortie.home_km = km, last, home_km
    lengthen(state, problem.types[aircraft_type], sortie, best_km - sortie.km)

    while block != NONE:  # trace the path back from the last stop
        stop, column = state.stops[block], way - problem.visits[block, aircraft_type].first_way
        stop.way = way
        stop.arrival_km = work.shortest_km[block, column] - flights.ways.length_km[way]
        block, way = stop.before, work.previous_way[block, column]
        if block != NONE:
            stop.arrival_km -= work.shortest_km[block, way - problem.visits[block, aircraft_type].first_way]


@inner
def _fill_layer(problem: Problem, work: Workspace, sortie: SortieRecord, before: int, block: int) -> None:
    """Fill the block's rows of `shortest_km` and `previous_way` from those of the stop before it."""
    flights, visit = problem.flights, problem.visits[block, sortie.aircraft_type]
    for way in range(visit.first_way, visit.end_way):
        best_km, best_tail = math.inf, NONE
        if before == NONE:
            best_km = min(flights.out_km[sortie.airfield, way], flights.missing_km)
        else:
            previous = problem.visits[before, sortie.aircraft_type]
            for tail in range(previous.first_way, previous.end_way):
                km = work.shortest_km[before, tail - previous.first_way]
                if km < best_km:
                    km += between_km(flights, tail, way)
                    if km < best_km:
                        best_km, best_tail = km, tail
        work.shortest_km[block, way - visit.first_way] = best_km + flights.ways.length_km[way]
        work.previous_way[block, way - visit.first_way] = best_tail
