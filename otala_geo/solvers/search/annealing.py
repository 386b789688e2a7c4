"""One run of simulated annealing on one subproblem. It sets the kernels' parameters between batches."""

import math
import time
from dataclasses import dataclass

import numpy as np

from otala_geo.domain.arrays import Bools
from otala_geo.performance.rates import leg_cost, sortie_cost
from otala_geo.solvers.search.decomposition.kernel_data import from_state, new_workspace, to_kernel_data
from otala_geo.solvers.search.decomposition.subproblems import Subproblem
from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.kernels.iteration import iterate
from otala_geo.solvers.search.kernels.pool import SortiePool
from otala_geo.solvers.search.kernels.problem import Flights, Problem
from otala_geo.solvers.search.kernels.records import NONE, State, Workspace
from otala_geo.solvers.search.pooling import new_pool
from otala_geo.solvers.search.sortie_set import SortieSet
from otala_geo.solvers.search.tables import Tables

_BATCH = 500  # iterations at one temperature, between two looks at the time
_MEAN_REMOVED = 10  # SISR's values for `Parameters.mean_removed` and `longest_string`
_LONGEST_STRING = 10
_MAX_EXCESS = 0.25  # `Parameters.max_excess`
_WAY_SAVING = 0.1  # `Parameters.way_saving`, in units of `_cost_scale`

# At first, a mean block's load over the hopper costs this many `_cost_scale`, and a kilometre over the
# range costs this many kilometres.
_FIRST_PENALTY = 5
_UNTREATED_PENALTY = 30  # for a mean block, in units of `_cost_scale`, on top of the dearest one-block sortie
# These are multiples of the first penalties.
_LOWEST_PENALTY, _HIGHEST_PENALTY = 0.03, 1e4  # the bounds of their adaptation
_PACKING_PENALTY = 100  # the load penalty starts here if the construction left a block untreated
_RELAXED_PENALTY = 0.1  # their bound at the start of a relaxed run; it rises to 1

# These are shares of a run.
_POOLING_FROM = 0.15  # before that its sorties are poor
_STRICT_FROM = 0.5  # a run that has not treated everything by then allows no more excess
_RELAXED_UNTIL = 0.6  # a relaxed run's penalties are free from then on
_FORGET_BEST_AT = 0.8  # a run that is continued returns the best solution from then on
_TIME_LEAD = 0.05  # the cooling follows the time only if that is this far ahead of the iterations


@dataclass(frozen=True)
class Cooling:
    """A geometric schedule of temperatures, in units of `_cost_scale`."""

    first: float
    last: float
    continued: bool = False  # a later run cools further, so it wants a late solution rather than the best
    relaxed: bool = False  # penalties start low, which lets the search do with fewer, fuller sorties

    def at(self, done: float) -> float:
        return self.first * (self.last / self.first) ** done

    def part(self, index: int, count: int) -> "Cooling":
        """One of `count` runs that follow each other through this schedule."""
        return Cooling(self.at(index / count), self.at((index + 1) / count), index + 1 < count)


@dataclass(frozen=True, eq=False)
class Run:
    subproblem: Subproblem
    basing: Bools  # (T, A) the airfields that each type works from
    cooling: Cooling
    effort: Effort
    seed: int
    pool: SortiePool | None = None  # to collect the sorties met on the way


def anneal(tables: Tables, flights: Flights, run: Run) -> SortieSet:
    """The best sorties found for the subproblem. Untreated blocks are tried even if no effort is left."""
    started = time.monotonic()
    if not len(run.subproblem.unit_ids):
        return run.subproblem.flown
    problem, current = to_kernel_data(tables, flights, run.subproblem, run.basing)
    candidate, best = _copy(current), _copy(current)
    work, pool = new_workspace(problem, run.seed), run.pool or new_pool(Effort(0))
    parameters, penalties = work.parameters[0], work.penalties[0]
    if len(run.subproblem.untreated):
        parameters.constructing = True
        iterate(problem, candidate, current, best, work, pool, 1)
    scale = _cost_scale(problem, current)
    _calibrate(problem, current, work, scale)
    first_per_l, first_per_km = penalties.per_excess_l, penalties.per_excess_km

    has_solo = np.isfinite(problem.solos["cost"]).any(axis=1)
    if (has_solo & (best.stops["sortie"] == NONE)).any():
        penalties.per_excess_l *= _PACKING_PENALTY
    effort, iterations, done = run.effort, 0, 0.0
    batch = min(_BATCH, max(int(effort.expected_iterations) // 20, 10))
    while iterations < effort.iterations and not effort.is_over:
        count = min(batch, effort.iterations - iterations)
        done_before, done = done, _share_done(effort, iterations + count / 2, started)
        parameters.temperature = scale * run.cooling.at(done)
        parameters.pooling = run.pool is not None and done > _POOLING_FROM
        parameters.packing = (has_solo & (best.stops["sortie"] == NONE)).any()
        penalties.per_excess_l = _bounded(penalties.per_excess_l, first_per_l, run.cooling, done)
        penalties.per_excess_km = _bounded(penalties.per_excess_km, first_per_km, run.cooling, done)
        if done_before < _STRICT_FROM <= done and parameters.packing:
            # The fleet seems too small, so breaking limits only hides which blocks have to be left out.
            parameters.max_excess = 0
            current, candidate = _copy(best), _copy(best)
        elif run.cooling.continued and done_before < _FORGET_BEST_AT <= done:
            best.totals[0].cost = math.inf
        iterate(problem, candidate, current, best, work, pool, count)
        iterations += count
        effort.report(done)
    return from_state(run.subproblem, best)


def _bounded(penalty: float, first: float, cooling: Cooling, done: float) -> float:
    """The adapted penalty, within its bounds at this point of the run."""
    relaxed = cooling.relaxed and done < _RELAXED_UNTIL
    highest = _RELAXED_PENALTY ** (1 - done / _RELAXED_UNTIL) if relaxed else _HIGHEST_PENALTY
    return min(max(penalty, first * _LOWEST_PENALTY), first * highest)


def _share_done(effort: Effort, iterations: float, started: float) -> float:
    """By iterations where possible: a time limit that does not bind must not change a result."""
    by_iterations = iterations / effort.iterations
    by_time = (time.monotonic() - started) / max(effort.deadline - started, 1e-9)
    return min(by_time, 1.0) if by_time > by_iterations + _TIME_LEAD else by_iterations


def _copy(state: State) -> State:
    return State(*(table.copy() for table in state))


def _cost_scale(problem: Problem, state: State) -> float:
    """The mean cost of a stop without its way: the part of the cost that the search can change."""
    stops = state.stops[state.stops["sortie"] != NONE]
    sorties = state.sorties[state.sorties["stop_count"] > 0]
    rates = problem.types["rates"]
    cost = leg_cost(rates[state.sorties["aircraft_type"][stops["sortie"]]], stops["arrival_km"]).sum()
    cost += sortie_cost(rates[sorties["aircraft_type"]], sorties["home_km"]).sum()
    return max(float(cost) / max(len(stops), 1), float(leg_cost(rates, 1e-3).max()))


def _calibrate(problem: Problem, state: State, work: Workspace, scale: float) -> None:
    """Set the parameters and the first penalties, which depend on the subproblem."""
    parameters, penalties = work.parameters[0], work.penalties[0]
    mean_stops = (state.stops["sortie"] != NONE).sum() / max((state.sorties["stop_count"] > 0).sum(), 1)
    parameters.longest_string = min(_LONGEST_STRING, max(mean_stops, 1))
    one_string = 1 + parameters.longest_string / 2
    parameters.mean_removed = max(min(_MEAN_REMOVED, len(problem.blocks) / 2), one_string)
    parameters.way_saving, parameters.max_excess = _WAY_SAVING * scale, _MAX_EXCESS

    mean_ml, solo_cost = problem.blocks["demand_ml"].mean(), problem.solos["cost"][:, 0]
    dearest_solo = float(solo_cost.max(where=np.isfinite(solo_cost), initial=0))
    penalties.per_untreated_ml = _UNTREATED_PENALTY * scale / mean_ml + dearest_solo / mean_ml
    penalties.per_excess_l = _FIRST_PENALTY * scale / (mean_ml / 1000)
    penalties.per_excess_km = leg_cost(problem.types["rates"], _FIRST_PENALTY).max()
