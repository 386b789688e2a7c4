"""The elementary changes to a solution. Each keeps the sums of its sortie, unit and airfield right."""

from otala_geo.compiled import inner
from otala_geo.performance.rates import leg_hours, unit_hours
from otala_geo.solvers.search.kernels.flights import leg_km
from otala_geo.solvers.search.kernels.problem import Problem, SoloRecord, TypeRecord
from otala_geo.solvers.search.kernels.records import NONE, SortieRecord, State, Workspace


@inner
def is_changed(work: Workspace, index: int) -> bool:
    found = False
    for position in range(work.counts[0].changed):
        found |= work.changed[position] == index
    return found


@inner
def mark_changed(work: Workspace, index: int) -> None:
    """Note that the iteration changes sortie `index`. Only such sorties are costed, kept or restored."""
    if not is_changed(work, index):
        counts = work.counts[0]
        work.changed[counts.changed] = index
        counts.changed += 1


@inner
def mark_removed(work: Workspace, block: int) -> None:
    """Note that the iteration has to insert this block."""
    counts = work.counts[0]
    work.removed[counts.removed] = block
    counts.removed += 1


@inner
def way_at(state: State, stop: int) -> int:
    return NONE if stop == NONE else state.stops[stop].way


@inner
def arrival_km(state: State, sortie: SortieRecord, stop: int) -> float:
    """The flight that leads to a stop or, for NONE, home."""
    return sortie.home_km if stop == NONE else state.stops[stop].arrival_km


@inner
def free_unit(state: State, aircraft: TypeRecord, airfield: int, km: float) -> int:
    """A unit that can fly one more sortie: the least busy one at the airfield, else an idle one, or NONE."""
    chosen = idle = NONE
    most_hours = aircraft.max_hours - unit_hours(aircraft.rates, km, 1)
    for index in range(aircraft.first_unit, aircraft.end_unit):
        unit = state.units[index]
        if unit.hours > most_hours or unit.sorties + 1 > aircraft.max_sorties:
            continue
        if unit.sorties == 0:
            idle = index
            if aircraft.max_sorties < 2:  # no busy unit can fly again
                break
        elif unit.airfield == airfield:
            chosen, most_hours = index, unit.hours
    return idle if chosen == NONE else chosen


@inner
def assign(state: State, aircraft: TypeRecord, sortie: SortieRecord) -> None:
    """Count a sortie in the sums of its unit and its airfield."""
    unit, airfield = state.units[sortie.unit], state.airfields[sortie.airfield]
    unit.airfield = sortie.airfield
    unit.sorties += 1
    unit.hours += unit_hours(aircraft.rates, sortie.km, 1)
    if airfield.sorties == 0:
        state.totals[0].cost += airfield.activation_cost
    airfield.sorties += 1


@inner
def unassign(state: State, aircraft: TypeRecord, sortie: SortieRecord) -> None:
    """Undo `assign`."""
    unit, airfield = state.units[sortie.unit], state.airfields[sortie.airfield]
    unit.sorties -= 1
    unit.hours -= unit_hours(aircraft.rates, sortie.km, 1)
    airfield.sorties -= 1
    if airfield.sorties == 0:
        state.totals[0].cost -= airfield.activation_cost


@inner
def lengthen(state: State, aircraft: TypeRecord, sortie: SortieRecord, km: float) -> None:
    """Add `km`, which may be negative, to a sortie and to its unit's hours."""
    sortie.km += km
    state.units[sortie.unit].hours += leg_hours(aircraft.rates, km)


@inner
def _link(problem: Problem, state: State, sortie: SortieRecord, before: int, after: int) -> float:
    """Make `after` follow `before`, and return the length of the flight between them."""
    km = leg_km(problem.flights, sortie.airfield, way_at(state, before), way_at(state, after))
    if before == NONE:
        sortie.first = after
    else:
        state.stops[before].after = after
    if after == NONE:
        sortie.last, sortie.home_km = before, km
    else:
        state.stops[after].before, state.stops[after].arrival_km = before, km
    return km


@inner
def remove_string(problem: Problem, state: State, work: Workspace, block: int, count: int) -> int:
    """Take `count` stops in a row out of a sortie, from `block` on. Returns the stop that followed them."""
    sortie = state.sorties[state.stops[block].sortie]
    aircraft = problem.types[sortie.aircraft_type]
    before = state.stops[block].before
    saved_km = 0.0
    for _ in range(count):
        stop = state.stops[block]
        saved_km += stop.arrival_km + problem.flights.ways.length_km[stop.way]
        sortie.load_l -= problem.visits[block, sortie.aircraft_type].load_l
        state.totals[0].untreated_ml += problem.blocks[block].demand_ml
        stop.sortie = NONE
        mark_removed(work, block)
        block = stop.after
    sortie.stop_count -= count
    if sortie.stop_count == 0:
        unassign(state, aircraft, sortie)
        sortie.first = NONE
    else:
        saved_km += arrival_km(state, sortie, block)
        lengthen(state, aircraft, sortie, _link(problem, state, sortie, before, block) - saved_km)
    return block


@inner
def insert(problem: Problem, state: State, block: int, index: int, before: int, way: int) -> None:
    """Put a block into sortie `index`, after the stop `before` or, if that is NONE, first."""
    sortie, stop = state.sorties[index], state.stops[block]
    after = sortie.first if before == NONE else state.stops[before].after
    stop.sortie, stop.way = index, way
    km = problem.flights.ways.length_km[way] - arrival_km(state, sortie, after)
    km += _link(problem, state, sortie, before, block) + _link(problem, state, sortie, block, after)
    lengthen(state, problem.types[sortie.aircraft_type], sortie, km)
    sortie.stop_count += 1
    sortie.load_l += problem.visits[block, sortie.aircraft_type].load_l
    sortie.product = problem.blocks[block].product
    state.totals[0].untreated_ml -= problem.blocks[block].demand_ml


@inner
def open_sortie(problem: Problem, state: State, solo: SoloRecord, unit: int) -> int:
    """Begin a sortie of the solo's type and airfield, with no stop yet, and return its index."""
    index = 0
    while state.sorties[index].stop_count > 0:
        index += 1
    state.totals[0].end_sortie = max(state.totals[0].end_sortie, index + 1)
    sortie = state.sorties[index]
    sortie.aircraft_type, sortie.airfield, sortie.unit = solo.aircraft_type, solo.airfield, unit
    sortie.first = sortie.last = NONE
    sortie.load_l = sortie.km = sortie.home_km = 0.0
    assign(state, problem.types[solo.aircraft_type], sortie)
    return index
