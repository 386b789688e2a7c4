"""Chooses the layout: the likeliest ones get short searches, and the best of those longer ones."""

import math
from itertools import chain, zip_longest

from otala_geo.domain.arrays import Bools
from otala_geo.solvers.search.anneal import Cooling
from otala_geo.solvers.search.crew import Crew
from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.layouts import Layouts
from otala_geo.solvers.search.roster import Roster, bases, left_out, rank
from otala_geo.solvers.search.sweep import build
from otala_geo.solvers.search.tables import Tables

Entrant = tuple[Roster, Bools]

_SHARE = 0.35  # of the search's effort, at most
_COOLING = Cooling(0.3, 0.02)
_MOST_BLOCKS = 1500  # with more, the estimate is surer than a short search
_FIRST_STEPS_PER_BLOCK = 30
_THINNING = 3  # one entrant in so many goes on to the next heat
# The estimate cannot know how full the sorties get, so it is tried with the ferry flights at several weights.
_FERRY_WEIGHTS = (0.7, 1.4)
_SHORT_FLEET_WEIGHTS = (4.0, 100.0)  # where hours run out, more airfields get more treated


def choose_layout(tables: Tables, crew: Crew, effort: Effort) -> Entrant:
    """A layout and a first roster for it. Takes what it needs out of `effort`."""
    layouts, blocks = Layouts(tables), int(tables.hopeful.sum())
    lists = [layouts.likeliest(1.0, effort)]
    first = build(tables, crew, lists[0][0], effort), lists[0][0]
    if effort.is_over:
        return first
    first_steps = _FIRST_STEPS_PER_BLOCK * blocks + 100
    room = _room(_SHARE * effort.expected_steps * crew.size / first_steps) if blocks <= _MOST_BLOCKS else 1
    weights = _SHORT_FLEET_WEIGHTS if len(left_out(tables, first[0])) else ()
    lists += [layouts.likeliest(weight, effort) for weight in weights + (_FERRY_WEIGHTS if room > 1 else ())]
    mixed = {layout.tobytes(): layout for layout in chain(*zip_longest(*lists)) if layout is not None}
    rivals = list(mixed.values())[1 : max(room, 1 + len(weights))]
    if room > 1 and rivals:
        field = [first, *((Roster.empty(), layout) for layout in rivals)]
        roster, layout = _race(
            tables, crew, field, effort.take(_SHARE * math.sqrt(min(len(field) / room, 1)))
        )
    else:
        field = [
            first,
            *((build(tables, crew, other, effort), other) for other in rivals if not effort.is_over),
        ]
        roster, layout = min(field, key=lambda entrant: rank(tables, entrant[0]))
    used = bases(tables, roster)
    return roster, layouts.completed(used | (layout & used.any(axis=0)))


def _heats(entrants: int) -> int:
    return math.ceil(math.log(entrants, _THINNING) - 1e-9)


def _room(first_runs: float) -> int:
    """How many entrants there is effort for, if each heat costs as much as the first."""
    return max((count for count in range(2, 244) if count * _heats(count) <= first_runs), default=1)


def _race(tables: Tables, crew: Crew, field: list[Entrant], effort: Effort) -> Entrant:
    for heats_left in range(_heats(len(field)), 0, -1):
        results = []
        for wave, share in crew.waves(field, effort.take(1 / heats_left)):
            if effort.is_over:
                results += wave
                continue
            rosters = crew.anneal([crew.run(roster, layout, _COOLING, share) for roster, layout in wave])
            results += [(roster, layout) for roster, (_, layout) in zip(rosters, wave, strict=True)]
        results.sort(key=lambda entrant: rank(tables, entrant[0]))
        field = results[: math.ceil(len(results) / _THINNING)]
    return field[0]
