"""The penalised cost by which a candidate is judged, and the adaptation of its penalties."""

from otala_geo.compiled import inner
from otala_geo.performance.rates import sortie_cost
from otala_geo.solvers.search.kernels.problem import Problem, TypeRecord
from otala_geo.solvers.search.kernels.records import Penalties, SortieRecord, State, Totals, Workspace

_ADAPTATION_ITERATIONS = 100  # the penalties are adapted this often
_MOST_INFEASIBLE = 60  # a penalty rises if its limit was broken after more of them, and falls otherwise
_PENALTY_FACTOR = 1.15  # by which it rises or falls


@inner
def _cost(aircraft: TypeRecord, sortie: SortieRecord) -> float:
    return sortie_cost(aircraft.rates, sortie.km) if sortie.stop_count else 0.0


@inner
def excess(aircraft: TypeRecord, sortie: SortieRecord) -> tuple[float, float]:
    """Litres over the hopper, and kilometres over the range."""
    if sortie.stop_count == 0:
        return 0.0, 0.0
    return max(sortie.load_l - aircraft.hopper_l, 0.0), max(sortie.km - aircraft.range_km, 0.0)


@inner
def cost_rise(problem: Problem, candidate: State, current: State, work: Workspace) -> float:
    """How much more the candidate costs, with the penalties for excess but not for untreated blocks."""
    penalties = work.penalties[0]
    rise = candidate.totals[0].cost - current.totals[0].cost  # so far, only airfields opened or closed
    for position in range(work.counts[0].changed):
        new, old = candidate.sorties[work.changed[position]], current.sorties[work.changed[position]]
        new_type, old_type = problem.types[new.aircraft_type], problem.types[old.aircraft_type]
        new_l, new_km = excess(new_type, new)
        old_l, old_km = excess(old_type, old)
        rise += _cost(new_type, new) - _cost(old_type, old)
        rise += (new_l - old_l) * penalties.per_excess_l + (new_km - old_km) * penalties.per_excess_km
    return rise


@inner
def update_totals(problem: Problem, candidate: State, current: State, work: Workspace) -> bool:
    """Bring the candidate's totals up to date. False if it exceeds a unit's hours, or `max_excess`.

    Every changed sortie is tested, as even a removal can lengthen one: the block may have been a short cut.
    """
    max_excess, totals = work.parameters[0].max_excess, candidate.totals[0]
    for position in range(work.counts[0].changed):
        new, old = candidate.sorties[work.changed[position]], current.sorties[work.changed[position]]
        new_type, old_type = problem.types[new.aircraft_type], problem.types[old.aircraft_type]
        new_l, new_km = excess(new_type, new)
        old_l, old_km = excess(old_type, old)
        if new_km > max_excess * new_type.range_km or new_l > max_excess * new_type.hopper_l:
            return False
        if new.stop_count and candidate.units[new.unit].hours > new_type.max_hours:
            return False
        totals.cost += _cost(new_type, new) - _cost(old_type, old)
        totals.overloaded += int(new_l > 0) - int(old_l > 0)
        totals.over_range += int(new_km > 0) - int(old_km > 0)
    while totals.end_sortie > 0 and candidate.sorties[totals.end_sortie - 1].stop_count == 0:
        totals.end_sortie -= 1
    return True


@inner
def adapt_penalties(penalties: Penalties, totals: Totals) -> None:
    """Count one iteration. The aim is a search that spends time on both sides of each limit."""
    penalties.iterations += 1
    penalties.overloaded_iterations += totals.overloaded > 0
    penalties.over_range_iterations += totals.over_range > 0
    if penalties.iterations == _ADAPTATION_ITERATIONS:
        up, down = _PENALTY_FACTOR, 1 / _PENALTY_FACTOR
        penalties.per_excess_l *= up if penalties.overloaded_iterations > _MOST_INFEASIBLE else down
        penalties.per_excess_km *= up if penalties.over_range_iterations > _MOST_INFEASIBLE else down
        penalties.iterations = penalties.overloaded_iterations = penalties.over_range_iterations = 0
