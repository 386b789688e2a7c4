"""A ruin for when the loads do not all fit. It removes stops by their load, wherever they lie.

It picks a block that is untreated or in an overloaded sortie, and the stops of another sortie whose exchange
with it would leave the least excess. `recreate` then inserts them all as usual.
"""

import math

from otala_geo.compiled import inner
from otala_geo.solvers.search.kernels.edits import mark_changed, mark_removed, remove_string
from otala_geo.solvers.search.kernels.problem import Problem
from otala_geo.solvers.search.kernels.records import NONE, Rng, SortieRecord, State, Workspace
from otala_geo.solvers.search.kernels.rng import random_below, uniform

_TIE_BREAK_L = 1e-6  # many exchanges only pass the excess on, so this much noise picks one at random


@inner
def remove_for_exchange(problem: Problem, state: State, work: Workspace) -> bool:
    """False if no block is untreated and no sortie overloaded. It then removes nothing."""
    rng = work.rng[0]
    block = _block_without_room(problem, state, rng)
    if block == NONE:
        return False
    own = state.stops[block].sortie
    count = 1 if own == NONE or state.stops[block].after == NONE else 1 + random_below(rng, 2)
    partner = _best_partner(problem, state, rng, own, _string_l(problem, state, block, count))
    for first, length in ((block, count), partner):
        if first != NONE and state.stops[first].sortie == NONE:
            mark_removed(work, first)
        elif first != NONE:
            mark_changed(work, state.stops[first].sortie)
            remove_string(problem, state, work, first, length)
    return True


@inner
def _block_without_room(problem: Problem, state: State, rng: Rng) -> int:
    """A random block that is untreated or in an overloaded sortie, or NONE."""
    count, chosen = 0, NONE
    for block in range(len(state.stops)):
        index = state.stops[block].sortie
        if index == NONE or _excess_l(problem, state.sorties[index], 0.0) > 0:
            count += 1
            if random_below(rng, count) == 0:
                chosen = block
    return chosen


@inner
def _best_partner(problem: Problem, state: State, rng: Rng, own: int, given_l: float) -> tuple[int, int]:
    """The first stop and the length of the string, of one or two stops, to exchange for `given_l`.

    If that load comes from sortie `own`, the string leaves the least excess in the two sorties. If it is
    untreated (`own` is NONE), the string is the lightest that makes room for it.
    """
    best_l, best = math.inf, (NONE, NONE)
    for block in range(len(state.stops)):
        index = state.stops[block].sortie
        if index == NONE or index == own:  # noqa: SIM109 (a tuple would be slower to compile)
            continue
        other = state.sorties[index]
        for count in range(1, 3):
            taken_l = _string_l(problem, state, block, count)
            left_l = _excess_l(problem, other, given_l - taken_l) - _excess_l(problem, other, 0.0)
            if own == NONE:
                left_l = taken_l if left_l <= 0 else math.inf
            else:
                left_l += _excess_l(problem, state.sorties[own], taken_l - given_l)
            left_l += _TIE_BREAK_L * uniform(rng)
            if left_l < best_l:
                best_l, best = left_l, (block, count)
    return best


@inner
def _excess_l(problem: Problem, sortie: SortieRecord, added_l: float) -> float:
    return max(sortie.load_l + added_l - problem.types[sortie.aircraft_type].hopper_l, 0.0)


@inner
def _string_l(problem: Problem, state: State, block: int, count: int) -> float:
    """The load of one or two stops from `block` on; infinite if the sortie ends before."""
    load_l = problem.blocks[block].demand_ml / 1000
    if count == 1:
        return load_l
    after = state.stops[block].after
    return math.inf if after == NONE else load_l + problem.blocks[after].demand_ml / 1000
