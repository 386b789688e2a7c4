"""The scheduler's runs, in order: a first timetable, then the cost and the finish, and last the tidying."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from otala_geo.cores import cores
from otala_geo.domain.calendar import FOREVER_S
from otala_geo.graph.campaign import Campaign
from otala_geo.graph.model import Graph
from otala_geo.performance.rates import sortie_cost, unit_hours
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.scheduling.aims import CHEAP, EARLY, FAST, TIDY, Aim
from otala_geo.solvers.scheduling.annealer import Annealer, Result, Scale, copy_of
from otala_geo.solvers.scheduling.first_sorties import Start
from otala_geo.solvers.scheduling.kernels.records import NONE, Job
from otala_geo.solvers.scheduling.lots import Lots
from otala_geo.solvers.scheduling.start import lay_out, stack_lots
from otala_geo.solvers.scheduling.tables import empty_timetable, new_workspace, tabulate

_LEAST_STEPS = 3_000
_MOST_STEPS = 10_000
_STEPS_A_BLOCK = 40
_ITERATIONS_A_STEP = 10  # a step here takes about as long as this many of the search's
_REPLANNING_EFFORT = 0.2  # of a run that only has to improve on the previous plan
_FAST_RUNS = 2  # the second starts hot again, from the best of the first


@dataclass(frozen=True)
class Outcome:
    job: Job
    best: Result
    possible_finish_s: int | None  # where the deadline leaves work out: a finish at which all of it is flown


def best_timetable(
    graph: Graph,
    campaign: Campaign,
    lots: Lots,
    starts: Sequence[Start],
    settings: SolverSettings,
    budget: Budget,
    progress: Progress,
) -> Outcome:
    """From the start that makes the best first timetable."""
    job, threads = tabulate(graph, campaign, lots), settings.threads or cores()
    with ThreadPoolExecutor(threads) as executor:
        random = np.random.default_rng(settings.seed)
        annealer = Annealer(job, _scale(graph, lots, job), _steps(job, settings), threads, executor, random)
        runs = _Runs(annealer, campaign, min(start.fair_cost for start in starts), budget, progress)
        firsts = []
        for start in starts:
            table, work = empty_timetable(job), new_workspace(job)
            lay_out(graph, start.sorties, job, table, work)
            firsts.append(annealer.filled(table, work, runs.first_aim, campaign.calendar.deadline_s))
        # The paper's solvers are for comparison, so their sorties change only where a rule demands it.
        return runs.from_first(firsts, only_repair=settings.solver in ("savings", "arc-mip"))


def _steps(job: Job, settings: SolverSettings) -> int:
    if settings.iterations:
        return math.ceil(settings.iterations / _ITERATIONS_A_STEP)
    return min(max(_STEPS_A_BLOCK * len(job.lot_blocks), _LEAST_STEPS), _MOST_STEPS)


def _scale(graph: Graph, lots: Lots, job: Job) -> Scale:
    """From a sortie to each block alone, by the type that is cheapest for it."""
    km = lots.sortie_km[:, :, job.lot_blocks].min(axis=1)
    rates = graph.fleet.rates[:, None]
    costs = np.where(np.isfinite(km), sortie_cost(rates, np.nan_to_num(km, posinf=0)), np.inf)
    aircraft_type, block = costs.argmin(axis=0), np.arange(km.shape[1])
    busy_s = 3600 * unit_hours(graph.fleet.rates[aircraft_type], km[aircraft_type, block], 1)
    fill = graph.load_l[aircraft_type, job.lot_blocks] / graph.fleet.hopper_l[aircraft_type]
    weights = np.maximum(fill, 1e-9)
    sortie_s = max(float(np.average(busy_s, weights=weights)), 1.0)
    working_s = max(float(busy_s @ fill) / len(job.units), sortie_s)
    least = float(np.average(costs.min(axis=0), weights=weights)) or 1.0
    most = float(np.average(costs.max(axis=0, where=np.isfinite(costs), initial=0), weights=weights))
    return Scale(least, max(most - least, least * 1e-9), sortie_s, working_s)


class _Runs:
    def __init__(
        self, annealer: Annealer, campaign: Campaign, fair_cost: float, budget: Budget, progress: Progress
    ) -> None:
        self._annealer, self._budget, self._progress = annealer, budget, progress
        self._finish_first, self._deadline_s = campaign.earliest_finish, campaign.calendar.deadline_s
        self._fair_cost, self._done = fair_cost, 0.0
        self._replanning = bool(campaign.previous)
        self.first_aim = FAST if campaign.earliest_finish else CHEAP

    def from_first(self, firsts: list[Result], only_repair: bool) -> Outcome:
        if not only_repair or self._finish_first or not firsts[0].keeps_the_rules:
            firsts = [self._run(first, self.first_aim, self._deadline_s) for first in firsts]
        best, possible_finish_s = min(firsts, key=lambda first: first.rank(self._finish_first)), None
        if self._finish_first or not best.keeps_the_rules:
            best = self._run(best, FAST, self._deadline_s)
            if best.score["omitted"] and self._deadline_s < FOREVER_S:
                best, possible_finish_s = self._past_the_deadline(best)
            best = self._run(best, CHEAP, self._finish_s(best) if self._finish_first else self._deadline_s)
        best = self._run(best, EARLY, self._deadline_s)
        best = self._run(best, TIDY, self._finish_s(best))
        return Outcome(self._annealer.job, best, possible_finish_s)

    def _past_the_deadline(self, partial: Result) -> tuple[Result, int | None]:
        """Fly the lots that were left out too, and finish as early as can be.

        That may yet meet the deadline.
        """
        job, work = self._annealer.job, new_workspace(self._annealer.job)
        left_out = np.flatnonzero(
            partial.table.visits["sortie"][job.lot_blocks[job.lots["first_block"]]] == NONE
        )
        stack_lots(work, left_out[np.argsort(job.lots["closes_s"][left_out], kind="stable")])
        whole = self._annealer.filled(copy_of(partial.table), work, FAST, FOREVER_S)
        for _ in range(_FAST_RUNS):
            whole = self._run(whole, FAST, FOREVER_S, finish_first=True)
        finish_s = int(whole.score["finish_s"])
        if finish_s <= self._deadline_s:
            return min(partial, whole, key=lambda result: result.rank(self._finish_first)), None
        return partial, None if whole.score["omitted"] else finish_s

    def _finish_s(self, result: Result) -> int:
        """As the deadline for runs that must not end later."""
        return self._deadline_s if result.score["omitted"] else int(result.score["finish_s"])

    def _run(self, start: Result, aim: Aim, deadline_s: int, finish_first: bool = False) -> Result:
        # How many runs follow is not known, so each takes a share of the time, and of the bar, that is left.
        share = 0.9 if aim is TIDY else 0.4
        brief = self._replanning and aim is not FAST and not start.score["omitted"]
        result = self._annealer.improved(
            start,
            aim._replace(effort=aim.effort * _REPLANNING_EFFORT) if brief else aim,
            deadline_s,
            finish_first or self._finish_first,
            self._budget.part(share),
            self._fair_cost if aim is CHEAP else 0.0,
        )
        self._done += share * (1 - self._done)
        self._progress.advance(self._done)
        return result
