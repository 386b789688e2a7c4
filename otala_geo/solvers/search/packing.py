"""A ruin for when the loads do not all fit: it frees the stops whose exchange fills the hoppers best."""

import math

from otala_geo.solvers.search.chance import below, uniform
from otala_geo.solvers.search.edits import queue, remove_string, touch
from otala_geo.solvers.search.records import NONE, Problem, Record, State, Work, inner


@inner
def _over_l(problem: Problem, sortie: Record, added_l: float) -> float:
    return max(sortie.load_l + added_l - problem.kinds[sortie.kind].hopper_l, 0.0)


@inner
def _misfit(problem: Problem, state: State, dials: Record) -> int:
    """A random block that is untreated or in an overfull sortie, or NONE."""
    count, chosen = 0, NONE
    for block in range(len(state.stops)):
        index = state.stops[block].sortie
        if index == NONE or _over_l(problem, state.sorties[index], 0.0) > 0:
            count += 1
            if below(dials, count) == 0:
                chosen = block
    return chosen


@inner
def _string_l(problem: Problem, state: State, block: int, count: int) -> float:
    """The load of one or two stops from `block` on; infinite if the sortie ends before."""
    load_l = problem.blocks[block].worth / 1000
    if count == 1:
        return load_l
    after = state.stops[block].after
    return math.inf if after == NONE else load_l + problem.blocks[after].worth / 1000


@inner
def _partner(problem: Problem, state: State, dials: Record, own: int, out_l: float) -> tuple[int, int]:
    """The string of one or two stops that leaves the least excess if it is exchanged for `out_l`."""
    best_l, best = math.inf, (NONE, NONE)
    for block in range(len(state.stops)):
        index = state.stops[block].sortie
        if index == NONE or index == own:  # noqa: SIM109 (a tuple would be slower to compile)
            continue
        other = state.sorties[index]
        for count in range(1, 3):
            in_l = _string_l(problem, state, block, count)
            excess_l = _over_l(problem, other, out_l - in_l) - _over_l(problem, other, 0.0)
            if own == NONE:
                excess_l = in_l if excess_l <= 0 else math.inf
            else:
                excess_l += _over_l(problem, state.sorties[own], in_l - out_l)
            excess_l += 1e-6 * uniform(dials)  # many exchanges only pass the excess on: take any of them
            if excess_l < best_l:
                best_l, best = excess_l, (block, count)
    return best


@inner
def free_for_exchange(problem: Problem, state: State, work: Work) -> bool:
    """Queue a misfit and the stops that it should trade places with. False if there is no misfit."""
    dials = work.dials[0]
    block = _misfit(problem, state, dials)
    if block == NONE:
        return False
    own = state.stops[block].sortie
    count = 1 if own == NONE or state.stops[block].after == NONE else 1 + below(dials, 2)
    partner = _partner(problem, state, dials, own, _string_l(problem, state, block, count))
    for first, length in ((block, count), partner):
        if first != NONE and state.stops[first].sortie == NONE:
            queue(work, first)
        elif first != NONE:
            touch(work, state.stops[first].sortie)
            remove_string(problem, state, work, first, length)
    return True
