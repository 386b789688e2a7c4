"""Puts each queued block where it costs least."""

import math

from otala_geo.solvers.search.chance import below, uniform
from otala_geo.solvers.search.edits import free_unit, insert, open_sortie, touch
from otala_geo.solvers.search.places import cheapest_place
from otala_geo.solvers.search.records import NONE, Problem, Record, State, Work, inner

# A type that is cheap over the blocks attracts them all, wherever its sorties go, though it fills up anyway.
# So in this share of steps, the sorties of dearer types get a rebate that about makes up the difference.
_LEANING = 0.75
_FRESH_START = 0.05  # the share of steps whose first block begins a new sortie whatever that costs
_PASS_OVER = 0.2  # the chance that a base is overlooked for a new sortie, so that dearer types get a turn


@inner
def _sort_queue(problem: Problem, work: Work) -> None:
    """At random, or the heaviest, the remotest or the nearest first."""
    dials = work.dials[0]
    rule = 4 if dials.fill else below(dials, 11)
    for count in range(dials.removed):
        block = work.removed[count]
        if rule < 4:
            key = uniform(dials)
        elif rule < 8:
            key = -float(problem.blocks[block].worth)
        else:
            key = problem.blocks[block].remote * (-1.0 if rule < 10 else 1.0)
        position = count
        while position > 0 and work.keys[position - 1] > key:
            work.keys[position], work.removed[position] = work.keys[position - 1], work.removed[position - 1]
            position -= 1
        work.keys[position], work.removed[position] = key, block


@inner
def _cheapest_start(
    problem: Problem, state: State, dials: Record, block: int, limit: float, desperate: bool
) -> tuple[int, int]:
    """The rank among the block's starts, and the unit, of a new sortie for less than `limit`; or NONE."""
    best_rank = best_unit = NONE
    for rank in range(problem.starts.shape[1]):
        start = problem.starts[block, rank]
        if start.cost >= limit or (start.last_resort and (best_rank != NONE or not desperate)):
            break
        unit = free_unit(state, problem.kinds[start.kind], start.airfield, start.km)
        if unit != NONE:
            best_rank, best_unit = rank, unit
            if dials.fill or uniform(dials) >= _PASS_OVER:
                break
    return best_rank, best_unit


@inner
def _way_alone(problem: Problem, block: int, start: Record) -> int:
    flights, task = problem.flights, problem.tasks[block, start.kind]
    best_km, best_way = math.inf, NONE
    for way in range(task.first, task.end):
        km = flights.out_km[start.airfield, way] + flights.home_km[start.airfield, way]
        if km + flights.ways.length_km[way] < best_km:
            best_km, best_way = km + flights.ways.length_km[way], way
    return best_way


@inner
def recreate(problem: Problem, state: State, work: Work, money: float) -> bool:
    """Place the queued blocks; one that fits nowhere stays untreated.

    Gives up, and returns False, as soon as it is clear that this takes more than `money`.
    """
    dials = work.dials[0]
    _sort_queue(problem, work)
    for position in range(dials.removed):
        money -= problem.blocks[work.removed[position]].least_cost
    dials.lean = 0.0 if dials.fill or uniform(dials) >= _LEANING else 0.6 + 0.7 * uniform(dials)
    fresh = not dials.fill and uniform(dials) < _FRESH_START
    for position in range(dials.removed):
        block = work.removed[position]
        money += problem.blocks[block].least_cost
        price, cost, index, before, way = cheapest_place(problem, state, work, block, money)
        limit = money if fresh and position == 0 else min(price, money)
        rank, unit = _cheapest_start(problem, state, dials, block, limit, index == NONE)
        if rank != NONE:
            start = problem.starts[block, rank]
            cost, index, before = start.cost, open_sortie(problem, state, start, unit), NONE
            way = _way_alone(problem, block, start)
        if index != NONE:
            touch(work, index)
            insert(problem, state, block, index, before, way)
            money -= cost
        elif money < math.inf:
            return False
    return True
