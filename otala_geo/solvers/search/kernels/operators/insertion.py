"""Finds where a block adds the least cost to the existing sorties. It changes no sortie.

There are three nested loops: over sorties (`best_insertion`), over the positions in a sortie
(`_best_position`), and over the block's ways (`_best_way`). The best so far is handed down as a limit in
kilometres. Straight lines rule out most positions and ways, before any turn-limited flight is computed.
"""

import math
from typing import NamedTuple

from otala_geo.compiled import inline, inner
from otala_geo.performance.rates import km_costing, km_within, leg_cost, leg_hours
from otala_geo.solvers.search.kernels.edits import arrival_km, way_at
from otala_geo.solvers.search.kernels.flights import leg_km, straight_km
from otala_geo.solvers.search.kernels.problem import Problem, TypeRecord, VisitRecord
from otala_geo.solvers.search.kernels.records import NONE, Penalties, SortieRecord, State, Workspace
from otala_geo.solvers.search.kernels.rng import uniform

_NEIGHBOURS = 28  # a sortie is near if it flies one of this many nearest blocks
_BLINK = 0.01  # SISR's blink rate: the chance that a position is skipped, which varies the outcome


class Insertion(NamedTuple):
    score: float  # what insertions are compared by: the cost less the discount
    cost: float  # what it adds, with the penalties for any excess
    sortie: int  # NONE if there is no insertion
    before: int  # the stop that the block follows, or NONE if it comes first
    way: int


@inner
def best_insertion(
    problem: Problem,
    state: State,
    work: Workspace,
    block: int,
    max_cost: float,
    discount: float,
    everywhere: bool,
) -> Insertion:
    """The insertion of least score among those that cost less than `max_cost`.

    Near sorties are tried first, at every position, and may exceed their hopper or range for a penalty.
    With `everywhere`, all others are then tried at their two ends, within their limits. While
    `Parameters.packing`, they count as near. `discount` is the share of a type's surcharge that the score
    leaves out, so that the cheapest type does not attract every block (see `recreate`).
    """
    parameters, penalties = work.parameters[0], work.penalties[0]
    best = Insertion(math.inf, math.inf, NONE, NONE, NONE)
    near_count, count = _list_sorties(problem, state, work, block, everywhere)
    for rank in range(count):
        index, near = work.listed[rank], rank < near_count or parameters.packing
        max_excess = parameters.max_excess if near else 0.0
        sortie = state.sorties[index]
        aircraft, visit = problem.types[sortie.aircraft_type], problem.visits[block, sortie.aircraft_type]
        excess_l = sortie.load_l + visit.load_l - aircraft.hopper_l
        # The block pays only for the excess that it adds: the sortie may be overloaded already.
        load_penalty = penalties.per_excess_l * max(min(excess_l, visit.load_l), 0.0)
        discounted = discount * aircraft.surcharge_per_l * visit.load_l

        max_flying_cost = min(best.score + discounted, max_cost) - load_penalty
        limit_km = _most_added_km(state, penalties, aircraft, sortie, max_flying_cost, max_excess)
        # A sortie with a missing arc is tried regardless: the block may bridge it, and so shorten it.
        if limit_km <= visit.least_km and sortie.km < problem.flights.missing_km:
            continue
        km, before, way = _best_position(problem, state, work, block, sortie, limit_km, near)
        if way != NONE:
            excess_km = max(sortie.km + km - aircraft.range_km, 0.0) - max(sortie.km - aircraft.range_km, 0.0)
            cost = load_penalty + leg_cost(aircraft.rates, km) + excess_km * penalties.per_excess_km
            best = Insertion(cost - discounted, cost, index, before, way)
    return best


@inner
def _list_sorties(
    problem: Problem, state: State, work: Workspace, block: int, everywhere: bool
) -> tuple[int, int]:
    """Put the sorties that have room into `work.listed`. Returns how many are near, and how many in all.

    The near ones come first. Each loop writes every sortie to the next free place, and moves on from that
    place only if the sortie is wanted. This avoids branches that the processor could not predict.
    """
    parameters, counts = work.parameters[0], work.counts[0]
    listed, last_tried, stops, neighbours = work.listed, work.last_tried, state.stops, problem.neighbours
    counts.insertions += 1
    insertion, found, near_count = counts.insertions, 0, 0
    # An untreated neighbour's sortie is NONE, which indexes the spare last entry. Marking that skips them.
    last_tried[NONE] = insertion
    for rank in range(1, min(_NEIGHBOURS, neighbours.shape[1])):
        listed[found] = index = stops[neighbours[block, rank]].sortie
        found += last_tried[index] != insertion
        last_tried[index] = insertion
    for rank in range(found):
        listed[near_count] = index = listed[rank]
        near_count += _has_room(problem, state.sorties[index], block, parameters.max_excess)
    count, max_excess = near_count, parameters.max_excess if parameters.packing else 0.0
    for index in range(state.totals[0].end_sortie if everywhere else 0):
        listed[count] = index
        count += (last_tried[index] != insertion) & _has_room(
            problem, state.sorties[index], block, max_excess
        )
    return near_count, count


@inline
def _has_room(problem: Problem, sortie: SortieRecord, block: int, max_excess: float) -> bool:
    load_l = sortie.load_l + problem.visits[block, sortie.aircraft_type].load_l
    fits = load_l <= problem.types[sortie.aircraft_type].hopper_l * (1 + max_excess)
    return fits & (sortie.stop_count > 0) & (sortie.product == problem.blocks[block].product)


@inner
def _most_added_km(
    state: State,
    penalties: Penalties,
    aircraft: TypeRecord,
    sortie: SortieRecord,
    max_cost: float,
    max_excess: float,
) -> float:
    """How much longer a sortie may get for `max_cost`, within its unit's hours and `max_excess`."""
    rates = aircraft.rates
    km, spare_km = km_costing(rates, max_cost), max(aircraft.range_km - sortie.km, 0.0)
    if km > spare_km:  # each kilometre past the range pays the penalty too
        km = spare_km + (max_cost - leg_cost(rates, spare_km)) / (
            leg_cost(rates, 1.0) + penalties.per_excess_km
        )
    spare_hours = aircraft.max_hours - state.units[sortie.unit].hours
    if leg_hours(rates, km) > spare_hours:
        km = km_within(rates, spare_hours, 0)
    return min(km, aircraft.range_km * (1 + max_excess) - sortie.km)


@inner
def _best_position(
    problem: Problem,
    state: State,
    work: Workspace,
    block: int,
    sortie: SortieRecord,
    limit_km: float,
    near: bool,
) -> tuple[float, int, int]:
    """The least km that the block adds to a sortie, the stop before it, and its way.

    The way is NONE if no position adds less than `limit_km`. Unless `near`, only the two ends are tried.
    """
    ways, home = problem.flights.ways, state.airfields[sortie.airfield]
    visit, centre = problem.visits[block, sortie.aircraft_type], problem.blocks[block]
    constructing, rng = work.parameters[0].constructing, work.rng[0]
    # The block would replace the flight from stop `before` to stop `after`. That leaves the way `tail` at
    # (x0, y0) and enters the way `head` at (x1, y1). NONE stands for the airfield.
    best_before = best_way = before = tail = NONE
    after, x0, y0 = sortie.first, home.x, home.y
    while True:
        head = way_at(state, after)
        x1, y1 = (home.x, home.y) if head == NONE else (ways.entry[head, 0], ways.entry[head, 1])
        replaced_km = arrival_km(state, sortie, after)
        # A lower bound that holds for all the block's ways (see `VisitRecord.beyond_centre_km`).
        via_centre_km = straight_km(x0, y0, centre.x, centre.y) + straight_km(centre.x, centre.y, x1, y1)
        promising = via_centre_km + visit.beyond_centre_km - replaced_km < limit_km
        if promising and (constructing or uniform(rng) >= _BLINK):
            ends = (x0, y0, x1, y1)
            km, way = _best_way(problem, visit, sortie.airfield, tail, head, ends, limit_km + replaced_km)
            if way != NONE:
                limit_km, best_before, best_way = km - replaced_km, before, way
        if after == NONE:
            return limit_km, best_before, best_way
        before = after if near else sortie.last
        tail, after = state.stops[before].way, state.stops[before].after
        x0, y0 = ways.exit[tail, 0], ways.exit[tail, 1]


@inner
def _best_way(
    problem: Problem,
    visit: VisitRecord,
    airfield: int,
    tail: int,
    head: int,
    ends: tuple[float, float, float, float],
    limit_km: float,
) -> tuple[float, int]:
    """The shortest flight from the way `tail` over the block to the way `head`, and the block's way on it.

    The way is NONE if no flight is under `limit_km`. `ends` are the exit of `tail` and the entry of `head`.
    """
    flights, ways = problem.flights, problem.flights.ways
    x0, y0, x1, y1 = ends
    best_way = NONE
    for way in range(visit.first_way, visit.end_way):
        km = ways.length_km[way]
        if km >= limit_km:
            continue
        straight_in_km = straight_km(x0, y0, ways.entry[way, 0], ways.entry[way, 1])
        straight_out_km = straight_km(ways.exit[way, 0], ways.exit[way, 1], x1, y1)
        if km + straight_in_km + straight_out_km >= limit_km:
            continue
        km += leg_km(flights, airfield, tail, way)
        if km + straight_out_km < limit_km:
            km += leg_km(flights, airfield, way, head)
            if km < limit_km:
                limit_km, best_way = km, way
    return limit_km, best_way
