"""Gives a unit's sorties and moves their earliest times, while those of all other units stand still."""

import math

from otala_geo.compiled import inline, inner
from otala_geo.domain.calendar import FOREVER_S
from otala_geo.performance.battery import charge_hours
from otala_geo.performance.rates import sortie_hours
from otala_geo.solvers.scheduling.kernels.records import (
    FLYING_HOURS,
    NONE,
    Job,
    Timetable,
    Workspace,
)
from otala_geo.solvers.scheduling.kernels.traffic import cancel_departure, clear_of_traffic_s, list_departure


@inline
def whole_seconds(hours: float) -> int:
    return math.ceil(hours * 3600 - 1e-6)


@inline
def fit_s(job: Job, window: int, earliest_s: int, length_s: int, before_s: int) -> int:
    """The first time from `earliest_s` at which `length_s` fits into a window.

    FOREVER_S if not before `before_s`.
    """
    low, high = job.first_span[window], job.first_span[window + 1]
    while low < high:
        middle = (low + high) // 2
        if job.spans_s[middle, 1] < earliest_s + length_s:
            low = middle + 1
        else:
            high = middle
    for span in range(low, job.first_span[window + 1]):
        start_s = max(earliest_s, job.spans_s[span, 0])
        if start_s >= before_s:
            break
        if start_s + length_s <= job.spans_s[span, 1]:
            return start_s
    return FOREVER_S


@inner
def takeoff_in_windows_s(
    job: Job, table: Timetable, first_block: int, length_s: int, earliest_s: int, before_s: int
) -> int:
    """The first take-off that suits the flying hours and all the windows of a chain, or FOREVER_S."""
    takeoff_s = fit_s(job, FLYING_HOURS, earliest_s, length_s, before_s)
    block = first_block
    while block != NONE and takeoff_s < before_s:
        visit = table.visits[block]
        window = job.window[job.ways.aircraft_type[visit.way], block]
        entry_s = takeoff_s + visit.entry_s
        allowed_s = fit_s(job, window, entry_s, visit.exit_s - visit.entry_s, before_s + visit.entry_s)
        if allowed_s == entry_s:
            block = visit.next
        else:
            takeoff_s = fit_s(job, FLYING_HOURS, allowed_s - visit.entry_s, length_s, before_s)
            block = first_block
    return takeoff_s


@inline
def airfield_after(job: Job, table: Timetable, unit: int, sortie: int) -> int:
    """Where a unit stands after `sortie`, or at the start if that is NONE. NONE if it may be anywhere."""
    return job.units[unit].start_airfield if sortie == NONE else table.sorties[sortie].airfield


@inline
def ground_s(job: Job, aircraft_type: int, block: int, next_block: int) -> int:
    """The turnaround between sorties that start with these blocks, and the rinse if one is needed."""
    rinse_s = job.blocks[block].rinse_s if job.blocks[block].product != job.blocks[next_block].product else 0
    return job.types[aircraft_type].turnaround_s + rinse_s


@inner
def _depart(
    job: Job, table: Timetable, work: Workspace, index: int, ready_s: int, length_s: int, turnaround_s: int
) -> bool:
    """Give `work.trial[index]` its earliest time from `ready_s`, which is when its turnaround could end."""
    departure, sortie = work.trial[index], table.sorties[index // 2]
    day, is_move = job.days[sortie.day], index % 2 == 1
    before_s = min(day.ends_s, work.aim[0].deadline_s - length_s + 1)
    start_s = ready_s if is_move else max(ready_s, day.opens_s)
    while True:
        start_s = takeoff_in_windows_s(
            job, table, NONE if is_move else sortie.first_block, length_s, start_s, before_s
        )
        if start_s >= before_s:
            return False
        departure.start_s, departure.end_s = start_s, start_s + length_s
        # A turnaround that can be done before the flying hours begin takes up no bay.
        same_span = fit_s(job, FLYING_HOURS, ready_s - 1, start_s - ready_s + 1, ready_s) < ready_s
        departure.bay_s = turnaround_s if same_span else 0
        start_s = clear_of_traffic_s(job, table, work, index)
        if start_s == departure.start_s:
            return True


@inline
def _battery_ready_s(table: Timetable, work: Workspace, index: int, batteries: int) -> int:
    """Batteries are used in rotation, so a sortie takes the one that flew that many sorties earlier."""
    for _ in range(batteries):
        index = table.sorties[index].previous
        if index == NONE:
            return 0
    if batteries == 0:
        return 0
    return (
        work.trial[2 * index] if batteries <= work.step[0].retimed else table.departures[2 * index]
    ).charged_s


@inner
def try_times(job: Job, table: Timetable, work: Workspace, first: int) -> bool:
    """Time the sortie `first`, and those after it that this shifts, in `work.trial`.

    False if one does not fit.
    """
    step, unit = work.step[0], table.sorties[first].unit
    aircraft_type = job.units[unit].aircraft_type
    index, previous = first, table.sorties[first].previous
    landed_s = 0 if previous == NONE else table.departures[2 * previous].end_s
    battery, unchanged = job.batteries[aircraft_type], 0
    charger_free_s = 0 if previous == NONE else table.departures[2 * previous].charged_s
    step.retimed = 0
    while index != NONE:
        sortie, flight, move = table.sorties[index], work.trial[2 * index], work.trial[2 * index + 1]
        ready_s, turnaround_s = 0, 0
        if previous != NONE:
            turnaround_s = job.types[aircraft_type].turnaround_s
            earlier_block = table.sorties[previous].first_block
            ready_s = landed_s + ground_s(job, aircraft_type, earlier_block, sortie.first_block)
            # After a very short flight, the unit's own take-off is still too recent.
            ready_s = max(
                ready_s, landed_s - table.sorties[previous].flight_s + job.rules[0].takeoff_spacing_s
            )
        base = airfield_after(job, table, unit, previous)
        move.airfield = NONE if base == sortie.airfield else base
        if move.airfield != NONE:
            km = job.move_km[aircraft_type, base, sortie.airfield]
            move.takes_off = job.types[aircraft_type].moves_by_air
            move_s = whole_seconds(sortie_hours(job.move_rates[aircraft_type], km))
            if not _depart(job, table, work, 2 * index + 1, ready_s, move_s, turnaround_s):
                return False
            ready_s, turnaround_s = move.end_s, 0
        ready_s = max(ready_s, _battery_ready_s(table, work, index, battery.count))
        flight.airfield, flight.takes_off = sortie.airfield, True
        if not _depart(job, table, work, 2 * index, ready_s, sortie.flight_s, turnaround_s):
            return False
        charge_s = whole_seconds(charge_hours(battery, sortie.km, sortie.laden_km)) if battery.count else 0
        flight.charged_s = charger_free_s = max(charger_free_s, flight.end_s) + charge_s
        step.retimed += 1
        step.work += 4
        final = table.departures[2 * index]
        same = index != first and final.start_s == flight.start_s and final.charged_s == flight.charged_s
        unchanged = unchanged + 1 if same else 0
        # A sortie depends on as many before it as the unit has batteries.
        if unchanged >= max(battery.count, 1):
            step.finish_s = table.departures[2 * table.units[unit].last].end_s
            return True
        landed_s, previous, index = flight.end_s, index, sortie.next
    step.finish_s = landed_s
    return True


@inner
def keep_times(table: Timetable, work: Workspace, first: int) -> None:
    """Make final what `try_times` found."""
    sortie = first
    for _ in range(work.step[0].retimed):
        for index in range(2 * sortie, 2 * sortie + 2):
            cancel_departure(table, index)
            table.departures[index] = work.trial[index]
            list_departure(table, index)
        table.extent[0].longest_flight_s = max(
            table.extent[0].longest_flight_s, table.sorties[sortie].flight_s
        )
        sortie = table.sorties[sortie].next


@inline
def retime(job: Job, table: Timetable, work: Workspace, first: int) -> bool:
    """Time the sortie `first` and those after it. Nothing changes if one does not fit."""
    fits = try_times(job, table, work, first)
    if fits:
        keep_times(table, work, first)
    return fits
