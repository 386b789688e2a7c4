"""Chooses among the candidate basings by successive halving.

Every candidate gets a short search. The better half at most goes on to the next heat, with longer searches.
"""

import math
import time
from dataclasses import replace
from itertools import chain, zip_longest
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from otala_geo.domain.arrays import Bools
from otala_geo.solvers.search.annealing import Cooling
from otala_geo.solvers.search.basing.candidates import Basings
from otala_geo.solvers.search.decomposition.sweeps import construct
from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.sortie_set import SortieSet, basing_used, objective, untreated_blocks
from otala_geo.solvers.search.tables import Tables
from otala_geo.solvers.search.threads import Threads

# The *open share* is the part of the cost that the search can change: ferries, take-offs and airfields.
_RACING_SHARES = (0.15, 0.5)  # the race takes at most the open share of the effort, within these limits
_USUAL_OPEN_SHARE = 0.3  # above it, an open-ended effort grows in proportion
_ESTIMATING_SHARE = 0.4  # of its time, at most
_COOLING = Cooling(0.8, 0.04)  # of each run in a heat
_MOST_BLOCKS = 1500  # with more there is no race: the estimate is surer than a short search
_FEWEST_CANDIDATES = 3  # likewise, with effort for fewer
_MOST_CANDIDATES = 32
_FIRST_ITERATIONS_PER_BLOCK = 50  # of a run in the first heat, at least
# A candidate is dropped if it trails the best by this share of the cost that the search can change.
_TOLERANCE = 0.05
_TOLERANCE_DECAY = 0.75  # from heat to heat, as longer runs vary less
# The estimate cannot know how full the sorties get, so it is tried with the ferry flights at several weights.
_FERRY_WEIGHTS = (0.7, 1.4)
_SHORT_FLEET_WEIGHTS = (4.0, 100.0)  # where hours run out, more airfields get more treated


class CandidateBasing(NamedTuple):
    solution: SortieSet  # the best found with this basing so far
    basing: Bools


def choose_basing(tables: Tables, threads: Threads, effort: Effort) -> CandidateBasing:
    """A basing and a first solution for it. Takes what it needs out of `effort`."""
    basings, blocks = Basings(tables), tables.block_count
    estimating = replace(effort, deadline=time.monotonic() + _ESTIMATING_SHARE * effort.seconds)
    lists = [basings.most_promising(1.0, estimating)]
    first = CandidateBasing(construct(tables, threads, lists[0][0], effort), lists[0][0])
    if effort.is_over:
        return first
    first_iterations = _FIRST_ITERATIONS_PER_BLOCK * blocks + 100
    open_share = 1 - tables.blocks["least_cost"].sum() / max(objective(tables, first.solution)[1], 1e-9)
    if effort.open_ended:
        effort.iterations = round(effort.iterations * max(min(open_share, 1) / _USUAL_OPEN_SHARE, 1))
    racing_share = float(np.clip(open_share, *_RACING_SHARES))
    runs = racing_share * effort.expected_iterations * threads.count / first_iterations
    most = _most_candidates(runs) if blocks <= _MOST_BLOCKS else 1
    weights = _SHORT_FLEET_WEIGHTS if len(untreated_blocks(tables, first.solution)) else ()
    for weight in weights + (_FERRY_WEIGHTS if most > 1 else ()):
        lists.append(basings.most_promising(weight, estimating))
    interleaved = {basing.tobytes(): basing for basing in chain(*zip_longest(*lists)) if basing is not None}
    others = list(interleaved.values())[1 : max(most, 1 + len(weights))]
    if most > 1 and others:
        candidates = [first, *(CandidateBasing(SortieSet.empty(), basing) for basing in others)]
        share = racing_share / math.ceil(math.log2(most)) * math.sqrt(min(len(candidates) / most, 1))
        solution, basing = _race(tables, threads, candidates, effort, share)
    else:
        built = [
            CandidateBasing(construct(tables, threads, b, effort), b) for b in others if not effort.is_over
        ]
        solution, basing = min([first, *built], key=lambda candidate: objective(tables, candidate.solution))
    used = basing_used(tables, solution)
    return CandidateBasing(solution, basings.completed(used | (basing & used.any(axis=0))))


def _most_candidates(runs: float) -> int:
    """How many can race with the effort of that many first runs, if each heat costs as much as the first."""
    counts = range(_FEWEST_CANDIDATES, _MOST_CANDIDATES + 1)
    return max((count for count in counts if count * math.ceil(math.log2(count)) <= runs), default=1)


def _race(
    tables: Tables, threads: Threads, candidates: list[CandidateBasing], effort: Effort, share: float
) -> CandidateBasing:
    """Each heat takes `share` of the effort that is left."""
    tolerance = _TOLERANCE
    while len(candidates) > 1:
        results: list[CandidateBasing] = []
        for some, portion in threads.rounds(candidates, effort.take(share)):
            if effort.is_over:
                results += some
                continue
            found = threads.anneal([threads.whole_run(*candidate, _COOLING, portion) for candidate in some])
            results += [
                CandidateBasing(solution, old.basing) for solution, old in zip(found, some, strict=True)
            ]
        candidates = _survivors(tables, results, tolerance)[: math.ceil(len(candidates) / 2)]
        tolerance *= _TOLERANCE_DECAY
    return candidates[0]


def _survivors(tables: Tables, candidates: list[CandidateBasing], tolerance: float) -> list[CandidateBasing]:
    """The best first, without those too far behind, and without those that ended up at the same bases."""
    ranked = sorted(((objective(tables, c.solution), c) for c in candidates), key=itemgetter(0))
    least_untreated, least_cost = ranked[0][0]
    limit = least_cost + tolerance * max(least_cost - tables.blocks["least_cost"].sum(), 0)
    distinct: dict[bytes, CandidateBasing] = {}
    for (untreated, cost), candidate in ranked:
        if least_untreated or untreated or cost <= limit:
            distinct.setdefault(basing_used(tables, candidate.solution).tobytes(), candidate)
    return list(distinct.values())
