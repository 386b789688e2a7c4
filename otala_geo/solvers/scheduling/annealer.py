"""Builds timetables, and improves them by runs of annealing on several threads."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from otala_geo.solvers.budget import Budget
from otala_geo.solvers.scheduling.aims import Aim
from otala_geo.solvers.scheduling.kernels.anneal import BEST, CURRENT, anneal
from otala_geo.solvers.scheduling.kernels.objective import NIGHT_WEIGHT, OMISSION_WEIGHT
from otala_geo.solvers.scheduling.kernels.records import NONE, SCORE, Job, Record, Timetable, Workspace
from otala_geo.solvers.scheduling.tables import empty_timetable, new_workspace

_STAGES = 24  # a run cools in this many steps of temperature
_LEAST_STAGES = 2  # after the first, before a fair cost ends a run
_STAGES_APART = 4  # after this many, every thread goes on from where the most successful one stands


def copy_of(table: Timetable) -> Timetable:
    return Timetable._make(array.copy() for array in table)


class Scale(NamedTuple):
    """What an aim's weights are measured in."""

    sortie_cost: float  # of an average sortie
    premium: float  # how much more the dearest type pays for it
    sortie_s: float  # with its turnaround
    working_s: float  # that the whole job is expected to take


@dataclass(frozen=True)
class Result:
    table: Timetable
    score: Record  # of the dtype SCORE

    @property
    def keeps_the_rules(self) -> bool:
        """Whether no lot is left out, and no parcel lies half sprayed against the rule."""
        return not (self.score["omitted"] or self.score["nights"])

    def rank(self, finish_first: bool) -> tuple[float, ...]:
        """The least is the best."""
        omitted, nights, cost, finish_s, weighted = self.score.item()
        cost = float(f"{cost:.9g}")
        return (omitted, nights, *((finish_s, cost) if finish_first else (cost, finish_s)), weighted)


class _Thread:
    """The arrays of one thread of a run."""

    def __init__(self, table: Timetable, work: Workspace) -> None:
        self.current, self.best, self.candidate = (copy_of(table) for _ in range(3))
        self.work, self.scores = work, np.zeros(3, dtype=SCORE)

    def run(self, job: Job, steps: int, temperature: float, seed: int) -> None:
        anneal(job, self.current, self.best, self.candidate, self.work, self.scores, steps, temperature, seed)

    def standing(self) -> tuple[float, float]:
        score = self.scores[CURRENT]
        return OMISSION_WEIGHT * score["omitted"] + NIGHT_WEIGHT * score["nights"], score["weighted"]


def compile_for(job: Job) -> None:
    """Have the kernels ready, by a run of no steps."""
    _Thread(empty_timetable(job), new_workspace(job)).run(job, 0, 0.0, 0)


@dataclass(frozen=True)
class Annealer:
    """The same job, seed, threads and steps give the same results, unless the time runs out."""

    job: Job
    scale: Scale
    steps: int  # for each thread, in a run whose aim has an effort of 1
    threads: int
    executor: Executor
    random: np.random.Generator

    def filled(self, table: Timetable, work: Workspace, aim: Aim, deadline_s: int) -> Result:
        """The table with the lots on the workspace's stack put in, as far as they fit."""
        thread = _Thread(table, work)
        self._set_aim(work, aim, deadline_s, self.scale.working_s, False)
        thread.run(self.job, 0, 0.0, 0)
        # A base that was kept for a unit which got no sortie is free again.
        thread.best.units["base"] = self.job.units["start_airfield"]
        return Result(thread.best, thread.scores[BEST])

    def improved(
        self, start: Result, aim: Aim, deadline_s: int, finish_first: bool, budget: Budget, fair_cost: float
    ) -> Result:
        """The best timetable met in one run from `start`.

        The run ends early with one that has a fair cost.
        """
        threads = [_Thread(start.table, new_workspace(self.job)) for _ in range(self.threads)]
        steps, seconds = math.ceil(self.steps * aim.effort / _STAGES), budget.time_left_s
        for stage in range(_STAGES):
            done = max(
                stage / (_STAGES - 1), 1 - budget.time_left_s / seconds if 0 < seconds < math.inf else 0
            )
            temperature = aim.first_temperature * (aim.last_temperature / aim.first_temperature) ** done
            if stage % _STAGES_APART == 0:
                leader = min(threads, key=_Thread.standing).current
                for thread in threads:
                    thread.current = copy_of(leader)
                    self._set_aim(thread.work, aim, deadline_s, self._working_s(leader), finish_first)
            seeds = self.random.integers(2**31, size=len(threads)).tolist()
            count = steps if budget.time_left_s else 0
            runs = [
                self.executor.submit(thread.run, self.job, count, temperature, seed)
                for thread, seed in zip(threads, seeds, strict=True)
            ]
            for run in runs:
                run.result()
            budget.spend(0.0)
            results = [Result(thread.best, thread.scores[BEST]) for thread in threads]
            best = min(results, key=lambda result: result.rank(finish_first))
            if not count or (
                stage >= _LEAST_STAGES and best.keeps_the_rules and best.score["cost"] <= fair_cost
            ):
                break
        return best

    def _working_s(self, table: Timetable) -> float:
        """The working time at the last landing."""
        last = table.units["last"][table.units["last"] != NONE]
        days = self.job.days[table.sorties["day"][last]]
        into_day_s = np.minimum(table.departures["end_s"][2 * last] - days["opens_s"], days["room_s"])
        return float((days["worked_before_s"] + into_day_s).max(initial=self.scale.sortie_s))

    def _set_aim(
        self, work: Workspace, aim: Aim, deadline_s: int, horizon_s: float, finish_first: bool
    ) -> None:
        fields = {
            "deadline_s": deadline_s,
            "cost_weight": min(aim.cost / self.scale.sortie_cost, aim.most_premium / self.scale.premium),
            "busy_weight": aim.busy / self.scale.sortie_s,
            "late_weight": aim.late / self.scale.sortie_s,
            "order_weight": aim.order,
            "horizon_s": horizon_s,
            "late_focus": aim.late_focus,
            "finish_first": finish_first,
            "whole_sorties": aim.whole_sorties,
        }
        for name, value in fields.items():
            work.aim[name] = value
