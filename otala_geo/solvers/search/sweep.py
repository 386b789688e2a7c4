"""Works through a problem region by region: to anneal a large one, and to refine any."""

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
_REFINING = Cooling(0.2, 0.012)
_REFINING_STEPS_PER_BLOCK = 100
_FEWEST_REFINING_STEPS = 5000  # in one sweep: fewer do not repay setting it up
_REFINED_BLOCKS = (25, 70)
_FEWEST_REFINED_SORTIES = 4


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


def refine(tables: Tables, crew: Crew, roster: Roster, layout: Bools, effort: Effort) -> Roster:
    """Solve a few sorties at a time afresh. That keeps each stroke of luck, which one long cooling cannot."""
    blocks = int(tables.hopeful.sum())
    sweep_steps = max(_REFINING_STEPS_PER_BLOCK * blocks / crew.size, _FEWEST_REFINING_STEPS)
    for sweeps_left in range(math.ceil(effort.expected_steps / sweep_steps), 0, -1):
        if effort.is_over:
            break
        count = min(
            blocks / crew.rng.uniform(*_REFINED_BLOCKS), len(roster.sorties) / _FEWEST_REFINED_SORTIES
        )
        found = _sweep(
            tables, crew, roster, layout, _REFINING, effort.take(1 / sweeps_left), max(round(count), 1)
        )
        roster = min(found, roster, key=lambda either: rank(tables, either))
    return roster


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
