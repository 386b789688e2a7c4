"""The stages of a search: choose a basing, anneal, recombine what was found, and refine the result."""

from dataclasses import replace

from otala_geo.domain.arrays import Bools
from otala_geo.solvers.search.annealing import Cooling
from otala_geo.solvers.search.basing.racing import choose_basing
from otala_geo.solvers.search.decomposition.sweeps import anneal_in_parts, finish, refine
from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.kernels.pool import SortiePool
from otala_geo.solvers.search.pooling import new_pool, pooled_sorties
from otala_geo.solvers.search.sortie_set import SortieSet, best_solution
from otala_geo.solvers.search.tables import Tables
from otala_geo.solvers.search.threads import Threads

_MOST_WHOLE_BLOCKS = 600  # a larger problem is annealed in parts
_IN_PARTS = Cooling(0.7, 0.05)
_IN_PARTS_SHARE = 0.75  # of the effort that the basing leaves; the rest refines

_COOLINGS = (Cooling(0.6, 0.08), Cooling(0.7, 0.02, relaxed=True), Cooling(1.5, 0.01))  # taken in turn
_ROUND_ITERATIONS_PER_BLOCK = 2000  # several runs of this length, recombined, beat a longer one
_MOST_ROUNDS = 16  # with more effort than these take, the runs get longer
_ANNEALING_SHARE = 0.6  # of a round; the rest refines its best solution
_RECOMBINING_SHARE = 0.08  # of the effort that the basing leaves
_REFINING_SHARE = 0.2  # likewise, for the last stage
_RECOMBINING_ITERATIONS_PER_STOP = 9000  # the least effort that covers the MIP, by a mean sortie's stops
_MOST_RECOMBINED = 6000  # blocks times stops in a sortie: beyond it even the linear programme is slow


def run_stages(tables: Tables, threads: Threads, effort: Effort) -> tuple[SortieSet, SortieSet]:
    """The best solution found, and a pool of other good sorties."""
    best, basing = choose_basing(tables, threads, effort)
    if tables.block_count > _MOST_WHOLE_BLOCKS:
        best = anneal_in_parts(tables, threads, best, basing, _IN_PARTS, effort.take(_IN_PARTS_SHARE))
        return finish(tables, threads, best, basing, effort), SortieSet.empty()
    recombining = _recombining_pays(best, effort.expected_iterations * _RECOMBINING_SHARE)
    reserved = _REFINING_SHARE + _RECOMBINING_SHARE * recombining
    found, pools = _multi_start(tables, threads, best, basing, effort.take(1 - reserved))
    best, pool = best_solution(tables, best, *found), SortieSet.joined([pooled_sorties(pools), *found])
    if recombining and not effort.is_over:
        from otala_geo.solvers.search.recombination import recombine  # HiGHS is slow to load

        recombined = recombine(tables, best, pool, effort.take(_RECOMBINING_SHARE / reserved))
        best = best_solution(tables, best, recombined)
    return finish(tables, threads, best, basing, effort), pool


def _recombining_pays(solution: SortieSet, iterations: float) -> bool:
    """Set partitioning is quick where sorties are short, and slow where they are long."""
    stops = len(solution.ways) / max(len(solution.sorties), 1)
    small = 0 < stops * len(solution.ways) <= _MOST_RECOMBINED
    return small and iterations >= _RECOMBINING_ITERATIONS_PER_STOP * stops


def _multi_start(
    tables: Tables, threads: Threads, start: SortieSet, basing: Bools, effort: Effort
) -> tuple[list[SortieSet], list[SortiePool]]:
    """Rounds of independent runs from `start`. Returns each round's best, refined, and each run's pool."""
    per_round = _ROUND_ITERATIONS_PER_BLOCK * max(tables.block_count, 10)
    rounds = min(max(int(effort.expected_iterations / per_round), 1), _MOST_ROUNDS)
    found, pools = [], []
    for numbers, share in threads.rounds(range(rounds * threads.count), effort):
        if effort.is_over:
            break
        annealing = share.take(_ANNEALING_SHARE)
        runs = [threads.whole_run(start, basing, _COOLINGS[n % len(_COOLINGS)], annealing) for n in numbers]
        runs = [replace(run, pool=new_pool(annealing)) for run in runs]
        found.append(refine(tables, threads, best_solution(tables, *threads.anneal(runs)), basing, share))
        pools += [run.pool for run in runs if run.pool]
    return found, pools
