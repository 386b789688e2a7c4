"""Puts the waiting blocks back, lot by lot. A lot that does not fit whole is left out whole."""

import math

from otala_geo.compiled import inline, inner
from otala_geo.solvers.scheduling.kernels.edits import (
    add_block,
    add_sortie,
    flight_km,
    join,
    remeasure,
    split_chain,
)
from otala_geo.solvers.scheduling.kernels.insertion import find_place
from otala_geo.solvers.scheduling.kernels.objective import NIGHT_WEIGHT
from otala_geo.solvers.scheduling.kernels.records import NONE, Job, Timetable, Workspace
from otala_geo.solvers.scheduling.kernels.removal import push_lot, remove_lot
from otala_geo.solvers.scheduling.kernels.timing import retime

_BREAKS_THE_DAY = NIGHT_WEIGHT / 4  # a place's penalty is above this if it breaks the same-day rule, or may
_LEAST_GAIN_KM = 1e-9


@inline
def _swap_ways(job: Job, table: Timetable, work: Workspace, first_block: int) -> None:
    """Exchange the ways of a sortie's blocks with those in `work.other_way`."""
    block = first_block
    while block != NONE:
        visit = table.visits[block]
        visit.way, work.other_way[block] = work.other_way[block], visit.way
        join(job, table, work, visit.previous, block)
        block = visit.next


@inner
def _choose_ways(job: Job, table: Timetable, work: Workspace, index: int) -> None:
    """Fly a sortie's blocks, in their order, by the ways that make it shortest, if it can then be timed."""
    sortie = table.sorties[index]
    first = job.ways.first[job.units[sortie.unit].aircraft_type]
    block, best, best_km = sortie.first_block, NONE, sortie.km - _LEAST_GAIN_KM
    while block != NONE:
        visit = table.visits[block]
        for way in range(first[block], first[block + 1]):
            km, work.way_before[way] = job.out_km[sortie.airfield, way], NONE
            if visit.previous != NONE:
                km = math.inf
                for tail in range(first[visit.previous], first[visit.previous + 1]):
                    if work.way_km[tail] < km:
                        through_km = work.way_km[tail] + flight_km(job, work, tail, way)
                        if through_km < km:
                            km, work.way_before[way] = through_km, tail
            work.way_km[way] = km + job.ways.length_km[way]
            if visit.next == NONE and work.way_km[way] + job.home_km[sortie.airfield, way] < best_km:
                best, best_km = way, work.way_km[way] + job.home_km[sortie.airfield, way]
        block = visit.next
    if best == NONE:
        return
    while best != NONE:
        work.other_way[job.ways.block[best]] = best
        best = work.way_before[best]
    _swap_ways(job, table, work, sortie.first_block)
    if not (remeasure(job, table, index) and retime(job, table, work, index)):
        _swap_ways(job, table, work, sortie.first_block)
        remeasure(job, table, index)


@inline
def _put(job: Job, table: Timetable, work: Workspace, block: int) -> None:
    """Put a chain at the place that was found for it."""
    place = work.place[0]
    if place.sortie == NONE:
        table.visits[block].way = place.way
        index, _ = add_sortie(job, table, block, place)
    else:
        index = place.sortie
        add_block(job, table, work, block, place)
    retime(job, table, work, index)
    table.extent[0].days = max(table.extent[0].days, place.day + 1)
    work.changed[index] = (
        table.visits[table.sorties[index].first_block].next != NONE and not work.aim[0].whole_sorties
    )


@inner
def _insert(job: Job, table: Timetable, work: Workspace, block: int) -> bool:
    """Put back the chain that starts with `block`. False if it has no place, or had better be split.

    What is preferred for the chain is given up bit by bit: the day, the unit, and last the airfield.
    """
    preferred, step, single = work.preferred[block], work.step[0], table.visits[block].next == NONE
    blink_rate = step.blink_rate
    while True:
        found = find_place(job, table, work, block)
        if found and work.place[0].penalty < _BREAKS_THE_DAY:
            break
        if preferred.day != NONE:
            preferred.day = NONE
        elif preferred.unit != NONE:
            preferred.unit = NONE
        elif preferred.airfield != NONE:
            preferred.airfield = NONE
        elif step.blink_rate > 0 and not found:
            step.blink_rate = 0.0
        else:
            found = found and (single or work.aim[0].whole_sorties)
            break
    step.blink_rate = blink_rate
    preferred.day = preferred.unit = preferred.airfield = NONE
    if found:
        _put(job, table, work, block)
    return found


@inner
def _insert_lot(job: Job, table: Timetable, work: Workspace, lot: int) -> bool:
    first_block, end_block = job.lots[lot].first_block, job.lots[lot].end_block
    for count in range(end_block - first_block):
        block = job.lot_blocks[end_block - 1 - count if work.step[0].backward else first_block + count]
        while table.visits[block].sortie == NONE:
            first, whole = block, True
            while table.visits[first].previous != NONE:
                first = table.visits[first].previous
            member = first
            while member != NONE:
                whole = whole and not work.lots[job.blocks[member].lot].given_up
                member = table.visits[member].next
            if whole and _insert(job, table, work, first):
                # The chain has begun its other lots on this day, so they come next.
                while first != NONE:
                    other = job.blocks[first].lot
                    if other != lot and job.lots[other].one_day and work.step[0].waiting < len(job.blocks):
                        push_lot(work, other)
                    first = table.visits[first].next
            elif table.visits[first].next == NONE:
                return False
            else:
                split_chain(table, first)
    return True


@inner
def recreate(job: Job, table: Timetable, work: Workspace, most_omitted: float) -> bool:
    """Empty the stack.

    Returns False, with the timetable half done, once it gives up more than `most_omitted`.
    """
    step, omitted, given_up = work.step[0], 0.0, 0
    while step.waiting:
        step.waiting -= 1
        lot = work.stack[step.waiting]
        work.lots[lot].waiting = False
        if omitted > most_omitted or work.lots[lot].given_up or _insert_lot(job, table, work, lot):
            continue
        work.lots[lot].given_up = True
        omitted += job.lots[lot].weight
        given_up += 1
        remove_lot(job, table, work, lot, work.aim[0].whole_sorties)
    for lot in range(len(job.lots) if given_up else 0):
        for index in range(
            job.lots[lot].first_block, job.lots[lot].end_block if work.lots[lot].given_up else 0
        ):
            split_chain(table, job.lot_blocks[index])
        work.lots[lot].given_up = False
    for index in range(table.extent[0].sorties):
        if work.changed[index] and table.sorties[index].unit != NONE and omitted <= most_omitted:
            _choose_ways(job, table, work, index)
        work.changed[index] = False
    return omitted <= most_omitted
