"""The search's inner loop: change the candidate solution, then accept the change or undo it."""

import math

from otala_geo.compiled import inner
from otala_geo.compiled.reference import reference_to
from otala_geo.solvers.search.kernels.edits import mark_removed
from otala_geo.solvers.search.kernels.objective import adapt_penalties, cost_rise, excess, update_totals
from otala_geo.solvers.search.kernels.operators.exchange import remove_for_exchange
from otala_geo.solvers.search.kernels.operators.rebasing import rebase
from otala_geo.solvers.search.kernels.operators.recreate import recreate
from otala_geo.solvers.search.kernels.operators.ruin import ruin
from otala_geo.solvers.search.kernels.operators.way_choice import choose_ways
from otala_geo.solvers.search.kernels.pool import SortiePool, add_to_pool
from otala_geo.solvers.search.kernels.problem import Problem
from otala_geo.solvers.search.kernels.records import NONE, State, Workspace
from otala_geo.solvers.search.kernels.rng import random_below, uniform

_REBASING_SHARE = 0.1  # of iterations: they hand over whole sorties instead of ruining some
_EXCHANGE_SHARE = 0.5  # of the others, while `Parameters.packing`: they remove by load, not by position


@inner
def iterate(
    problem: Problem,
    candidate: State,
    current: State,
    best: State,
    work: Workspace,
    pool: SortiePool,
    count: int,
) -> None:
    """Do `count` iterations at one temperature.

    `candidate` equals `current` between iterations. Both may exceed a hopper or a range; `best` never does.
    """
    states = reference_to(candidate), reference_to(current), reference_to(best)
    _iterate(reference_to(problem), *states, reference_to(work), reference_to(pool), count)


@inner
def _iterate(
    problem: Problem,
    candidate: State,
    current: State,
    best: State,
    work: Workspace,
    pool: SortiePool,
    count: int,
) -> None:
    counts = work.counts[0]
    for _ in range(count):
        counts.changed = counts.removed = 0
        if _try_change(problem, candidate, current, best, work, pool):
            _copy_changes(candidate, current, work)
            _update_best(current, best)
        else:
            _copy_changes(current, candidate, work)
        work.parameters[0].constructing = False
        adapt_penalties(work.penalties[0], current.totals[0])


@inner
def _try_change(
    problem: Problem, candidate: State, current: State, best: State, work: Workspace, pool: SortiePool
) -> bool:
    """Make one random change to the candidate, and say whether to accept it."""
    parameters, rng = work.parameters[0], work.rng[0]
    # The Metropolis criterion, drawn beforehand so that a change that cannot meet it is abandoned early.
    max_rise = -parameters.temperature * math.log(1 - uniform(rng))
    rebasing = not parameters.constructing and uniform(rng) < _REBASING_SHARE
    if rebasing:
        if not rebase(problem, candidate, work, random_below(rng, len(candidate.stops))):
            return False
    elif not _ruin_and_recreate(problem, candidate, current, work, max_rise):
        return False

    untreated_ml, before_ml = candidate.totals[0].untreated_ml, current.totals[0].untreated_ml
    if untreated_ml < min(best.totals[0].untreated_ml, before_ml):
        max_rise = math.inf  # treating more than ever is worth any cost
    max_rise -= (untreated_ml - before_ml) * work.penalties[0].per_untreated_ml

    for position in range(work.counts[0].changed):
        sortie, old = candidate.sorties[work.changed[position]], current.sorties[work.changed[position]]
        if sortie.stop_count and (rebasing or abs(sortie.km - old.km) > 1e-9):
            choose_ways(problem, candidate, work, sortie)
            aircraft = problem.types[sortie.aircraft_type]
            if parameters.pooling and not rebasing and excess(aircraft, sortie) == (0.0, 0.0):
                add_to_pool(pool, problem.flights.ways.block, candidate, sortie)
    accepted = cost_rise(problem, candidate, current, work) <= max_rise
    return accepted and update_totals(problem, candidate, current, work)


@inner
def _ruin_and_recreate(
    problem: Problem, candidate: State, current: State, work: Workspace, max_rise: float
) -> bool:
    """False if it was abandoned, as the cost would rise by more than `max_rise`."""
    parameters, counts, rng = work.parameters[0], work.counts[0], work.rng[0]
    if parameters.constructing:
        for block in range(len(candidate.stops)):
            if candidate.stops[block].sortie == NONE:
                mark_removed(work, block)
    else:
        exchanging = parameters.packing and uniform(rng) < _EXCHANGE_SHARE
        if not (exchanging and remove_for_exchange(problem, candidate, work)):
            ruin(problem, candidate, current, work, random_below(rng, len(candidate.stops)))

    # The insertions may cost what the removals saved, plus the accepted rise and what `choose_ways` may save.
    max_cost = max_rise + parameters.way_saving - cost_rise(problem, candidate, current, work)
    # There is no such limit if an untreated block may get treated, or if a removal left a missing arc.
    limited = True
    for position in range(counts.removed):
        limited &= current.stops[work.removed[position]].sortie != NONE
    for position in range(counts.changed):
        sortie = candidate.sorties[work.changed[position]]
        limited &= sortie.stop_count == 0 or sortie.km < problem.flights.missing_km
    return recreate(problem, candidate, work, max_cost if limited else math.inf)


@inner
def _copy_changes(source: State, target: State, work: Workspace) -> None:
    """Make `target` equal `source`, given that they differ only by this iteration."""
    counts = work.counts[0]
    for position in range(counts.changed):
        index = work.changed[position]
        new, old = source.sorties[index], target.sorties[index]
        target.units[old.unit] = source.units[old.unit]
        target.units[new.unit] = source.units[new.unit]
        target.airfields[old.airfield] = source.airfields[old.airfield]
        target.airfields[new.airfield] = source.airfields[new.airfield]
        target.sorties[index] = new
        block = new.first
        while block != NONE:
            target.stops[block] = source.stops[block]
            block = source.stops[block].after
    for position in range(counts.removed):
        target.stops[work.removed[position]] = source.stops[work.removed[position]]
    target.totals[0] = source.totals[0]


@inner
def _update_best(current: State, best: State) -> None:
    """Copy `current` if it keeps every limit, and treats more or treats as much for less."""
    new, old = current.totals[0], best.totals[0]
    if new.overloaded or new.over_range or new.untreated_ml > old.untreated_ml:
        return
    if new.untreated_ml == old.untreated_ml and new.cost >= old.cost - 1e-9:
        return
    for block in range(len(current.stops)):
        best.stops[block] = current.stops[block]
    for index in range(max(new.end_sortie, old.end_sortie)):
        best.sorties[index] = current.sorties[index]
    for index in range(len(current.units)):
        best.units[index] = current.units[index]
    for index in range(len(current.airfields)):
        best.airfields[index] = current.airfields[index]
    best.totals[0] = new
