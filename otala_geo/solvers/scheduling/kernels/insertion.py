"""Finds the best place for a waiting chain: inside a sortie, or as a new sortie in some duty.

Each place first gets a cheap estimate of what it would add to the score. Only one that promises to beat the
best so far is tried: the chain is put there, the unit is timed, and the change is undone.
"""

import math

import numpy as np

from otala_geo.compiled import inline, inner
from otala_geo.domain.calendar import FOREVER_S
from otala_geo.performance.battery import drain_km, laden_cost, laden_km
from otala_geo.performance.rates import leg_cost, leg_hours, sortie_cost, sortie_hours
from otala_geo.solvers.limits import ROUNDING
from otala_geo.solvers.scheduling.kernels.edits import (
    add_block,
    add_sortie,
    drop_block,
    drop_sortie,
    duty_of,
    flight_km,
    time_chain,
)
from otala_geo.solvers.scheduling.kernels.nights import night_penalty, note_group_days, room_needed_s
from otala_geo.solvers.scheduling.kernels.objective import (
    LATER_DAY_KM,
    NIGHT_WEIGHT,
    lateness,
    move_value,
    surcharge,
    unit_worked_s,
    untidy_km,
    worked_s,
)
from otala_geo.solvers.scheduling.kernels.records import (
    NONE,
    Job,
    Record,
    Timetable,
    Workspace,
)
from otala_geo.solvers.scheduling.kernels.timing import (
    airfield_after,
    takeoff_in_windows_s,
    try_times,
    whole_seconds,
)

_TRIALS_A_DUTY = 3  # of the positions in one duty, no more than this many are timed
_NO_ROOM_PENALTY = NIGHT_WEIGHT / 2  # for beginning a lot in a duty that cannot finish it


@inline
def _blinks(work: Workspace) -> bool:
    """Whether to overlook a place. That keeps a step from always rebuilding what it took apart."""
    return np.random.random() < work.step[0].blink_rate


@inner
def _try_place(job: Job, table: Timetable, work: Workspace, block: int, place: Record) -> bool:
    """Time the chain at `place`, and keep that as the best if it is. Returns whether it could be timed."""
    aim = work.aim[0]
    before = lateness(aim, unit_worked_s(job, table, place.unit))
    if place.sortie == NONE:
        sortie, fits = add_sortie(job, table, block, place)
    else:
        sortie, fits = place.sortie, add_block(job, table, work, block, place)
    fits = fits and try_times(job, table, work, sortie)
    if fits:
        last_day = table.sorties[table.units[place.unit].last].day
        place.value += lateness(aim, worked_s(job, last_day, work.step[0].finish_s)) - before
        if place.value < work.place[0].value:
            work.place[0] = place
    if place.sortie == NONE:
        drop_sortie(job, table, sortie)
    else:
        drop_block(job, table, work, block)
    return fits


@inline
def _straight_km(job: Job, tail: int, head: int) -> float:
    east, north = (
        job.ways.entry[head, 0] - job.ways.exit[tail, 0],
        job.ways.entry[head, 1] - job.ways.exit[tail, 1],
    )
    return math.sqrt(east**2 + north**2)


@inner
def _shortest_detour_km(job: Job, table: Timetable, work: Workspace, block: int, place: Record) -> float:
    """The least that a block adds to `place.sortie`. Sets `place.after` and `place.way` to where and how."""
    sortie, best_km = table.sorties[place.sortie], math.inf
    aircraft_type = job.units[sortie.unit].aircraft_type
    after, following = NONE, sortie.first_block
    while True:
        tail = NONE if after == NONE else table.visits[after].way
        head = NONE if following == NONE else table.visits[following].way
        if tail == NONE:
            replaced_km = job.out_km[sortie.airfield, head]
        elif head == NONE:
            replaced_km = job.home_km[sortie.airfield, tail]
        else:
            replaced_km = table.visits[following].arc_km
        for way in range(job.ways.first[aircraft_type, block], job.ways.first[aircraft_type, block + 1]):
            in_km = job.out_km[sortie.airfield, way] if tail == NONE else _straight_km(job, tail, way)
            out_km = job.home_km[sortie.airfield, way] if head == NONE else _straight_km(job, way, head)
            own_km = job.ways.length_km[way] - replaced_km
            if own_km + in_km + out_km >= best_km or _blinks(work):
                continue
            if tail != NONE:
                in_km = flight_km(job, work, tail, way)
            if head != NONE:
                out_km = flight_km(job, work, way, head)
            if own_km + in_km + out_km < best_km:
                best_km, place.after, place.way = own_km + in_km + out_km, after, way
        if following == NONE:
            return best_km
        after, following = following, table.visits[following].next


@inner
def _try_sorties_near(job: Job, table: Timetable, work: Workspace, block: int) -> None:
    """Try a single block in each sortie that flies one of its neighbours and has room in its hopper."""
    aim, place = work.aim[0], work.place[1]
    for rank in range(job.sharers.shape[1]):
        if job.sharers[block, rank] == NONE:
            break
        index = table.visits[job.sharers[block, rank]].sortie
        if index == NONE or work.sortie_marks[index] == work.step[0].number:
            continue
        work.sortie_marks[index] = work.step[0].number
        sortie = table.sorties[index]
        aircraft_type = job.units[sortie.unit].aircraft_type
        load_l = sortie.load_l + job.load_l[aircraft_type, block]
        if load_l > job.types[aircraft_type].hopper_l * ROUNDING:
            continue
        place.penalty = night_penalty(job, work, sortie.day)
        if place.penalty >= work.place[0].value or not job.unit_sets[job.blocks[block].unit_set, sortie.unit]:
            continue
        place.sortie, place.unit, place.day = index, sortie.unit, sortie.day
        km = _shortest_detour_km(job, table, work, block, place)
        if km == math.inf:
            continue
        rates, spare_s = job.rates[aircraft_type], _spare_s(job, table, work, sortie.unit, sortie.day)
        added_s = 3600 * leg_hours(rates, km)
        ferry_s = 2 * table.visits[sortie.first_block].entry_s
        if spare_s < room_needed_s(job, table, work, block, aircraft_type, ferry_s):
            place.penalty += _NO_ROOM_PENALTY
        cost = leg_cost(rates, km) + surcharge(job, table, block, sortie.unit, sortie.day)
        place.value = place.penalty + aim.cost_weight * cost + aim.busy_weight * added_s
        if place.value < work.place[0].value and added_s <= spare_s + 1:
            _try_place(job, table, work, block, place)


@inline
def _spare_s(job: Job, table: Timetable, work: Workspace, unit: int, day: int) -> int:
    """The most that could still be added to a duty, in flights and their turnarounds."""
    room_s = min(job.days[day].room_s, work.aim[0].deadline_s - job.days[day].opens_s)
    turnaround_s = job.types[job.units[unit].aircraft_type].turnaround_s
    return room_s + turnaround_s - duty_of(table, unit, day).busy_s


@inner
def _list_positions(
    job: Job, table: Timetable, work: Workspace, block: int, place: Record, flight_s: int, room: float
) -> int:
    """List a duty's positions, from `place.after` on, that add less than `room` to the score."""
    aim, day, aircraft_type = work.aim[0], job.days[place.day], job.units[place.unit].aircraft_type
    turnaround_s, after, count = job.types[aircraft_type].turnaround_s, place.after, 0
    while True:
        following = table.units[place.unit].first if after == NONE else table.sorties[after].next
        work.step[0].work += 1
        same_day = following != NONE and table.sorties[following].day == place.day
        base = airfield_after(job, table, place.unit, after)
        onward = NONE if following == NONE else table.sorties[following].airfield
        earlier_block = NONE if after == NONE else table.sorties[after].first_block
        later_block = NONE if following == NONE else table.sorties[following].first_block
        value = move_value(job, aim, aircraft_type, base, place.airfield)
        value += move_value(job, aim, aircraft_type, place.airfield, onward)
        value -= move_value(job, aim, aircraft_type, base, onward)
        km = untidy_km(job, earlier_block, block) + untidy_km(job, block, later_block)
        value += aim.order_weight * (km - untidy_km(job, earlier_block, later_block))
        if value < room and not _blinks(work):
            ready_s = 0 if after == NONE else table.departures[2 * after].end_s + turnaround_s
            takeoff_s = takeoff_in_windows_s(
                job, table, block, flight_s, max(ready_s, day.opens_s), day.ends_s
            )
            if takeoff_s == FOREVER_S:
                return count
            position = work.positions[count]
            position.after, position.value, position.delay_s = after, value, 0
            if same_day:
                free_s = takeoff_s + flight_s + turnaround_s
                position.delay_s = max(free_s - table.departures[2 * following].start_s, 0)
            count += 1
        if not same_day:
            return count
        after = following


@inline
def _try_duty(job: Job, table: Timetable, work: Workspace, block: int, place: Record, flight_s: int) -> None:
    """Try a new sortie at the best position of a duty; failing that, at those that delay the others least."""
    aim, best, value = work.aim[0], work.place[0], place.value
    duty = duty_of(table, place.unit, place.day)
    worked_before_s = unit_worked_s(job, table, place.unit)
    at_least_s = job.days[place.day].worked_before_s + duty.busy_s + flight_s
    least = value + max(lateness(aim, at_least_s) - lateness(aim, worked_before_s), 0.0)
    if least >= best.value:
        return
    count = _list_positions(job, table, work, block, place, flight_s, best.value - least)
    for trial in range(_TRIALS_A_DUTY):
        chosen, chosen_key = NONE, math.inf
        for index in range(count):
            position = work.positions[index]
            key = position.value + (NIGHT_WEIGHT * position.delay_s if trial else 0.0)
            if least + position.value < best.value and key <= chosen_key:
                chosen, chosen_key = index, key
        if chosen == NONE:
            return
        place.after, place.value = work.positions[chosen].after, value + work.positions[chosen].value
        work.positions[chosen].value = math.inf
        if _try_place(job, table, work, block, place) and work.positions[chosen].delay_s == 0:
            return


@inner
def _try_unit(
    job: Job, table: Timetable, work: Workspace, block: int, place: Record, km: float, laden: float
) -> None:
    """Try a chain as a new sortie of `place.unit` from `place.airfield`, on each day."""
    aim, best, wanted_day = work.aim[0], work.place[0], work.preferred[block].day
    aircraft_type = job.units[place.unit].aircraft_type
    flight_s = whole_seconds(sortie_hours(job.rates[aircraft_type], km))
    busy_s = flight_s + job.types[aircraft_type].turnaround_s
    cost = sortie_cost(job.rates[aircraft_type], km) + laden_cost(job.batteries[aircraft_type], laden)
    if not table.sorties_at[place.airfield]:
        cost += job.airfields[place.airfield].activation_cost
    value = aim.cost_weight * cost + aim.busy_weight * busy_s
    if value >= best.value:
        return
    needed_s = room_needed_s(job, table, work, block, aircraft_type, 2 * table.visits[block].entry_s)
    before_s = aim.deadline_s - flight_s + 1
    takeoff_s, latest, empty_days = takeoff_in_windows_s(job, table, block, flight_s, 0, before_s), NONE, 0
    for day in range(len(job.days)):
        duty, ends_s = duty_of(table, place.unit, day), job.days[day].ends_s
        work.step[0].work += 1
        if takeoff_s == FOREVER_S:
            return
        if takeoff_s < ends_s:
            spare_s = _spare_s(job, table, work, place.unit, day)
            if wanted_day in (NONE, day) and busy_s <= spare_s and not _blinks(work):
                place.penalty = night_penalty(job, work, day) + (
                    _NO_ROOM_PENALTY if spare_s < needed_s else 0.0
                )
                place.value = value + place.penalty + aim.order_weight * LATER_DAY_KM * day
                place.value += aim.cost_weight * surcharge(job, table, block, place.unit, day)
                place.day, place.after = day, latest
                _try_duty(job, table, work, block, place, flight_s)
                # Days on which nobody flies are alike, but for the weather and the daylight.
                empty_days += day >= max(table.extent[0].days, job.blocks[block].wanted_day)
                if empty_days >= (_TRIALS_A_DUTY if best.penalty or best.value == math.inf else 1):
                    return
            takeoff_s = takeoff_in_windows_s(job, table, block, flight_s, ends_s, before_s)
        if duty.last != NONE:
            latest = duty.last


@inline
def _may_fly(job: Job, table: Timetable, unit: int, block: int) -> bool:
    """Whether a unit is allowed on every block of a chain, and has a sortie left."""
    if table.units[unit].sorties + 1 > job.types[job.units[unit].aircraft_type].max_sorties:
        return False
    while block != NONE and job.unit_sets[job.blocks[block].unit_set, unit]:
        block = table.visits[block].next
    return block == NONE


@inline
def base_of(job: Job, table: Timetable, unit: int) -> int:
    """The one airfield from which a unit can fly, or NONE if it has the choice."""
    if job.types[job.units[unit].aircraft_type].moves:
        return NONE
    state = table.units[unit]
    return state.base if state.first == NONE else table.sorties[state.first].airfield


@inner
def _try_airfield(
    job: Job, table: Timetable, work: Workspace, block: int, aircraft_type: int, airfield: int
) -> None:
    """Try a chain as a new sortie from an airfield, with each unit of a type that can fly from there."""
    place, visit, km, laden = work.place[1], table.visits[block], math.nan, 0.0
    for unit in range(job.types[aircraft_type].first_unit, job.types[aircraft_type].end_unit):
        base, idle = base_of(job, table, unit), table.units[unit].first == NONE
        if base not in (NONE, airfield) or work.preferred[block].unit not in (NONE, unit):
            continue
        if (
            idle
            and job.units[unit].like_previous
            and table.units[unit - 1].first == NONE
            and base_of(job, table, unit - 1) == base
            and work.preferred[block].unit == NONE
        ) or not _may_fly(job, table, unit, block):
            continue
        if math.isnan(km):
            if visit.next == NONE:
                visit.way = _shortest_way(job, block, aircraft_type, airfield)
            km, laden = time_chain(job, table, block, airfield)
            if km == math.inf:
                return
        place.sortie, place.way, place.unit, place.airfield = NONE, visit.way, unit, airfield
        _try_unit(job, table, work, block, place, km, laden)


@inline
def _shortest_way(job: Job, block: int, aircraft_type: int, airfield: int) -> int:
    """For a sortie that flies only this block: the way that takes least of the fuel or the battery."""
    best, best_km = job.ways.first[aircraft_type, block], math.inf
    battery, fill = (
        job.batteries[aircraft_type],
        job.load_l[aircraft_type, block] / job.types[aircraft_type].hopper_l,
    )
    for way in range(best, job.ways.first[aircraft_type, block + 1]):
        km = job.out_km[airfield, way] + job.ways.length_km[way] + job.home_km[airfield, way]
        km = drain_km(
            battery, km, laden_km(battery, fill, job.out_km[airfield, way] + job.spray_centre_km[way])
        )
        if km < best_km:
            best, best_km = way, km
    return best


@inner
def find_place(job: Job, table: Timetable, work: Workspace, block: int) -> bool:
    """Whether the chain that starts with `block` has a place. The best is left in `work.place[0]`.

    A chain of several blocks keeps its type and ways, and becomes a sortie of its own. Only the unit, the
    airfield and the day in `work.preferred[block]` are tried, where those are set.
    """
    work.step[0].number += 1
    work.place[0].value, work.place[0].penalty = math.inf, 0.0
    note_group_days(job, table, work, block)
    visit, wanted = table.visits[block], work.preferred[block].airfield
    single = visit.next == NONE
    if single and wanted == NONE and not work.aim[0].whole_sorties:
        _try_sorties_near(job, table, work, block)
    own_type = NONE if single and wanted == NONE else job.ways.aircraft_type[visit.way]
    for aircraft_type in range(len(job.types)):
        if own_type not in (NONE, aircraft_type) or job.near_airfields[aircraft_type, block, 0] == NONE:
            continue
        # The nearest airfields first, open or not; then the other ones at which a unit is, or may be, at
        # work.
        for rank in range(job.near_airfields.shape[2]):
            airfield = job.near_airfields[aircraft_type, block, rank]
            if airfield != NONE and wanted in (NONE, airfield):
                _try_airfield(job, table, work, block, aircraft_type, airfield)
        for airfield in range(len(job.airfields)):
            in_use = table.sorties_at[airfield] > 0 or job.airfields[airfield].start_of_a_unit
            if (in_use if wanted == NONE else airfield == wanted) and job.may_use[aircraft_type, airfield]:
                tried = False
                for rank in range(job.near_airfields.shape[2]):
                    tried = tried or job.near_airfields[aircraft_type, block, rank] == airfield
                if not tried:
                    _try_airfield(job, table, work, block, aircraft_type, airfield)
    return work.place[0].value < math.inf
