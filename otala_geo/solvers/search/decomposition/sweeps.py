"""A sweep cuts the solution into subproblems and anneals each. Sweeps construct, anneal and refine."""

import math
from dataclasses import replace

from otala_geo.domain.arrays import Bools
from otala_geo.solvers.search.annealing import Cooling, Run
from otala_geo.solvers.search.decomposition.subproblems import divide, share_fleet
from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.sortie_set import SortieSet, best_solution, objective
from otala_geo.solvers.search.tables import Tables
from otala_geo.solvers.search.threads import Threads

_CONSTRUCTED_AT_ONCE = 1000  # blocks; each insertion looks at every sortie of its subproblem
_SUBPROBLEM_BLOCKS = 600  # in the annealing of a large problem
_FEWEST_SUBPROBLEM_BLOCKS = 150  # they get down to this to keep every thread busy
_ITERATIONS_PER_BLOCK = 20  # in one sweep of that annealing, unless that makes too many sweeps
_MOST_SWEEPS = 60

_REFINING = Cooling(0.2, 0.012)
_REFINING_ITERATIONS_PER_BLOCK = 100  # in one sweep
_FEWEST_REFINING_ITERATIONS = 5000  # in one sweep: fewer do not repay setting it up
_REFINED_BLOCKS = (25, 70)  # each sweep draws the size of its subproblems from this range
_FEWEST_REFINED_SORTIES = 4  # in a subproblem, on average
_WORTH_A_SWEEP = 1e-4  # an open-ended search stops after a sweep that saves less than this share of the cost
_MOST_LAST_SWEEPS = 10


def construct(tables: Tables, threads: Threads, basing: Bools, effort: Effort) -> SortieSet:
    """A first solution: each block where it costs least, the heaviest first. It is never cut short."""
    solution = SortieSet.empty()
    for part in divide(tables, solution, math.ceil(tables.block_count / _CONSTRUCTED_AT_ONCE), threads.rng):
        subproblem = share_fleet(tables, solution, [part])[0]
        run = Run(subproblem, basing, Cooling(1, 1), effort.take(0), threads.seed())
        solution = SortieSet.joined([solution, *threads.anneal([run])])
    return solution


def anneal_in_parts(
    tables: Tables, threads: Threads, solution: SortieSet, basing: Bools, cooling: Cooling, effort: Effort
) -> SortieSet:
    """One cooling, spread over sweeps that each cut the problem differently."""
    blocks = tables.block_count
    parts = math.ceil(blocks / _SUBPROBLEM_BLOCKS / threads.count) * threads.count
    parts = min(parts, blocks // _FEWEST_SUBPROBLEM_BLOCKS)
    iterations_per_block = effort.expected_iterations * min(threads.count, parts) / blocks
    sweeps = min(math.ceil(iterations_per_block / _ITERATIONS_PER_BLOCK), _MOST_SWEEPS)
    best = solution
    for sweep in range(sweeps):
        if effort.is_over:
            break
        share = effort.take(1 / (sweeps - sweep))
        solution = _sweep(tables, threads, solution, basing, cooling.part(sweep, sweeps), share, parts)
        best = best_solution(tables, best, solution)
    return best


def refine(tables: Tables, threads: Threads, solution: SortieSet, basing: Bools, effort: Effort) -> SortieSet:
    """Anneal a few sorties at a time, again and again.

    Each subproblem keeps its own best result. A run on the whole keeps only the best sum, in which a gain
    in one place is often cancelled by a loss in another.
    """
    blocks = tables.block_count
    for sweeps_left in range(math.ceil(effort.expected_iterations / _per_sweep(tables, threads)), 0, -1):
        if effort.is_over:
            break
        by_blocks = blocks / threads.rng.uniform(*_REFINED_BLOCKS)
        parts = max(round(min(by_blocks, len(solution.sorties) / _FEWEST_REFINED_SORTIES)), 1)
        found = _sweep(tables, threads, solution, basing, _REFINING, effort.take(1 / sweeps_left), parts)
        solution = best_solution(tables, found, solution)
    return solution


def finish(tables: Tables, threads: Threads, solution: SortieSet, basing: Bools, effort: Effort) -> SortieSet:
    """Refine with the effort that is left or, if that is open-ended, for as long as it gains."""
    if not effort.open_ended:
        return refine(tables, threads, solution, basing, effort)
    iterations = min(_per_sweep(tables, threads), effort.iterations)
    for _ in range(_MOST_LAST_SWEEPS):
        untreated_ml, cost = objective(tables, solution)
        solution = refine(tables, threads, solution, basing, replace(effort.take(0.5), iterations=iterations))
        if objective(tables, solution) >= (untreated_ml, cost * (1 - _WORTH_A_SWEEP)):
            break
    return solution


def _per_sweep(tables: Tables, threads: Threads) -> int:
    """The iterations of each thread in a sweep that refines."""
    return max(
        _REFINING_ITERATIONS_PER_BLOCK * tables.block_count // threads.count, _FEWEST_REFINING_ITERATIONS
    )


def _sweep(
    tables: Tables,
    threads: Threads,
    solution: SortieSet,
    basing: Bools,
    cooling: Cooling,
    effort: Effort,
    count: int,
) -> SortieSet:
    parts = divide(tables, solution, count, threads.rng)
    flown = [part.flown for part in parts]
    for indices, share in threads.rounds(range(len(parts)), effort):
        if effort.is_over:
            break
        first, end = indices[0], indices[-1] + 1
        subproblems = share_fleet(tables, SortieSet.joined(flown[:first] + flown[end:]), parts[first:end])
        runs = [Run(subproblem, basing, cooling, share, threads.seed()) for subproblem in subproblems]
        flown[first:end] = threads.anneal(runs)
    return SortieSet.joined(flown)
