"""The stages of a search: choose a layout, anneal, recombine what was found, and refine the result."""

from dataclasses import replace
from functools import partial

from otala_geo.domain.arrays import Bools
from otala_geo.solvers.search.anneal import Cooling, new_pool
from otala_geo.solvers.search.crew import Crew
from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.race import choose_layout
from otala_geo.solvers.search.recombine import pooled, recombine
from otala_geo.solvers.search.records import Pool
from otala_geo.solvers.search.roster import Roster, rank
from otala_geo.solvers.search.sweep import anneal_by_regions, refine
from otala_geo.solvers.search.tables import Tables

_COOLINGS = (Cooling(0.4, 0.01), Cooling(0.4, 0.01, lenient=True), Cooling(1.5, 0.01))  # taken in turn
_BY_REGIONS = Cooling(0.3, 0.005)
_MOST_WHOLE_BLOCKS = 600
_WAVE_STEPS_PER_BLOCK = 2000  # several runs of this length, recombined, beat a longer one
_MOST_WAVES = 16
_ANNEALING_SHARE = 0.6  # of a wave; the rest refines its best roster
_BY_REGIONS_SHARE = 0.75
_RECOMBINE_SHARE = 0.08
_FINAL_SHARE = 0.2
_RECOMBINING_STEPS_PER_STOP = 9000  # the least effort that covers the MIP, for each stop of a mean sortie
_MOST_RECOMBINED = 6000  # blocks times blocks in a sortie: beyond it even the linear programme is slow


def solve(tables: Tables, crew: Crew, effort: Effort) -> tuple[Roster, Roster]:
    """The best roster found, and a pool of other good sorties."""
    roster, layout = choose_layout(tables, crew, effort)
    if tables.hopeful.sum() > _MOST_WHOLE_BLOCKS:
        roster = anneal_by_regions(tables, crew, roster, layout, _BY_REGIONS, effort.take(_BY_REGIONS_SHARE))
        return refine(tables, crew, roster, layout, effort), Roster.empty()
    best_of = partial(min, key=partial(rank, tables))
    recombining = _is_worth_recombining(roster, effort.expected_steps * _RECOMBINE_SHARE)
    reserved = _FINAL_SHARE + _RECOMBINE_SHARE * recombining
    rosters, pools = _explore(tables, crew, roster, layout, effort.take(1 - reserved))
    roster, pool = best_of([roster, *rosters]), Roster.joined([pooled(pools), *rosters])
    if recombining and not effort.is_over:
        roster = best_of(roster, recombine(tables, roster, pool, effort.take(_RECOMBINE_SHARE / reserved)))
    return refine(tables, crew, roster, layout, effort), pool


def _is_worth_recombining(roster: Roster, steps: float) -> bool:
    """Set partitioning is quick where sorties are short, and slow where they are long."""
    size = len(roster.ways) / max(len(roster.sorties), 1)
    return 0 < size * len(roster.ways) <= _MOST_RECOMBINED and steps >= _RECOMBINING_STEPS_PER_STOP * size


def _explore(
    tables: Tables, crew: Crew, roster: Roster, layout: Bools, effort: Effort
) -> tuple[list[Roster], list[Pool]]:
    """Waves of independent runs, which melt the roster down. Returns the best of each wave, refined."""
    run_steps = _WAVE_STEPS_PER_BLOCK * max(tables.hopeful.sum(), 10)
    waves = min(max(int(effort.expected_steps / run_steps), 1), _MOST_WAVES)
    rosters, pools = [], []
    for wave, share in crew.waves(range(waves * crew.size), effort):
        if effort.is_over:
            break
        annealing = share.take(_ANNEALING_SHARE)
        runs = [crew.run(roster, layout, _COOLINGS[turn % len(_COOLINGS)], annealing) for turn in wave]
        runs = [replace(run, pool=new_pool(annealing)) for run in runs]
        rosters.append(refine(tables, crew, min(crew.anneal(runs), key=partial(rank, tables)), layout, share))
        pools += [run.pool for run in runs if run.pool]
    return rosters, pools
