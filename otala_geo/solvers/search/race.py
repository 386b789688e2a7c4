"""Chooses the layout: the likeliest ones get short searches, and the best of those longer ones."""

import math
import time
from dataclasses import replace
from itertools import chain, zip_longest
from operator import itemgetter

from otala_geo.domain.arrays import Bools
from otala_geo.solvers.search.anneal import Cooling
from otala_geo.solvers.search.crew import Crew
from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.layouts import Layouts
from otala_geo.solvers.search.roster import Roster, bases, left_out, rank
from otala_geo.solvers.search.sweep import build
from otala_geo.solvers.search.tables import Tables

Entrant = tuple[Roster, Bools]

_SHARE = 0.5  # of the search's effort, at most
_ESTIMATING_SHARE = 0.4  # of its time, at most
_COOLING = Cooling(0.3, 0.02)
_MOST_BLOCKS = 1500  # with more, the estimate is surer than a short search
_FIRST_STEPS_PER_BLOCK = 35
_MOST_ENTRANTS = 32
_LUCK = 0.05  # what a first heat may owe to chance, as a share of the cost that the search can change
_LUCK_FADES = 0.75
# The estimate cannot know how full the sorties get, so it is tried with the ferry flights at several weights.
_FERRY_WEIGHTS = (0.7, 1.4)
_SHORT_FLEET_WEIGHTS = (4.0, 100.0)  # where hours run out, more airfields get more treated


def choose_layout(tables: Tables, crew: Crew, effort: Effort) -> Entrant:
    """A layout and a first roster for it. Takes what it needs out of `effort`."""
    layouts, blocks = Layouts(tables), int(tables.hopeful.sum())
    estimating = replace(effort, deadline=time.monotonic() + _ESTIMATING_SHARE * effort.seconds)
    lists = [layouts.likeliest(1.0, estimating)]
    first = build(tables, crew, lists[0][0], effort), lists[0][0]
    if effort.is_over:
        return first
    first_steps = _FIRST_STEPS_PER_BLOCK * blocks + 100
    room = _room(_SHARE * effort.expected_steps * crew.size / first_steps) if blocks <= _MOST_BLOCKS else 1
    weights = _SHORT_FLEET_WEIGHTS if len(left_out(tables, first[0])) else ()
    lists += [
        layouts.likeliest(weight, estimating) for weight in weights + (_FERRY_WEIGHTS if room > 1 else ())
    ]
    mixed = {layout.tobytes(): layout for layout in chain(*zip_longest(*lists)) if layout is not None}
    rivals = list(mixed.values())[1 : max(room, 1 + len(weights))]
    if room > 1 and rivals:
        field = [first, *((Roster.empty(), layout) for layout in rivals)]
        share = _SHARE / math.ceil(math.log2(room)) * math.sqrt(min(len(field) / room, 1))
        roster, layout = _race(tables, crew, field, effort, share)
    else:
        field = [
            first,
            *((build(tables, crew, other, effort), other) for other in rivals if not effort.is_over),
        ]
        roster, layout = min(field, key=lambda entrant: rank(tables, entrant[0]))
    used = bases(tables, roster)
    return roster, layouts.completed(used | (layout & used.any(axis=0)))


def _room(first_runs: float) -> int:
    """How many entrants there is effort for, if each heat costs as much as the first."""
    counts = range(2, _MOST_ENTRANTS + 1)
    return max((count for count in counts if count * math.ceil(math.log2(count)) <= first_runs), default=1)


def _race(tables: Tables, crew: Crew, field: list[Entrant], effort: Effort, share: float) -> Entrant:
    """Each heat takes `share` of the effort that is left, and halves the field at least."""
    luck = _LUCK
    while len(field) > 1:
        results: list[Entrant] = []
        for wave, portion in crew.waves(field, effort.take(share)):
            if effort.is_over:
                results += wave
                continue
            rosters = crew.anneal([crew.run(roster, layout, _COOLING, portion) for roster, layout in wave])
            results += [(roster, layout) for roster, (_, layout) in zip(rosters, wave, strict=True)]
        field = _contenders(tables, results, luck)[: math.ceil(len(field) / 2)]
        luck *= _LUCK_FADES
    return field[0]


def _contenders(tables: Tables, field: list[Entrant], luck: float) -> list[Entrant]:
    """The best first, without those too far behind, and without those that ended up at the same bases."""
    ranked = sorted(((rank(tables, roster), roster, layout) for roster, layout in field), key=itemgetter(0))
    untreated, cost = ranked[0][0]
    limit = cost + luck * max(cost - tables.blocks["least_cost"].sum(), 0)
    distinct: dict[bytes, Entrant] = {}
    for (their_untreated, their_cost), roster, layout in ranked:
        if untreated or their_untreated or their_cost <= limit:
            distinct.setdefault(bases(tables, roster).tobytes(), (roster, layout))
    return list(distinct.values())
