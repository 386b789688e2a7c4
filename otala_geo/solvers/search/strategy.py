"""The stages of a search: choose a layout, anneal, recombine what was found, and polish the result."""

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
from otala_geo.solvers.search.sweep import anneal_by_regions
from otala_geo.solvers.search.tables import Tables

_COOLINGS = (Cooling(0.4, 0.01), Cooling(0.4, 0.01, lenient=True), Cooling(1.5, 0.01))  # taken in turn
_POLISH = Cooling(0.04, 0.003)
_BY_REGIONS = Cooling(0.3, 0.003)
_MOST_WHOLE_BLOCKS = 600
_RUN_STEPS_PER_BLOCK = 1500  # several runs of this length, recombined, beat a longer one
_MOST_WAVES = 16
_RECOMBINE_SHARE = 0.12
_POLISH_SHARE = 0.07
_RECOMBINING_STEPS_PER_STOP = 9000  # the least effort that covers the MIP, for each stop of a mean sortie
_MOST_RECOMBINED = 6000  # blocks times blocks in a sortie: beyond it even the linear programme is slow


def solve(tables: Tables, crew: Crew, effort: Effort) -> tuple[Roster, Roster]:
    """The best roster found, and a pool of other good sorties."""
    roster, layout = choose_layout(tables, crew, effort)
    if tables.hopeful.sum() > _MOST_WHOLE_BLOCKS:
        return anneal_by_regions(tables, crew, roster, layout, _BY_REGIONS, effort), Roster.empty()
    best_of = partial(min, key=partial(rank, tables))
    recombining = _is_worth_recombining(roster, effort.expected_steps * _RECOMBINE_SHARE)
    reserved = _POLISH_SHARE + _RECOMBINE_SHARE * recombining
    rosters, pools = _explore(tables, crew, roster, layout, effort.take(1 - reserved))
    roster, pool = best_of([roster, *rosters]), pooled(pools)
    if recombining and not effort.is_over:
        roster = best_of(roster, recombine(tables, roster, pool, effort.take(_RECOMBINE_SHARE / reserved)))
    polished = crew.anneal([crew.run(roster, layout, _POLISH, effort) for _ in range(crew.size)])
    return best_of([roster, *polished]), pool


def _is_worth_recombining(roster: Roster, steps: float) -> bool:
    """Set partitioning is quick where sorties are short, and slow where they are long."""
    size = len(roster.ways) / max(len(roster.sorties), 1)
    return 0 < size * len(roster.ways) <= _MOST_RECOMBINED and steps >= _RECOMBINING_STEPS_PER_STOP * size


def _explore(
    tables: Tables, crew: Crew, roster: Roster, layout: Bools, effort: Effort
) -> tuple[list[Roster], list[Pool]]:
    """Independent runs, which melt the roster down before they cool."""
    run_steps = _RUN_STEPS_PER_BLOCK * max(tables.hopeful.sum(), 10)
    waves = min(max(int(effort.expected_steps / run_steps), 1), _MOST_WAVES)
    rosters, pools = [], []
    for wave, share in crew.waves(range(waves * crew.size), effort):
        if effort.is_over:
            break
        runs = [
            replace(crew.run(roster, layout, _COOLINGS[turn % len(_COOLINGS)], share), pool=new_pool(share))
            for turn in wave
        ]
        rosters += crew.anneal(runs)
        pools += [run.pool for run in runs if run.pool]
    return rosters, pools
