"""Hands whole sorties to another aircraft type or airfield.

This leaves a sortie's ways, load and length out of date: `choose_ways` has to follow.
"""

import math

from otala_geo.compiled import inner
from otala_geo.solvers.search.kernels.edits import assign, free_unit, mark_changed, unassign
from otala_geo.solvers.search.kernels.flights import straight_km
from otala_geo.solvers.search.kernels.problem import Problem
from otala_geo.solvers.search.kernels.records import NONE, SortieRecord, State, Workspace
from otala_geo.solvers.search.kernels.rng import random_below, uniform

_SINGLE_SHARE = 0.5  # of rebasings: they hand over one sortie, and the others swap two
_BEST_BASES = 8  # a single sortie goes to one of this many best bases of one of its blocks
_AIRFIELDS_TOO = 0.2  # the chance that two sorties swap airfields too, where they could swap types alone


@inner
def rebase(problem: Problem, state: State, work: Workspace, block: int) -> bool:
    """Give the block's sortie another base, or swap its base with a random sortie's. False if it cannot."""
    rng, index = work.rng[0], state.stops[block].sortie
    if index == NONE:
        return False
    if uniform(rng) >= _SINGLE_SHARE:
        return swap_bases(problem, state, work, index, random_below(rng, state.totals[0].end_sortie))
    solo = problem.solos[block, random_below(rng, min(_BEST_BASES, problem.solos.shape[1]))]
    if solo.last_resort:
        return False
    return change_base(problem, state, work, index, solo.aircraft_type, solo.airfield)


@inner
def change_base(
    problem: Problem, state: State, work: Workspace, index: int, aircraft_type: int, airfield: int
) -> bool:
    """Hand sortie `index` to a unit of this type at this airfield. False if none can take it."""
    sortie = state.sorties[index]
    if not _can_carry(problem, state, work, sortie, aircraft_type):
        return False
    mark_changed(work, index)
    unassign(state, problem.types[sortie.aircraft_type], sortie)
    return _reassign(problem, state, sortie, aircraft_type, airfield)


@inner
def swap_bases(problem: Problem, state: State, work: Workspace, index: int, other_index: int) -> bool:
    """Let two sorties swap types, and airfields too if the basing or chance has it. False if they cannot."""
    one, other = state.sorties[index], state.sorties[other_index]
    one_type, other_type = one.aircraft_type, other.aircraft_type
    if other.stop_count == 0 or other.unit == one.unit:
        return False
    if other_type == one_type and other.airfield == one.airfield:
        return False
    if not (
        _can_carry(problem, state, work, one, other_type)
        and _can_carry(problem, state, work, other, one_type)
    ):
        return False
    mark_changed(work, index)
    mark_changed(work, other_index)
    one_at, other_at = one.airfield, other.airfield
    may_stay = problem.basing[other_type, one_at] and problem.basing[one_type, other_at]
    if not may_stay or one_type == other_type or uniform(work.rng[0]) < _AIRFIELDS_TOO:
        one_at, other_at = other_at, one_at
    unassign(state, problem.types[one_type], one)
    unassign(state, problem.types[other_type], other)
    if not _reassign(problem, state, one, other_type, one_at):
        return False
    return _reassign(problem, state, other, one_type, other_at)


@inner
def _can_carry(
    problem: Problem, state: State, work: Workspace, sortie: SortieRecord, aircraft_type: int
) -> bool:
    """Whether the type can fly each of the sortie's blocks, and holds them all within `max_excess`."""
    block, load_l = sortie.first, 0.0
    while block != NONE:
        load_l += problem.visits[block, aircraft_type].load_l
        block = state.stops[block].after
    return load_l <= problem.types[aircraft_type].hopper_l * (1 + work.parameters[0].max_excess)


@inner
def _reassign(
    problem: Problem, state: State, sortie: SortieRecord, aircraft_type: int, airfield: int
) -> bool:
    """Assign an unassigned sortie at a base. Without a free unit there, it keeps its old unit and fails."""
    unit = free_unit(state, problem.types[aircraft_type], airfield, sortie.km)
    if unit != NONE:
        sortie.aircraft_type, sortie.airfield, sortie.unit = aircraft_type, airfield, unit
    assign(state, problem.types[sortie.aircraft_type], sortie)
    _rotate(problem, state, sortie)
    return unit != NONE


@inner
def _rotate(problem: Problem, state: State, sortie: SortieRecord) -> None:
    """Close the stops into a ring, and open it where the airfield is the least detour."""
    home = state.airfields[sortie.airfield]
    before, block = sortie.last, sortie.first
    state.stops[before].after, state.stops[block].before = block, before
    best_km = math.inf
    for _ in range(sortie.stop_count):
        tail, head = problem.blocks[before], problem.blocks[block]
        km = straight_km(tail.x, tail.y, home.x, home.y) + straight_km(home.x, home.y, head.x, head.y)
        km -= straight_km(tail.x, tail.y, head.x, head.y)
        if km < best_km:
            best_km, sortie.last, sortie.first = km, before, block
        before, block = block, state.stops[block].after
    state.stops[sortie.last].after = state.stops[sortie.first].before = NONE
