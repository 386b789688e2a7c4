"""Hands whole sorties to another aircraft type, airfield or unit.

These moves leave a sortie's ways and length out of date: `choose_ways` has to follow.
"""

import math

from otala_geo.solvers.search.chance import below, uniform
from otala_geo.solvers.search.edits import enlist, free_unit, release, touch
from otala_geo.solvers.search.flights import apart_km
from otala_geo.solvers.search.records import NONE, Problem, Record, State, Work, inner

_NEAR_STARTS = 8  # a sortie moves to one of this many best bases of one of its blocks


@inner
def _can_fly(problem: Problem, state: State, dials: Record, sortie: Record, kind: int) -> bool:
    """Whether the type has a way for each block, and about the hopper."""
    block, load_l = sortie.first, 0.0
    while block != NONE:
        load_l += problem.tasks[block, kind].load_l
        block = state.stops[block].after
    return load_l <= problem.kinds[kind].hopper_l * (1 + dials.slack)


@inner
def _rotate(problem: Problem, state: State, sortie: Record) -> None:
    """Take the stops as a ring, and break it where the airfield is the least detour."""
    home = state.airfields[sortie.airfield]
    before, block = sortie.last, sortie.first
    state.stops[before].after, state.stops[block].before = block, before
    best_km = math.inf
    for _ in range(sortie.size):
        tail, head = problem.blocks[before], problem.blocks[block]
        km = apart_km(tail.x, tail.y, home.x, home.y) + apart_km(home.x, home.y, head.x, head.y)
        km -= apart_km(tail.x, tail.y, head.x, head.y)
        if km < best_km:
            best_km, sortie.last, sortie.first = km, before, block
        before, block = block, state.stops[block].after
    state.stops[sortie.last].after = state.stops[sortie.first].before = NONE


@inner
def _rebase(problem: Problem, state: State, sortie: Record, kind: int, airfield: int) -> bool:
    """Enlist a released sortie at a base. Without a free unit there, it keeps its old unit and fails."""
    unit = free_unit(state, problem.kinds[kind], airfield, sortie.km)
    if unit != NONE:
        sortie.kind, sortie.airfield, sortie.unit = kind, airfield, unit
    enlist(state, problem.kinds[sortie.kind], sortie)
    _rotate(problem, state, sortie)
    return unit != NONE


@inner
def refit(problem: Problem, state: State, work: Work, seed: int) -> bool:
    """Move the seed's sortie to another base, or let it trade aircraft with another. False if it cannot."""
    dials, index = work.dials[0], state.stops[seed].sortie
    if index == NONE:
        return False
    sortie = state.sorties[index]
    if uniform(dials) < 0.5:
        start = problem.starts[seed, below(dials, min(_NEAR_STARTS, problem.starts.shape[1]))]
        if start.cost == math.inf or start.last_resort:
            return False
        if not _can_fly(problem, state, dials, sortie, start.kind):
            return False
        touch(work, index)
        release(state, problem.kinds[sortie.kind], sortie)
        return _rebase(problem, state, sortie, start.kind, start.airfield)

    partner = below(dials, state.tally[0].slots)
    other = state.sorties[partner]
    if other.size == 0 or other.unit == sortie.unit:
        return False
    if other.kind == sortie.kind and other.airfield == sortie.airfield:
        return False
    if not (_can_fly(problem, state, dials, sortie, other.kind)):
        return False
    if not (_can_fly(problem, state, dials, other, sortie.kind)):
        return False
    touch(work, index)
    touch(work, partner)
    kind, here, there = sortie.kind, sortie.airfield, other.airfield
    portable = problem.layout[other.kind, here] and problem.layout[kind, there]
    if not portable or kind == other.kind or uniform(dials) < 0.2:
        here, there = there, here
    release(state, problem.kinds[kind], sortie)
    release(state, problem.kinds[other.kind], other)
    return _rebase(problem, state, sortie, other.kind, here) and _rebase(problem, state, other, kind, there)
