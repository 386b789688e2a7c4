"""The elementary changes to a state. Each keeps the totals of its sortie, unit and airfield right."""

from otala_geo.solvers.search.flights import leg_km
from otala_geo.solvers.search.records import NONE, Problem, Record, State, Work, inner


@inner
def is_touched(work: Work, index: int) -> bool:
    found = False
    for position in range(work.dials[0].touched):
        found |= work.touched[position] == index
    return found


@inner
def touch(work: Work, index: int) -> None:
    """Note that the step changes this sortie."""
    if not is_touched(work, index):
        dials = work.dials[0]
        work.touched[dials.touched] = index
        dials.touched += 1


@inner
def queue(work: Work, block: int) -> None:
    """Note that the step has to place this block."""
    dials = work.dials[0]
    work.removed[dials.removed] = block
    dials.removed += 1


@inner
def way_at(state: State, block: int) -> int:
    return NONE if block == NONE else state.stops[block].way


@inner
def free_unit(state: State, kind: Record, airfield: int, km: float) -> int:
    """A unit that can fly one more sortie: the least busy one at the airfield, else an idle one, or NONE."""
    chosen = idle = NONE
    most_hours = kind.max_hours - km * kind.hours_per_km - kind.turnaround_h
    for index in range(kind.first_unit, kind.end_unit):
        unit = state.units[index]
        if unit.hours > most_hours or unit.sorties + 1 > kind.max_sorties:
            continue
        if unit.sorties == 0:
            idle = index
            if kind.max_sorties < 2:
                break
        elif unit.airfield == airfield:
            chosen, most_hours = index, unit.hours
    return idle if chosen == NONE else chosen


@inner
def enlist(state: State, kind: Record, sortie: Record) -> None:
    """Charge a sortie to its unit and its airfield."""
    unit, airfield = state.units[sortie.unit], state.airfields[sortie.airfield]
    unit.airfield = sortie.airfield
    unit.sorties += 1
    unit.hours += kind.turnaround_h + sortie.km * kind.hours_per_km
    if airfield.sorties == 0:
        state.tally[0].cost += airfield.activation_cost
    airfield.sorties += 1


@inner
def release(state: State, kind: Record, sortie: Record) -> None:
    """Undo `enlist`."""
    unit, airfield = state.units[sortie.unit], state.airfields[sortie.airfield]
    unit.sorties -= 1
    unit.hours -= kind.turnaround_h + sortie.km * kind.hours_per_km
    airfield.sorties -= 1
    if airfield.sorties == 0:
        state.tally[0].cost -= airfield.activation_cost


@inner
def lengthen(state: State, kind: Record, sortie: Record, km: float) -> None:
    sortie.km += km
    state.units[sortie.unit].hours += km * kind.hours_per_km


@inner
def link(problem: Problem, state: State, sortie: Record, before: int, after: int) -> float:
    """Make `after` follow `before`, and return the length of the flight between them."""
    km = leg_km(problem.flights, sortie.airfield, way_at(state, before), way_at(state, after))
    if before == NONE:
        sortie.first = after
    else:
        state.stops[before].after = after
    if after == NONE:
        sortie.last, sortie.home_km = before, km
    else:
        state.stops[after].before, state.stops[after].arc_km = before, km
    return km


@inner
def km_into(state: State, sortie: Record, block: int) -> float:
    """The flight that leads to a stop, or home."""
    return sortie.home_km if block == NONE else state.stops[block].arc_km


@inner
def remove_string(problem: Problem, state: State, work: Work, block: int, count: int) -> int:
    """Take `count` stops out of a sortie, from `block` on. Returns the stop that followed them."""
    sortie = state.sorties[state.stops[block].sortie]
    kind = problem.kinds[sortie.kind]
    before = state.stops[block].before
    saved_km = 0.0
    for _ in range(count):
        stop = state.stops[block]
        saved_km += stop.arc_km + problem.flights.ways.length_km[stop.way]
        sortie.load_l -= problem.tasks[block, sortie.kind].load_l
        state.tally[0].untreated += problem.blocks[block].worth
        stop.sortie = NONE
        queue(work, block)
        block = stop.after
    sortie.size -= count
    if sortie.size == 0:
        release(state, kind, sortie)
        sortie.first = NONE
    else:
        saved_km += km_into(state, sortie, block)
        lengthen(state, kind, sortie, link(problem, state, sortie, before, block) - saved_km)
    return block


@inner
def insert(problem: Problem, state: State, block: int, index: int, before: int, way: int) -> None:
    """Put a block into sortie `index`, behind the stop `before`."""
    sortie, stop = state.sorties[index], state.stops[block]
    after = sortie.first if before == NONE else state.stops[before].after
    stop.sortie, stop.way = index, way
    km = problem.flights.ways.length_km[way] - km_into(state, sortie, after)
    km += link(problem, state, sortie, before, block) + link(problem, state, sortie, block, after)
    lengthen(state, problem.kinds[sortie.kind], sortie, km)
    sortie.size += 1
    sortie.load_l += problem.tasks[block, sortie.kind].load_l
    sortie.product = problem.blocks[block].product
    state.tally[0].untreated -= problem.blocks[block].worth


@inner
def open_sortie(problem: Problem, state: State, start: Record, unit: int) -> int:
    """Begin a sortie that has no stop yet, and return its index."""
    index = 0
    while state.sorties[index].size > 0:
        index += 1
    state.tally[0].slots = max(state.tally[0].slots, index + 1)
    sortie = state.sorties[index]
    sortie.kind, sortie.airfield, sortie.unit = start.kind, start.airfield, unit
    sortie.first = sortie.last = NONE
    sortie.load_l = sortie.km = sortie.home_km = 0.0
    enlist(state, problem.kinds[start.kind], sortie)
    return index
