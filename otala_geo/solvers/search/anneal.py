"""One run of simulated annealing on one region."""

import math
import time
from dataclasses import dataclass

import numpy as np

from otala_geo.domain.arrays import Bools
from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.loading import load, unload
from otala_geo.solvers.search.records import DIALS, NONE, POOLED, Flights, Pool, Problem, Record, State, Work
from otala_geo.solvers.search.regions import Region
from otala_geo.solvers.search.roster import Roster
from otala_geo.solvers.search.step import take_steps
from otala_geo.solvers.search.tables import Tables

_MOST_POOLED = 2**16
_POOLING_FROM = 0.15  # of a run: before that its sorties are poor
_LOWEST_FINE, _HIGHEST_FINE = 0.03, 1e4  # as multiples of the fines that a run starts with
_PACKING_FINE = 100
_LENIENT_FINE, _LENIENT_UNTIL = 0.1, 0.6
_STRICT_FROM = 0.5  # of a run that has not treated everything by then
_BATCH = 500  # steps between two looks at the clock
_SLACK = 0.25  # how far a sortie may exceed its hopper or range on the way, for a fine
_MEAN_REMOVED = 10
_LONGEST_STRING = 10
_HOPE = 0.1  # what choosing ways afresh may save, in units of `_scale`


@dataclass(frozen=True)
class Cooling:
    """The first and the last temperature, as shares of what it costs to get to a block."""

    hot: float
    cold: float
    goes_on: bool = False  # a later run carries on cooling, so a late state is wanted rather than the best
    lenient: bool = False  # fines start low, which lets the search do with fewer, fuller sorties

    def at(self, done: float) -> float:
        return self.hot * (self.cold / self.hot) ** done

    def part(self, index: int, count: int) -> "Cooling":
        return Cooling(self.at(index / count), self.at((index + 1) / count), index + 1 < count)


@dataclass(frozen=True, eq=False)
class Run:
    region: Region
    layout: Bools
    cooling: Cooling
    effort: Effort
    seed: int
    pool: Pool | None = None


def new_pool(effort: Effort) -> Pool:
    """Room for the sorties that a run of this effort meets."""
    size = min(1 << int(effort.expected_steps // 4).bit_length(), _MOST_POOLED)
    return Pool(np.zeros(size, POOLED), np.zeros(16 * size, np.int64))


def anneal(tables: Tables, flights: Flights, run: Run) -> Roster:
    """The best sorties found for the region. Untreated blocks are tried even if no effort is left."""
    started = time.monotonic()
    if not len(run.region.unit_ids):
        return run.region.roster
    problem, kept = load(tables, flights, run.region, run.layout)
    trial, best = _copy(kept), _copy(kept)
    work, pool = _new_work(problem, run.seed), run.pool or new_pool(Effort(0))
    dials = work.dials[0]
    if len(run.region.waiting):
        dials["fill"] = 1
        take_steps(problem, trial, kept, best, work, pool, 1)
    scale = _scale(problem, kept)
    fair_fines = _calibrate(problem, kept, dials, scale)

    flyable = np.isfinite(problem.starts["cost"]).any(axis=1)
    if (flyable & (best.stops["sortie"] == NONE)).any():
        dials["per_litre_over"] *= _PACKING_FINE
    effort, steps, done = run.effort, 0, 0.0
    while steps < effort.steps and not effort.is_over:
        before, count = done, min(_BATCH, max(effort.steps // 20, 10), effort.steps - steps)
        done = _share_done(effort, steps + count / 2, started)
        dials["temperature"] = scale * run.cooling.at(done)
        dials["pooling"] = run.pool is not None and done > _POOLING_FROM
        highest = _highest_fine(run.cooling, done)
        for name, fair in fair_fines.items():
            dials[name] = min(max(dials[name], fair * _LOWEST_FINE), fair * highest)
        dials["packing"] = (flyable & (best.stops["sortie"] == NONE)).any()
        if before < _STRICT_FROM <= done and dials["packing"]:
            # The fleet seems too small, so breaking limits only hides which blocks have to be left out.
            dials["slack"] = 0
            kept, trial = _copy(best), _copy(best)
        elif run.cooling.goes_on and before < 0.8 <= done:
            best.tally["cost"] = math.inf
        take_steps(problem, trial, kept, best, work, pool, count)
        steps += count
        effort.report(done)
    return unload(run.region, best)


def _highest_fine(cooling: Cooling, done: float) -> float:
    lenient = cooling.lenient and done < _LENIENT_UNTIL
    return _LENIENT_FINE ** (1 - done / _LENIENT_UNTIL) if lenient else _HIGHEST_FINE


def _share_done(effort: Effort, steps: float, started: float) -> float:
    """By steps, unless the clock is well ahead: a time limit that does not bind must not change a result."""
    by_steps = steps / effort.steps
    by_clock = (time.monotonic() - started) / max(effort.deadline - started, 1e-9)
    return min(by_clock, 1.0) if by_clock > by_steps + 0.05 else by_steps


def _copy(state: State) -> State:
    return State(*(array.copy() for array in state))


def _new_work(problem: Problem, seed: int) -> Work:
    count, most_ways = len(problem.blocks), int((problem.tasks["end"] - problem.tasks["first"]).max())
    dials = np.zeros(1, DIALS)
    dials["random"] = seed
    lists = (
        np.zeros(count + 1, np.int64),
        np.zeros(count, np.int64),
        np.zeros(count + 1, np.int64),
        np.zeros(count),
    )
    return Work(dials, *lists, np.zeros((count, most_ways)), np.zeros((count, most_ways), np.int64))


def _scale(problem: Problem, state: State) -> float:
    """What it costs to get to a block: the part of the cost that the search can change."""
    stops = state.stops[state.stops["sortie"] >= 0]
    sorties = state.sorties[state.sorties["size"] > 0]
    per_km = problem.kinds["cost_per_km"]
    cost = stops["arc_km"] @ per_km[state.sorties["kind"][stops["sortie"]]]
    cost += sorties["home_km"] @ per_km[sorties["kind"]] + problem.kinds["sortie_cost"][sorties["kind"]].sum()
    return max(float(cost) / max(len(stops), 1), 1e-3 * float(per_km.max()))


def _calibrate(problem: Problem, state: State, dials: Record, scale: float) -> dict[str, float]:
    """Set the dials that depend on the region, and return the fines to start from."""
    mean_ml = problem.blocks["worth"].mean()
    mean_size = (state.stops["sortie"] >= 0).sum() / max((state.sorties["size"] > 0).sum(), 1)
    dials["longest_string"] = min(_LONGEST_STRING, max(mean_size, 1))
    dials["mean_removed"] = max(min(_MEAN_REMOVED, len(problem.blocks) / 2), 1 + dials["longest_string"] / 2)
    dials["hope"], dials["slack"] = _HOPE * scale, _SLACK
    dials["per_untreated"] = 30 * scale / mean_ml + _dearest(problem) / mean_ml
    fines = {
        "per_litre_over": 5 * scale / (mean_ml / 1000),
        "per_km_over": 5 * problem.kinds["cost_per_km"].max(),
    }
    for name, fine in fines.items():
        dials[name] = fine
    return fines


def _dearest(problem: Problem) -> float:
    price = problem.starts["cost"][:, 0]
    return float(price.max(where=np.isfinite(price), initial=0))
