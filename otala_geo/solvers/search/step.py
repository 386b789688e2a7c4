"""The search's inner loop: change the trial state, then keep the change or take it back."""

import math

from otala_geo.compiled import kernel
from otala_geo.solvers.search.chance import below, uniform
from otala_geo.solvers.search.edits import queue
from otala_geo.solvers.search.packing import free_for_exchange
from otala_geo.solvers.search.pool import remember
from otala_geo.solvers.search.records import NONE, Pool, Problem, Record, State, Work, inner
from otala_geo.solvers.search.recreate import recreate
from otala_geo.solvers.search.refit import refit
from otala_geo.solvers.search.ruin import ruin
from otala_geo.solvers.search.ways import choose_ways

_REFIT = 0.1  # the share of steps that hand over whole sorties instead of ruining some
_EXCHANGE = 0.5  # the share of the other steps that go to packing, while some block finds no room
_REVIEW_STEPS = 100  # the fines are reviewed this often
_MOST_STEPS_OVER = 60  # a fine rises if its limit was broken in more of them, and falls otherwise
_FINE_FACTOR = 1.15


@inner
def _cost(kind: Record, sortie: Record) -> float:
    return kind.sortie_cost + sortie.km * kind.cost_per_km if sortie.size else 0.0


@inner
def _excess(kind: Record, sortie: Record) -> tuple[float, float]:
    """Litres over the hopper, and kilometres over the range."""
    if sortie.size == 0:
        return 0.0, 0.0
    return max(sortie.load_l - kind.hopper_l, 0.0), max(sortie.km - kind.range_km, 0.0)


@inner
def _rise(problem: Problem, trial: State, kept: State, work: Work) -> float:
    """How much worse the trial state is, fines included. Sorties with a missing arc count as very long."""
    dials = work.dials[0]
    rise = trial.tally[0].cost - kept.tally[0].cost
    for position in range(dials.touched):
        new, old = trial.sorties[work.touched[position]], kept.sorties[work.touched[position]]
        new_l, new_km = _excess(problem.kinds[new.kind], new)
        old_l, old_km = _excess(problem.kinds[old.kind], old)
        rise += _cost(problem.kinds[new.kind], new) - _cost(problem.kinds[old.kind], old)
        rise += (new_l - old_l) * dials.per_litre_over + (new_km - old_km) * dials.per_km_over
    return rise


@inner
def _settle(problem: Problem, trial: State, kept: State, work: Work) -> bool:
    """Bring the trial's tally up to date. False if a sortie breaks a limit that may not be broken."""
    dials, tally = work.dials[0], trial.tally[0]
    for position in range(dials.touched):
        new, old = trial.sorties[work.touched[position]], kept.sorties[work.touched[position]]
        kind = problem.kinds[new.kind]
        new_l, new_km = _excess(kind, new)
        old_l, old_km = _excess(problem.kinds[old.kind], old)
        if new_km > dials.slack * kind.range_km or new_l > dials.slack * kind.hopper_l:
            return False
        if new.size and trial.units[new.unit].hours > kind.max_hours:
            return False
        tally.cost += _cost(kind, new) - _cost(problem.kinds[old.kind], old)
        tally.heavy += int(new_l > 0) - int(old_l > 0)
        tally.long += int(new_km > 0) - int(old_km > 0)
    while tally.slots > 0 and trial.sorties[tally.slots - 1].size == 0:
        tally.slots -= 1
    return True


@inner
def _copy_changes(source: State, target: State, work: Work) -> None:
    dials = work.dials[0]
    for position in range(dials.touched):
        index = work.touched[position]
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
    for position in range(dials.removed):
        target.stops[work.removed[position]] = source.stops[work.removed[position]]
    target.tally[0] = source.tally[0]


@inner
def _record_best(kept: State, best: State) -> None:
    now, record = kept.tally[0], best.tally[0]
    if now.heavy or now.long or now.untreated > record.untreated:
        return
    if now.untreated == record.untreated and now.cost >= record.cost - 1e-9:
        return
    for block in range(len(kept.stops)):
        best.stops[block] = kept.stops[block]
    for index in range(max(now.slots, record.slots)):
        best.sorties[index] = kept.sorties[index]
    for index in range(len(kept.units)):
        best.units[index] = kept.units[index]
    for index in range(len(kept.airfields)):
        best.airfields[index] = kept.airfields[index]
    best.tally[0] = now


@inner
def _rebuild(problem: Problem, trial: State, kept: State, work: Work, allowed: float) -> bool:
    """Ruin and recreate. False if the result is sure to be worse than `allowed`."""
    dials = work.dials[0]
    if dials.fill:
        for block in range(len(trial.stops)):
            if trial.stops[block].sortie == NONE:
                queue(work, block)
    elif not (dials.packing and uniform(dials) < _EXCHANGE and free_for_exchange(problem, trial, work)):
        ruin(problem, trial, kept, work, below(dials, len(trial.stops)))
    money = allowed + dials.hope - _rise(problem, trial, kept, work)
    # No bound holds where more blocks may be treated, or where a missing arc may yet be bridged.
    bounded = True
    for position in range(dials.removed):
        bounded &= kept.stops[work.removed[position]].sortie != NONE
    for position in range(dials.touched):
        sortie = trial.sorties[work.touched[position]]
        bounded &= sortie.size == 0 or sortie.km < problem.flights.gap_km
    return recreate(problem, trial, work, money if bounded else math.inf)


@inner
def _try_change(problem: Problem, trial: State, kept: State, best: State, work: Work, pool: Pool) -> bool:
    """Make one random change, and say whether to keep it."""
    dials = work.dials[0]
    allowed = -dials.temperature * math.log(1 - uniform(dials))
    refitting = not dials.fill and uniform(dials) < _REFIT
    if refitting:
        if not refit(problem, trial, work, below(dials, len(trial.stops))):
            return False
    elif not _rebuild(problem, trial, kept, work, allowed):
        return False
    untreated, untreated_before = trial.tally[0].untreated, kept.tally[0].untreated
    if untreated < min(best.tally[0].untreated, untreated_before):
        allowed = math.inf
    allowed -= (untreated - untreated_before) * dials.per_untreated
    for position in range(dials.touched):
        sortie, old = trial.sorties[work.touched[position]], kept.sorties[work.touched[position]]
        if sortie.size and (refitting or abs(sortie.km - old.km) > 1e-9):
            choose_ways(problem, trial, work, sortie)
            if dials.pooling and not refitting and _excess(problem.kinds[sortie.kind], sortie) == (0.0, 0.0):
                remember(pool, problem.flights.ways.block, trial, dials, sortie)
    return _rise(problem, trial, kept, work) <= allowed and _settle(problem, trial, kept, work)


@inner
def _review_fines(dials: Record, tally: Record) -> None:
    """Keep the search near the edge of what is allowed, on both sides of it."""
    dials.steps += 1
    dials.heavy_steps += tally.heavy > 0
    dials.long_steps += tally.long > 0
    if dials.steps == _REVIEW_STEPS:
        dials.per_litre_over *= _FINE_FACTOR if dials.heavy_steps > _MOST_STEPS_OVER else 1 / _FINE_FACTOR
        dials.per_km_over *= _FINE_FACTOR if dials.long_steps > _MOST_STEPS_OVER else 1 / _FINE_FACTOR
        dials.steps = dials.heavy_steps = dials.long_steps = 0


@kernel(_nrt=False)
def take_steps(
    problem: Problem, trial: State, kept: State, best: State, work: Work, pool: Pool, count: int
) -> None:
    """Anneal at one temperature. `trial` equals `kept` between steps; `best` keeps every limit."""
    dials = work.dials[0]
    for _ in range(count):
        dials.touched = dials.removed = 0
        if _try_change(problem, trial, kept, best, work, pool):
            _copy_changes(trial, kept, work)
            _record_best(kept, best)
        else:
            _copy_changes(kept, trial, work)
        dials.fill = 0
        _review_fines(dials, kept.tally[0])
