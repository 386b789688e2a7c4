"""The changes that can be made to a timetable. None gives new times: that is for the caller to do."""

import math

from otala_geo.compiled import inline, inner
from otala_geo.graph.arcs import arc_km
from otala_geo.performance.battery import drain_km, laden_km
from otala_geo.performance.rates import leg_hours, sortie_hours, unit_hours
from otala_geo.solvers.limits import ROUNDING
from otala_geo.solvers.scheduling.kernels.records import NONE, Job, Record, Timetable, Workspace
from otala_geo.solvers.scheduling.kernels.timing import airfield_after, whole_seconds
from otala_geo.solvers.scheduling.kernels.traffic import cancel_departure

_HASH_FACTOR = 0x9E3779B97F4A7C1  # odd, with its bits well mixed


@inline
def duty_of(table: Timetable, unit: int, day: int) -> Record:
    return table.duties[day * len(table.units) + unit]


@inline
def move_km(job: Job, aircraft_type: int, base: int, airfield: int) -> float:
    """Between two airfields: negative where no move is needed, and infinite where none is possible."""
    if base in (airfield, NONE) or airfield == NONE:
        return -1.0
    return job.move_km[aircraft_type, base, airfield] if job.types[aircraft_type].moves else math.inf


@inline
def _move_hours(job: Job, aircraft_type: int, base: int, airfield: int) -> float:
    km = move_km(job, aircraft_type, base, airfield)
    return sortie_hours(job.move_rates[aircraft_type], km) if 0 <= km < math.inf else 0.0


@inline
def _count(job: Job, table: Timetable, sortie: Record, sign: int) -> None:
    """Add a listed sortie, and the moves that it causes, to the totals; or take them off."""
    unit, aircraft_type = table.units[sortie.unit], job.units[sortie.unit].aircraft_type
    base = airfield_after(job, table, sortie.unit, sortie.previous)
    onward = NONE if sortie.next == NONE else table.sorties[sortie.next].airfield
    hours = unit_hours(job.rates[aircraft_type], sortie.km, 1) - _move_hours(job, aircraft_type, base, onward)
    hours += _move_hours(job, aircraft_type, base, sortie.airfield)
    hours += _move_hours(job, aircraft_type, sortie.airfield, onward)
    unit.hours += sign * hours
    unit.sorties += sign
    table.sorties_at[sortie.airfield] += sign
    duty_of(table, sortie.unit, sortie.day).busy_s += sign * (
        sortie.flight_s + job.types[aircraft_type].turnaround_s
    )


@inline
def _in_control(job: Job, airfield: int, tail: int, head: int, km: float, radius_km: float) -> bool:
    """Whether a flight of `km` between two ways, and the second way, stay within the control radius."""
    if not job.out_km[airfield, head] + job.home_km[airfield, head] < math.inf:
        return False
    x, y = job.airfields[airfield].x_km, job.airfields[airfield].y_km
    tail_x, tail_y = job.ways.exit[tail, 0] - x, job.ways.exit[tail, 1] - y
    head_x, head_y = job.ways.entry[head, 0] - x, job.ways.entry[head, 1] - y
    tail_km, head_km = math.sqrt(tail_x**2 + tail_y**2), math.sqrt(head_x**2 + head_y**2)
    # A flight lies within an ellipse about its ends, and so within half its minor axis of the line between
    # them.
    aside_km = math.sqrt(max(km**2 - (head_x - tail_x) ** 2 - (head_y - tail_y) ** 2, 0.0)) / 2
    return min(max(tail_km, head_km) + aside_km, (tail_km + head_km + km) / 2) <= radius_km + 1e-6


@inner
def time_chain(job: Job, table: Timetable, first_block: int, airfield: int) -> tuple[float, float]:
    """Set when each block of a chain is entered and left on a sortie from `airfield`.

    Returns its length, which is infinite if it goes beyond the range, the battery or the control radius, and
    its laden length.
    """
    way = table.visits[first_block].way
    aircraft_type = job.ways.aircraft_type[way]
    rates, battery, limits = job.rates[aircraft_type], job.batteries[aircraft_type], job.types[aircraft_type]
    km, laden, block = job.out_km[airfield, way], 0.0, first_block
    while block != NONE:
        visit = table.visits[block]
        km += visit.arc_km
        if not km < math.inf or (
            limits.control_radius_km < math.inf
            and block != first_block
            and not _in_control(job, airfield, way, visit.way, visit.arc_km, limits.control_radius_km)
        ):
            return math.inf, 0.0
        way = visit.way
        laden += laden_km(
            battery, job.load_l[aircraft_type, block] / limits.hopper_l, km + job.spray_centre_km[way]
        )
        # The engine time that a sortie adds is spent half before its first leg, and half after its last.
        visit.entry_s = int(3600 * (rates.takeoff_h / 2 + leg_hours(rates, km)))
        km += job.ways.length_km[way]
        visit.exit_s = whole_seconds(rates.takeoff_h / 2 + leg_hours(rates, km))
        block = visit.next
    km += job.home_km[airfield, way]
    lasts = km <= rates.range_km * ROUNDING and drain_km(battery, km, laden) <= battery.range_km * ROUNDING
    return km if lasts else math.inf, laden


@inner
def _measure(job: Job, table: Timetable, index: int) -> bool:
    """Work out a sortie's figures from its blocks. Returns whether it is within the hopper and the range."""
    sortie = table.sorties[index]
    aircraft_type = job.units[sortie.unit].aircraft_type
    km, sortie.laden_km = time_chain(job, table, sortie.first_block, sortie.airfield)
    in_range = km < math.inf
    sortie.km = km if in_range else 0.0
    sortie.flight_s = whole_seconds(sortie_hours(job.rates[aircraft_type], sortie.km))
    sortie.load_l = 0.0
    west, south, east, north = math.inf, math.inf, -math.inf, -math.inf
    block = sortie.first_block
    while block != NONE:
        visit, way = table.visits[block], table.visits[block].way
        visit.sortie = index
        sortie.load_l += job.load_l[aircraft_type, block]
        cos, sin = abs(job.footprints[way, 2]), abs(job.footprints[way, 3])
        half_x = job.footprints[way, 4] * cos + job.footprints[way, 5] * sin
        half_y = job.footprints[way, 4] * sin + job.footprints[way, 5] * cos
        west, east = min(west, job.footprints[way, 0] - half_x), max(east, job.footprints[way, 0] + half_x)
        south, north = (
            min(south, job.footprints[way, 1] - half_y),
            max(north, job.footprints[way, 1] + half_y),
        )
        block = visit.next
    sortie.x_km, sortie.y_km = (west + east) / 2, (south + north) / 2
    sortie.radius_km = math.sqrt((east - west) ** 2 + (north - south) ** 2) / 2
    return in_range and sortie.load_l <= job.types[aircraft_type].hopper_l * ROUNDING


@inline
def _within_limits(job: Job, table: Timetable, unit: int) -> bool:
    limits, state = job.types[job.units[unit].aircraft_type], table.units[unit]
    return state.sorties <= limits.max_sorties and state.hours <= limits.max_hours * ROUNDING


@inner
def remeasure(job: Job, table: Timetable, index: int) -> bool:
    """After a change of a sortie's blocks or ways. Returns whether it and its unit keep their limits."""
    sortie = table.sorties[index]
    _count(job, table, sortie, -1)
    fits = _measure(job, table, index)
    _count(job, table, sortie, 1)
    return fits and _within_limits(job, table, sortie.unit)


@inner
def add_sortie(job: Job, table: Timetable, first_block: int, place: Record) -> tuple[int, bool]:
    """Make a chain a new sortie at a place. Returns it, and whether it and its unit keep their limits."""
    extent, unit, duty = table.extent[0], table.units[place.unit], duty_of(table, place.unit, place.day)
    index = extent.spare
    if index == NONE:
        index = extent.sorties
        extent.sorties += 1
        table.departures[2 * index].airfield = table.departures[2 * index + 1].airfield = NONE
    else:
        extent.spare = table.sorties[index].next
    sortie = table.sorties[index]
    sortie.unit, sortie.day, sortie.airfield = place.unit, place.day, place.airfield
    sortie.first_block, sortie.previous = first_block, place.after
    if place.after == NONE:
        sortie.next, unit.first = unit.first, index
    else:
        sortie.next, table.sorties[place.after].next = table.sorties[place.after].next, index
    if sortie.next == NONE:
        unit.last = index
    else:
        table.sorties[sortie.next].previous = index
    if duty.first == NONE or sortie.next == duty.first:
        duty.first = index
    if duty.last == NONE or sortie.previous == duty.last:
        duty.last = index
    fits = _measure(job, table, index)
    _count(job, table, sortie, 1)
    return index, fits and _within_limits(job, table, place.unit)


@inner
def drop_sortie(job: Job, table: Timetable, index: int) -> None:
    """Its blocks stay a chain."""
    sortie = table.sorties[index]
    unit, duty = table.units[sortie.unit], duty_of(table, sortie.unit, sortie.day)
    _count(job, table, sortie, -1)
    cancel_departure(table, 2 * index)
    cancel_departure(table, 2 * index + 1)
    if duty.first == duty.last:
        duty.first = duty.last = NONE
    elif duty.first == index:
        duty.first = sortie.next
    elif duty.last == index:
        duty.last = sortie.previous
    if sortie.previous == NONE:
        unit.first = sortie.next
    else:
        table.sorties[sortie.previous].next = sortie.next
    if sortie.next == NONE:
        unit.last = sortie.previous
    else:
        table.sorties[sortie.next].previous = sortie.previous
    block = sortie.first_block
    while block != NONE:
        table.visits[block].sortie = NONE
        block = table.visits[block].next
    sortie.unit, sortie.next = NONE, table.extent[0].spare
    table.extent[0].spare = index


@inner
def flight_km(job: Job, work: Workspace, tail: int, head: int) -> float:
    """The arc between two ways.

    Working one out takes long, and the same ones are asked for again and again.
    """
    key = tail * len(job.ways.block) + head
    known = work.arcs[(key * _HASH_FACTOR >> 24) & (len(work.arcs) - 1)]
    if known.key != key:
        known.key, known.km = key, arc_km(job.ways, job.arcs, tail, head)
    return known.km


@inner
def join(job: Job, table: Timetable, work: Workspace, block: int, next_block: int) -> None:
    """Make one block follow another in a chain. Either may be NONE, for the chain's end."""
    if block != NONE:
        table.visits[block].next = next_block
    if next_block != NONE:
        visit = table.visits[next_block]
        visit.previous = block
        visit.arc_km = 0.0 if block == NONE else flight_km(job, work, table.visits[block].way, visit.way)


@inner
def add_block(job: Job, table: Timetable, work: Workspace, block: int, place: Record) -> bool:
    """Put a block into a sortie. Returns whether that and its unit keep their limits."""
    sortie = table.sorties[place.sortie]
    following = sortie.first_block if place.after == NONE else table.visits[place.after].next
    table.visits[block].way = place.way
    join(job, table, work, place.after, block)
    join(job, table, work, block, following)
    if place.after == NONE:
        sortie.first_block = block
    return remeasure(job, table, place.sortie)


@inner
def drop_block(job: Job, table: Timetable, work: Workspace, block: int) -> bool:
    """Take a block out of a sortie that has others. Returns whether what is left keeps the limits."""
    visit = table.visits[block]
    index = visit.sortie
    join(job, table, work, visit.previous, visit.next)
    if visit.previous == NONE:
        table.sorties[index].first_block = visit.next
    visit.sortie = visit.previous = visit.next = NONE
    visit.arc_km = 0.0
    return remeasure(job, table, index)


@inner
def split_chain(table: Timetable, block: int) -> None:
    """Make each block of a waiting chain a chain of its own."""
    while table.visits[block].previous != NONE:
        block = table.visits[block].previous
    while block != NONE:
        visit = table.visits[block]
        block = visit.next
        visit.previous = visit.next = NONE
        visit.arc_km = 0.0


@inner
def copy_timetable(source: Timetable, target: Timetable) -> None:
    """Only the records that have been in use are copied."""
    for index in range(max(source.extent[0].days, target.extent[0].days) * len(source.units)):
        target.duties[index] = source.duties[index]
    target.extent[0] = source.extent[0]
    for index in range(len(source.visits)):
        target.visits[index] = source.visits[index]
    for index in range(source.extent[0].sorties):
        target.sorties[index] = source.sorties[index]
    for index in range(2 * source.extent[0].sorties):
        target.departures[index] = source.departures[index]
    for index in range(len(source.units)):
        target.units[index] = source.units[index]
    for index in range(len(source.sorties_at)):
        target.sorties_at[index] = source.sorties_at[index]
    for index in range(len(source.slots)):
        target.slots[index] = source.slots[index]
