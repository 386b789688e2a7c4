"""Finds the cheapest place for a block in the sorties there are, now and then overlooking one."""

import math

from otala_geo.solvers.search.chance import uniform
from otala_geo.solvers.search.edits import km_into, way_at
from otala_geo.solvers.search.flights import apart_km, leg_km
from otala_geo.solvers.search.records import NONE, Problem, Record, State, Work, inner

Place = tuple[
    float, float, int, int, int
]  # its cost with and without the rebate, the sortie, the stop before, the way

_NEIGHBOURS = 20
_BLINK = 0.01  # the chance that a place is overlooked


@inner
def _shortest_way(
    problem: Problem,
    task: Record,
    airfield: int,
    tail: int,
    head: int,
    ends: tuple[float, float, float, float],
    limit_km: float,
) -> tuple[float, int]:
    """The shortest flight from `tail` over the block to `head`, and its way; NONE if over the limit."""
    flights, ways = problem.flights, problem.flights.ways
    x0, y0, x1, y1 = ends
    best_way = NONE
    for way in range(task.first, task.end):
        km = ways.length_km[way]
        if km >= limit_km:
            continue
        in_km = apart_km(x0, y0, ways.entry[way, 0], ways.entry[way, 1])
        on_km = apart_km(ways.exit[way, 0], ways.exit[way, 1], x1, y1)
        if km + in_km + on_km >= limit_km:
            continue
        km += leg_km(flights, airfield, tail, way)
        if km + on_km < limit_km:
            km += leg_km(flights, airfield, way, head)
            if km < limit_km:
                limit_km, best_way = km, way
    return limit_km, best_way


@inner
def _shortest_visit(
    problem: Problem, state: State, dials: Record, block: int, sortie: Record, limit_km: float, near: bool
) -> tuple[float, int, int]:
    """The least that a visit adds to a sortie, the stop before it and its way; no way if over the limit.

    A sortie that is not `near` can only take the block on its way out or home.
    """
    ways, home = problem.flights.ways, state.airfields[sortie.airfield]
    task, middle = problem.tasks[block, sortie.kind], problem.blocks[block]
    best_before = best_way = before = tail = NONE
    after, x0, y0 = sortie.first, home.x, home.y
    while True:
        head = way_at(state, after)
        x1, y1 = (home.x, home.y) if head == NONE else (ways.entry[head, 0], ways.entry[head, 1])
        skipped_km = km_into(state, sortie, after)
        through_km = apart_km(x0, y0, middle.x, middle.y) + apart_km(middle.x, middle.y, x1, y1)
        if through_km + task.core_km - skipped_km < limit_km and (dials.fill or uniform(dials) >= _BLINK):
            ends = (x0, y0, x1, y1)
            km, way = _shortest_way(problem, task, sortie.airfield, tail, head, ends, limit_km + skipped_km)
            if way != NONE:
                limit_km, best_before, best_way = km - skipped_km, before, way
        if after == NONE:
            return limit_km, best_before, best_way
        before = after if near else sortie.last
        tail, after = state.stops[before].way, state.stops[before].after
        x0, y0 = ways.exit[tail, 0], ways.exit[tail, 1]


@inner
def _affordable_km(
    state: State, dials: Record, kind: Record, sortie: Record, money: float, slack: float
) -> float:
    """How much longer a sortie may get for this money, within its range and its unit's hours."""
    km, free_km = money / kind.cost_per_km, max(kind.range_km - sortie.km, 0.0)
    if km > free_km:
        km = free_km + (money - free_km * kind.cost_per_km) / (kind.cost_per_km + dials.per_km_over)
    spare_hours = kind.max_hours - state.units[sortie.unit].hours
    if km * kind.hours_per_km > spare_hours:
        km = spare_hours / kind.hours_per_km
    return min(km, kind.range_km * (1 + slack) - sortie.km)


@inner
def cheapest_place(problem: Problem, state: State, work: Work, block: int, money: float) -> Place:
    """The best place for less than `money`. But for packing, only neighbours' sorties may break a limit."""
    dials = work.dials[0]
    dials.looks += 1
    best = (math.inf, math.inf, NONE, NONE, NONE)
    neighbours = min(_NEIGHBOURS, problem.near.shape[1])
    for turn in range(1, neighbours + state.tally[0].slots):
        index = state.stops[problem.near[block, turn]].sortie if turn < neighbours else turn - neighbours
        if index == NONE or work.looked_at[index] == dials.looks:
            continue
        work.looked_at[index] = dials.looks
        near = turn < neighbours or dials.packing > 0
        sortie, slack = state.sorties[index], dials.slack if near else 0.0
        kind, task = problem.kinds[sortie.kind], problem.tasks[block, sortie.kind]
        over_l = sortie.load_l + task.load_l - kind.hopper_l
        if (
            over_l > slack * kind.hopper_l
            or sortie.size == 0
            or sortie.product != problem.blocks[block].product
        ):
            continue
        fine = dials.per_litre_over * max(min(over_l, task.load_l), 0.0)
        rebate = dials.lean * kind.rebate_per_l * task.load_l
        limit_km = _affordable_km(state, dials, kind, sortie, min(best[0] + rebate, money) - fine, slack)
        if limit_km <= task.least_km and sortie.km < problem.flights.gap_km:
            continue
        km, before, way = _shortest_visit(problem, state, dials, block, sortie, limit_km, near)
        if way != NONE:
            over_km = max(sortie.km + km - kind.range_km, 0.0) - max(sortie.km - kind.range_km, 0.0)
            cost = fine + km * kind.cost_per_km + over_km * dials.per_km_over
            best = (cost - rebate, cost, index, before, way)
    return best
