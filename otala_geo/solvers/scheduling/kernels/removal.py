"""Takes blocks and sorties out of a timetable, so that what is left still keeps every rule."""

import math

from otala_geo.compiled import inline, inner
from otala_geo.solvers.scheduling.kernels.edits import drop_block, drop_sortie, move_km, split_chain
from otala_geo.solvers.scheduling.kernels.records import NONE, Job, Timetable, Workspace
from otala_geo.solvers.scheduling.kernels.timing import airfield_after, retime


@inline
def push_lot(work: Workspace, lot: int) -> None:
    """Make it the next to be put back."""
    work.lots[lot].waiting = True
    work.stack[work.step[0].waiting] = lot
    work.step[0].waiting += 1


@inline
def _let_wait(job: Job, table: Timetable, work: Workspace, block: int) -> None:
    """See to it that a chain is put back."""
    while block != NONE:
        lot = job.blocks[block].lot
        if not (work.lots[lot].waiting or work.lots[lot].given_up):
            push_lot(work, lot)
        block = table.visits[block].next


@inner
def remove_sortie(job: Job, table: Timetable, work: Workspace, index: int) -> None:
    """Its blocks wait as one chain. Later sorties of its unit that can then not be flown go too."""
    unit, previous = table.sorties[index].unit, table.sorties[index].previous
    while True:
        block, following = table.sorties[index].first_block, table.sorties[index].next
        drop_sortie(job, table, index)
        _let_wait(job, table, work, block)
        if following == NONE:
            break
        base, onward = airfield_after(job, table, unit, previous), table.sorties[following].airfield
        if move_km(job, job.units[unit].aircraft_type, base, onward) < math.inf and retime(
            job, table, work, following
        ):
            break
        index = following
    if table.units[unit].first == NONE:
        table.units[unit].base = job.units[unit].start_airfield


@inner
def remove_block(job: Job, table: Timetable, work: Workspace, block: int) -> None:
    """It waits alone. If the rest of its sortie can then not be flown, that waits too."""
    visit = table.visits[block]
    index = visit.sortie
    if visit.previous == NONE and visit.next == NONE:
        remove_sortie(job, table, work, index)
        return
    fits = drop_block(job, table, work, block)
    _let_wait(job, table, work, block)
    if not (fits and retime(job, table, work, index)):
        rest = table.sorties[index].first_block
        remove_sortie(job, table, work, index)
        split_chain(table, rest)


@inner
def remove_lot(job: Job, table: Timetable, work: Workspace, lot: int, whole_sorties: bool) -> None:
    """With `whole_sorties`, the blocks of other lots that share its sorties go too."""
    for index in range(job.lots[lot].first_block, job.lots[lot].end_block):
        block = job.lot_blocks[index]
        if table.visits[block].sortie == NONE:
            continue
        if whole_sorties:
            remove_sortie(job, table, work, table.visits[block].sortie)
        else:
            remove_block(job, table, work, block)
