"""Puts each queued block where it costs least, now and then overlooking a place."""

import math

from otala_geo.solvers.search.chance import below, uniform
from otala_geo.solvers.search.edits import free_unit, insert, km_into, open_sortie, touch, way_at
from otala_geo.solvers.search.flights import apart_km, leg_km
from otala_geo.solvers.search.records import NONE, Problem, Record, State, Work, inner

Place = tuple[float, int, int, int]  # what it costs, the sortie, the stop before, the way

_BLINK = 0.01  # the chance that a place is overlooked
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
def _shortest_visit(
    problem: Problem, state: State, dials: Record, block: int, sortie: Record, limit_km: float
) -> tuple[float, int, int]:
    """The least that a visit adds to a sortie, the stop before it and its way. No way if over the limit."""
    flights, ways = problem.flights, problem.flights.ways
    task, middle = problem.tasks[block, sortie.kind], problem.blocks[block]
    home = state.airfields[sortie.airfield]
    best_before = best_way = before = tail = NONE
    after, x0, y0 = sortie.first, home.x, home.y
    while True:
        head = way_at(state, after)
        x1, y1 = (home.x, home.y) if head == NONE else (ways.entry[head, 0], ways.entry[head, 1])
        skipped_km = km_into(state, sortie, after)
        through_km = apart_km(x0, y0, middle.x, middle.y) + apart_km(middle.x, middle.y, x1, y1)
        if through_km + task.core_km - skipped_km < limit_km and (dials.fill or uniform(dials) >= _BLINK):
            for way in range(task.first, task.end):
                km = ways.length_km[way] - skipped_km
                in_km = apart_km(x0, y0, ways.entry[way, 0], ways.entry[way, 1])
                on_km = apart_km(ways.exit[way, 0], ways.exit[way, 1], x1, y1)
                if km + in_km + on_km >= limit_km:
                    continue
                km += leg_km(flights, sortie.airfield, tail, way)
                if km + on_km < limit_km:
                    km += leg_km(flights, sortie.airfield, way, head)
                    if km < limit_km:
                        limit_km, best_before, best_way = km, before, way
        if after == NONE:
            return limit_km, best_before, best_way
        before, tail, x0, y0 = after, head, ways.exit[head, 0], ways.exit[head, 1]
        after = state.stops[after].after


@inner
def _affordable_km(state: State, dials: Record, kind: Record, sortie: Record, money: float) -> float:
    """How much longer a sortie may get for this money, within its range and its unit's hours."""
    km, free_km = money / kind.cost_per_km, max(kind.range_km - sortie.km, 0.0)
    if km > free_km:
        km = free_km + (money - free_km * kind.cost_per_km) / (kind.cost_per_km + dials.per_km_over)
    spare_hours = kind.max_hours - state.units[sortie.unit].hours
    if km * kind.hours_per_km > spare_hours:
        km = spare_hours / kind.hours_per_km
    return min(km, kind.range_km * (1 + dials.slack) - sortie.km)


@inner
def _cheapest_place(problem: Problem, state: State, dials: Record, block: int) -> Place:
    """The best place in the sorties there are. A neighbour's comes first: it rules out most others."""
    likely = 0
    for rank in range(problem.near.shape[1]):
        if state.stops[problem.near[block, rank]].sortie != NONE:
            likely = state.stops[problem.near[block, rank]].sortie
            break
    best = (math.inf, NONE, NONE, NONE)
    for turn in range(state.tally[0].slots):
        index = likely if turn == 0 else 0 if turn == likely else turn
        sortie = state.sorties[index]
        kind, task = problem.kinds[sortie.kind], problem.tasks[block, sortie.kind]
        over_l = sortie.load_l + task.load_l - kind.hopper_l
        fine = dials.per_litre_over * max(min(over_l, task.load_l), 0.0)
        if fine + task.least_km * kind.cost_per_km >= best[0] or over_l > dials.slack * kind.hopper_l:
            continue
        if sortie.size == 0 or sortie.product != problem.blocks[block].product:
            continue
        limit_km = _affordable_km(state, dials, kind, sortie, best[0] - fine)
        if limit_km <= task.least_km and sortie.km < problem.flights.gap_km:
            continue
        km, before, way = _shortest_visit(problem, state, dials, block, sortie, limit_km)
        if way != NONE:
            over_km = max(sortie.km + km - kind.range_km, 0.0) - max(sortie.km - kind.range_km, 0.0)
            best = (fine + km * kind.cost_per_km + over_km * dials.per_km_over, index, before, way)
    return best


@inner
def _cheapest_start(
    problem: Problem, state: State, dials: Record, block: int, limit: float
) -> tuple[int, int]:
    """The rank among the block's starts, and the unit, of a new sortie for less than `limit`; or NONE."""
    best_rank = best_unit = NONE
    for rank in range(problem.starts.shape[1]):
        start = problem.starts[block, rank]
        if start.price >= limit or (best_rank != NONE and not problem.layout[start.kind, start.airfield]):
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
def recreate(problem: Problem, state: State, work: Work) -> None:
    """Place the queued blocks. One that fits nowhere stays untreated."""
    dials = work.dials[0]
    _sort_queue(problem, work)
    fresh = not dials.fill and uniform(dials) < _FRESH_START
    for position in range(dials.removed):
        block = work.removed[position]
        cost, index, before, way = _cheapest_place(problem, state, dials, block)
        if fresh and position == 0:
            cost = max(cost, 2 * problem.starts[block, 0].price)
        rank, unit = _cheapest_start(problem, state, dials, block, cost)
        if rank != NONE:
            start = problem.starts[block, rank]
            index, before = open_sortie(problem, state, start, unit), NONE
            way = _way_alone(problem, block, start)
        if index != NONE:
            touch(work, index)
            insert(problem, state, block, index, before, way)
