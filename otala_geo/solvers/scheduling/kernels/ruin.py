"""Chooses what one step takes out of the timetable, and in which order it goes back."""

import numpy as np

from otala_geo.compiled import inline, inner
from otala_geo.solvers.scheduling.kernels.edits import duty_of, split_chain
from otala_geo.solvers.scheduling.kernels.objective import days_of_group, unit_worked_s
from otala_geo.solvers.scheduling.kernels.records import (
    NONE,
    Job,
    Record,
    Timetable,
    Workspace,
)
from otala_geo.solvers.scheduling.kernels.removal import push_lot, remove_block, remove_lot, remove_sortie
from otala_geo.solvers.scheduling.kernels.timing import retime

_MOST_BLOCKS = 10  # taken from around the seed
_MOST_SORTIES = 4  # in a row, from one duty
_MOST_DUTIES = 3
_MOST_REBASED = 60  # sorties that change their airfield at once
_MOST_FREED_BLOCKS = 60  # that are taken out so that their lots can change their day
_REBASE_CHANCE = 0.04
_BLINK_RATES = (0.0, 0.02, 0.02, 0.1, 0.35)


@inline
def _below(count: int) -> int:
    return int(np.random.random() * count)


@inline
def _chance(share: float) -> bool:
    return np.random.random() < share


@inner
def _omitted_lot(job: Job, table: Timetable) -> int:
    """Any one of the lots that are left out, each as likely as the next. NONE if there is none."""
    chosen, seen = NONE, 0
    for lot in range(len(job.lots)):
        if table.visits[job.lot_blocks[job.lots[lot].first_block]].sortie == NONE:
            seen += 1
            if _below(seen) == 0:
                chosen = lot
    return chosen


@inner
def _seed_block(job: Job, table: Timetable, work: Workspace, score: Record) -> int:
    """Where to ruin: often at a parcel that lies half sprayed, or at the end of the latest unit's work."""
    if score.nights and _chance(0.5):
        start = _below(len(job.groups))
        for offset in range(len(job.groups)):
            group = (start + offset) % len(job.groups)
            first, last = days_of_group(job, table, group)
            if last > first and job.groups[group].binding:
                return job.group_blocks[job.groups[group].first_block]
    if _chance(work.aim[0].late_focus):
        latest = _below(len(job.units))
        for unit in range(len(job.units) if _chance(0.6) else 0):
            if unit_worked_s(job, table, unit) > unit_worked_s(job, table, latest):
                latest = unit
        index = table.units[latest].last
        while index != NONE and table.sorties[index].previous != NONE and _chance(0.6):
            index = table.sorties[index].previous
        if index != NONE:
            return table.sorties[index].first_block
    return job.lot_blocks[_below(len(job.lot_blocks))]


@inner
def _remove_run(job: Job, table: Timetable, work: Workspace, index: int, count: int, one_stay: bool) -> None:
    """Take out up to `count` successive sorties around one, from its duty or from its stay at a base."""
    day, airfield = table.sorties[index].day, table.sorties[index].airfield
    for _ in range(count if one_stay else _below(count)):
        previous = table.sorties[index].previous
        if previous != NONE and _in_run(table.sorties[previous], day, airfield, one_stay):
            index = previous
    for _ in range(count):
        following = table.sorties[index].next
        remove_sortie(job, table, work, index)
        if following == NONE or not _in_run(table.sorties[following], day, airfield, one_stay):
            return
        index = following


@inline
def _in_run(sortie: Record, day: int, airfield: int, one_stay: bool) -> bool:
    return sortie.unit != NONE and (sortie.airfield == airfield if one_stay else sortie.day == day)


@inner
def _any_sortie(job: Job, table: Timetable, day: int) -> int:
    """A random one: on `day` if that is not NONE. NONE if the draw finds none."""
    if day == NONE:
        return table.visits[job.lot_blocks[_below(len(job.lot_blocks))]].sortie
    duty = duty_of(table, _below(len(job.units)), day)
    index = duty.last
    while index != duty.first and _chance(0.75):
        index = table.sorties[index].previous
    return index


@inner
def _rebase(job: Job, table: Timetable, work: Workspace, seed: int) -> None:
    """Take out a unit's stay at its base, or part of it, and have the seed's sortie try another airfield."""
    sortie = table.sorties[table.visits[seed].sortie]
    aircraft_type, block = job.units[sortie.unit].aircraft_type, sortie.first_block
    airfield = job.near_airfields[aircraft_type, seed, _below(1 + _below(job.near_airfields.shape[2]))]
    whole_stay = _chance(0.5 if job.types[aircraft_type].moves else 0.8)
    count = _MOST_REBASED if whole_stay else 1 + _below(_MOST_BLOCKS)
    _remove_run(job, table, work, table.visits[seed].sortie, count, whole_stay)
    if table.visits[block].sortie == NONE:
        work.preferred[block].airfield = airfield
        work.step[0].first_lot = job.blocks[block].lot


@inner
def _order_lots(job: Job, work: Workspace) -> None:
    """Sort the stack: at random, the largest first, or those whose windows close first."""
    step, rule = work.step[0], _below(4)
    for index in range(step.waiting):
        lot = work.stack[index]
        key = np.random.random()
        if rule == 0:
            key -= job.lots[lot].closes_s
        elif rule == 1:
            key = job.lots[lot].load_l * (1 + key / 4)
        work.lots[lot].key = np.inf if lot == step.first_lot else key
        while index > 0 and work.lots[work.stack[index - 1]].key > work.lots[lot].key:
            work.stack[index] = work.stack[index - 1]
            index -= 1
        work.stack[index] = lot


@inner
def ruin(job: Job, table: Timetable, work: Workspace, score: Record) -> float:
    """Fill the stack. Returns the weight of the lots on it that were left out before."""
    step, whole = work.step[0], work.aim[0].whole_sorties
    step.blink_rate, step.looks_ahead = _BLINK_RATES[_below(len(_BLINK_RATES))], _chance(0.7)
    step.first_lot, step.backward, offered = NONE, _chance(0.3), 0.0
    seed = _seed_block(job, table, work, score)
    for _ in range(1 + _below(3) if score.omitted and _chance(0.7) else 0):
        lot = _omitted_lot(job, table)
        if not work.lots[lot].waiting:
            push_lot(work, lot)
            offered += job.lots[lot].weight
            if step.first_lot == NONE and _chance(0.5):
                step.first_lot, seed = lot, job.lot_blocks[job.lots[lot].first_block]

    index = table.visits[seed].sortie
    if index != NONE and _chance(_REBASE_CHANCE):
        _rebase(job, table, work, seed)
    elif whole or _chance(0.5):
        day = table.sorties[index].day if index != NONE and _chance(0.4) else NONE
        for _ in range(1 + _below(_MOST_DUTIES)):
            if index != NONE:
                _remove_run(job, table, work, index, 1 + _below(_MOST_SORTIES), False)
            index = _any_sortie(job, table, day)
        whole = whole or _chance(0.5)
    else:
        for rank in range(min(1 + _below(_MOST_BLOCKS), job.neighbours.shape[1])):
            block = job.neighbours[seed, rank]
            if block != NONE and table.visits[block].sortie != NONE:
                remove_block(job, table, work, block)

    # A lot can change its day only if all its blocks are out.
    position, freed = 0, 0 if _chance(0.6) else _MOST_FREED_BLOCKS
    while position < step.waiting and freed < _MOST_FREED_BLOCKS:
        lot = work.stack[position]
        if job.lots[lot].end_block - job.lots[lot].first_block > 1:
            freed += job.lots[lot].end_block - job.lots[lot].first_block
            remove_lot(job, table, work, lot, whole)
        position += 1
    for position in range(0 if whole or step.first_lot != NONE else step.waiting):
        lot = work.stack[position]
        for member in range(job.lots[lot].first_block, job.lots[lot].end_block):
            if table.visits[job.lot_blocks[member]].sortie == NONE:
                split_chain(table, job.lot_blocks[member])
    _order_lots(job, work)
    return offered


@inner
def close_gaps(job: Job, table: Timetable, work: Workspace, index: int) -> None:
    """Bring forward the sorties of a duty, from one on, that waited for traffic which has since gone."""
    day = NONE if index == NONE else table.sorties[index].day
    while index != NONE and table.sorties[index].day == day:
        retime(job, table, work, index)
        index = table.sorties[index].next
