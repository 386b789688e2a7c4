"""The kernels that Python calls: the first timetable, and simulated annealing from there."""

import math

import numpy as np

from otala_geo.compiled import inner, kernel
from otala_geo.compiled.reference import reference_to
from otala_geo.solvers.scheduling.kernels.edits import copy_timetable, duty_of
from otala_geo.solvers.scheduling.kernels.objective import evaluate, is_dearer, ranks_before, worsening
from otala_geo.solvers.scheduling.kernels.records import NONE, Job, Records, Timetable, Workspace
from otala_geo.solvers.scheduling.kernels.recreate import recreate
from otala_geo.solvers.scheduling.kernels.ruin import close_gaps, ruin

CURRENT, BEST, CANDIDATE = range(3)  # rows of `scores`
_WORK_A_STEP = 12_000  # the most that steps may take on average: a very large job makes fewer


@kernel(_nrt=False)
def anneal(
    job: Job,
    current: Timetable,
    best: Timetable,
    candidate: Timetable,
    work: Workspace,
    scores: Records,
    steps: int,
    temperature: float,
    seed: int,
) -> None:
    """Make `steps` steps at one temperature, and leave the scores of `current` and `best` in `scores`.

    Lots that are on the stack at the start are first put into `current`, which then also becomes `best`.
    """
    np.random.seed(seed)
    tables = reference_to(current), reference_to(best), reference_to(candidate)
    _anneal(reference_to(job), *tables, reference_to(work), scores, steps, temperature)


@inner
def _anneal(
    job: Job,
    current: Timetable,
    best: Timetable,
    candidate: Timetable,
    work: Workspace,
    scores: Records,
    steps: int,
    temperature: float,
) -> None:
    aim = work.aim[0]
    if work.step[0].waiting:
        recreate(job, current, work, math.inf)
        copy_timetable(current, best)
    evaluate(job, current, aim, scores[CURRENT])
    evaluate(job, best, aim, scores[BEST])
    work.step[0].work = 0
    for _ in range(steps):
        if work.step[0].work > steps * _WORK_A_STEP:
            break
        work.step[0].work += len(job.blocks) // 2  # for copying and scoring
        copy_timetable(current, candidate)
        offered = ruin(job, candidate, work, scores[CURRENT])
        if not recreate(job, candidate, work, offered):
            continue
        index = candidate.visits[job.lot_blocks[np.random.randint(len(job.lot_blocks))]].sortie
        if index != NONE:
            sortie = candidate.sorties[index]
            close_gaps(job, candidate, work, duty_of(candidate, sortie.unit, sortie.day).first)
        evaluate(job, candidate, aim, scores[CANDIDATE])
        if aim.whole_sorties and is_dearer(scores[CANDIDATE], scores[CURRENT]):
            continue
        if ranks_before(scores[CANDIDATE], scores[BEST], aim.finish_first):
            copy_timetable(candidate, best)
            scores[BEST] = scores[CANDIDATE]
        if worsening(scores[CANDIDATE], scores[CURRENT]) <= -temperature * math.log(1 - np.random.random()):
            copy_timetable(candidate, current)
            scores[CURRENT] = scores[CANDIDATE]
    # No sortie of the best waits without cause.
    for index in range(best.extent[0].days * len(job.units)):
        close_gaps(job, best, work, best.duties[index].first)
    evaluate(job, best, aim, scores[BEST])
