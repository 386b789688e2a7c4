"""Works through a large problem region by region, so that a step costs the same at any size."""

import math

from otala_geo.domain.arrays import Bools
from otala_geo.solvers.search.anneal import Cooling, Run
from otala_geo.solvers.search.crew import Crew
from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.regions import divide, share_fleet
from otala_geo.solvers.search.roster import Roster, rank
from otala_geo.solvers.search.tables import Tables

_REGION_BLOCKS = 300
_FEWEST_REGION_BLOCKS = 150  # regions get down to this to keep every thread busy
_BUILT_AT_ONCE = 1000
_STEPS_PER_BLOCK = 25  # in one sweep, at least
_MOST_SWEEPS = 60


def build(tables: Tables, crew: Crew, layout: Bools, effort: Effort) -> Roster:
    """A first roster: each block where it costs least, the heaviest first. It is never cut short."""
    roster = Roster.empty()
    for part in divide(tables, roster, math.ceil(tables.hopeful.sum() / _BUILT_AT_ONCE), crew.rng):
        run = Run(share_fleet(tables, roster, [part])[0], layout, Cooling(1, 1), effort.take(0), crew.seed())
        roster = Roster.joined([roster, *crew.anneal([run])])
    return roster


def anneal_by_regions(
    tables: Tables, crew: Crew, roster: Roster, layout: Bools, cooling: Cooling, effort: Effort
) -> Roster:
    """One cooling, spread over sweeps that each cut the problem into new regions."""
    blocks = int(tables.hopeful.sum())
    regions = min(math.ceil(blocks / _REGION_BLOCKS / crew.size) * crew.size, blocks // _FEWEST_REGION_BLOCKS)
    steps_per_block = effort.expected_steps * min(crew.size, regions) / blocks
    sweeps = min(math.ceil(steps_per_block / _STEPS_PER_BLOCK), _MOST_SWEEPS)
    best = roster
    for sweep in range(sweeps):
        if effort.is_over:
            break
        stage = cooling.part(sweep, sweeps)
        roster = _sweep(tables, crew, roster, layout, stage, effort.take(1 / (sweeps - sweep)), regions)
        best = min(best, roster, key=lambda found: rank(tables, found))
    return best


def _sweep(
    tables: Tables, crew: Crew, roster: Roster, layout: Bools, cooling: Cooling, effort: Effort, count: int
) -> Roster:
    parts = divide(tables, roster, count, crew.rng)
    rosters = [part[0] for part in parts]
    for wave, share in crew.waves(range(len(parts)), effort):
        if effort.is_over:
            break
        rest = Roster.joined([Roster.empty(), *rosters[: wave[0]], *rosters[wave[-1] + 1 :]])
        regions = share_fleet(tables, rest, [parts[index] for index in wave])
        runs = [Run(region, layout, cooling, share, crew.seed()) for region in regions]
        rosters[wave[0] : wave[-1] + 1] = crew.anneal(runs)
    return Roster.joined(rosters)
