"""SISR's greedy insertion: puts the removed blocks back one by one, each where it adds the least cost.

A block goes into an existing sortie (see `insertion`) or starts a new one, whichever is cheaper. A new
sortie that flies the block alone is called a solo. `edits.insert` makes the change.
"""

import math

from otala_geo.compiled import inner
from otala_geo.solvers.search.kernels.edits import free_unit, insert, mark_changed, open_sortie
from otala_geo.solvers.search.kernels.operators.insertion import best_insertion
from otala_geo.solvers.search.kernels.problem import Problem, SoloRecord
from otala_geo.solvers.search.kernels.records import NONE, State, Workspace
from otala_geo.solvers.search.kernels.rng import random_below, uniform

# The type that is cheapest over the blocks would attract them all, however far its sorties are, until it is
# full. So in this share of iterations, insertions are compared without the other types' `surcharge_per_l`.
_DISCOUNTING_SHARE = 0.75
_LEAST_DISCOUNT, _DISCOUNT_SPREAD = 0.6, 0.7  # a random 0.6 to 1.3 times the surcharge is taken off
_NEW_SORTIE_SHARE = 0.05  # of iterations: their first block starts a new sortie even if that is dearer
_EVERYWHERE_SHARE = 0.1  # of iterations: they try far sorties too, which takes long and seldom gains
_SOLO_BLINK = 0.2  # the chance that the cheapest solo gives way to the next, which varies the outcome
# SISR's weights for the order of insertion: at random, heaviest first, farthest first, nearest first.
_RANDOM, _HEAVIEST, _FARTHEST, _NEAREST = 4, 4, 2, 1


@inner
def recreate(problem: Problem, state: State, work: Workspace, max_cost: float) -> bool:
    """Insert the removed blocks, for less than `max_cost` in all. Returns False as soon as that fails.

    If `max_cost` is infinite it never fails: a block that fits nowhere stays untreated.
    """
    constructing, rng, count = work.parameters[0].constructing, work.rng[0], work.counts[0].removed
    _sort_removed(problem, work)
    discount = 0.0
    if not constructing and uniform(rng) < _DISCOUNTING_SHARE:
        discount = _LEAST_DISCOUNT + _DISCOUNT_SPREAD * uniform(rng)
    force_new_sortie = not constructing and uniform(rng) < _NEW_SORTIE_SHARE
    everywhere = max_cost == math.inf or work.parameters[0].packing or uniform(rng) < _EVERYWHERE_SHARE

    # Set aside the least that each block will cost. `max_cost` is then the limit for the block in hand.
    for position in range(count):
        max_cost -= problem.blocks[work.removed[position]].least_cost
    for position in range(count):
        block = work.removed[position]
        max_cost += problem.blocks[block].least_cost
        score, cost, index, before, way = best_insertion(
            problem, state, work, block, max_cost, discount, everywhere
        )

        # `index` is the existing sortie that would take the block, or NONE. A solo may still beat it.
        to_beat = max_cost if force_new_sortie and position == 0 else min(score, max_cost)
        rank, unit = _best_solo(problem, state, work, block, to_beat, index == NONE)
        if rank != NONE:
            solo = problem.solos[block, rank]
            cost, index, before = solo.cost, open_sortie(problem, state, solo, unit), NONE
            way = _solo_way(problem, block, solo)

        if index != NONE:
            mark_changed(work, index)
            insert(problem, state, block, index, before, way)
            max_cost -= cost
        elif max_cost < math.inf:
            return False
    return True


@inner
def _sort_removed(problem: Problem, work: Workspace) -> None:
    """Draw one of the orders of insertion, and put the removed blocks in it by insertion sort."""
    rng, keys, removed = work.rng[0], work.sort_keys, work.removed
    total = _RANDOM + _HEAVIEST + _FARTHEST + _NEAREST
    # Each order has a range of `drawn` as wide as its weight. The value _RANDOM falls in heaviest first.
    drawn = _RANDOM if work.parameters[0].constructing else random_below(rng, total)
    for count in range(work.counts[0].removed):
        block = removed[count]
        if drawn < _RANDOM:
            key = uniform(rng)
        elif drawn < _RANDOM + _HEAVIEST:
            key = -float(problem.blocks[block].demand_ml)
        elif drawn < _RANDOM + _HEAVIEST + _FARTHEST:
            key = -problem.blocks[block].remoteness
        else:
            key = problem.blocks[block].remoteness
        position = count
        while position > 0 and keys[position - 1] > key:
            keys[position], removed[position] = keys[position - 1], removed[position - 1]
            position -= 1
        keys[position], removed[position] = key, block


@inner
def _best_solo(
    problem: Problem, state: State, work: Workspace, block: int, to_beat: float, fits_no_sortie: bool
) -> tuple[int, int]:
    """A new sortie for less than `to_beat`: its rank among the block's solos, and its unit. Or NONE twice.

    A last resort is taken only if the block fits no existing sortie, and no solo within the basing.
    """
    best_rank = best_unit = NONE
    for rank in range(problem.solos.shape[1]):
        solo = problem.solos[block, rank]
        if solo.cost >= to_beat or (solo.last_resort and (best_rank != NONE or not fits_no_sortie)):
            break
        unit = free_unit(state, problem.types[solo.aircraft_type], solo.airfield, solo.km)
        if unit != NONE:
            best_rank, best_unit = rank, unit
            if work.parameters[0].constructing or uniform(work.rng[0]) >= _SOLO_BLINK:
                break
    return best_rank, best_unit


@inner
def _solo_way(problem: Problem, block: int, solo: SoloRecord) -> int:
    """The way that gives the solo its length."""
    flights, visit = problem.flights, problem.visits[block, solo.aircraft_type]
    best_km, best_way = math.inf, NONE
    for way in range(visit.first_way, visit.end_way):
        km = flights.out_km[solo.airfield, way] + flights.home_km[solo.airfield, way]
        km += flights.ways.length_km[way]
        if km < best_km:
            best_km, best_way = km, way
    return best_way
