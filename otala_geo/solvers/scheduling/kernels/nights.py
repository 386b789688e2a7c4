"""What the same-day rule says of each day for the chain that is being inserted."""

from otala_geo.compiled import inline, inner
from otala_geo.solvers.scheduling.kernels.objective import days_of_group, night_value
from otala_geo.solvers.scheduling.kernels.records import NONE, Job, Timetable, Workspace


@inner
def note_group_days(job: Job, table: Timetable, work: Workspace, block: int) -> None:
    """List, in `work.group_days`, the chain's groups that already have blocks in the timetable."""
    step = work.step[0]
    step.groups = 0
    while block != NONE:
        for index in range(job.blocks[block].first_group, job.blocks[block].end_group):
            group = job.block_groups[index]
            if work.group_marks[group] != step.number:
                work.group_marks[group] = step.number
                row = work.group_days[step.groups]
                row.group = group
                row.first, row.last = days_of_group(job, table, group)
                step.groups += row.last != NONE
        block = table.visits[block].next


@inline
def night_penalty(job: Job, work: Workspace, day: int) -> float:
    """For the nights that flying the chain on `day` would add."""
    penalty = 0.0
    for index in range(work.step[0].groups):
        row = work.group_days[index]
        penalty += max(row.first - day, day - row.last, 0) * night_value(job, work.aim[0], row.group)
    return penalty


@inner
def room_needed_s(
    job: Job, table: Timetable, work: Workspace, block: int, aircraft_type: int, ferry_s: int
) -> float:
    """About how long a unit needs to finish, on the same day, the lots that a chain would begin."""
    needed_s, limits, previous_lot = 0.0, job.types[aircraft_type], NONE
    while block != NONE and work.step[0].looks_ahead:
        index = job.blocks[block].lot
        lot = job.lots[index]
        begun = index == previous_lot or not lot.one_day
        for member in range(lot.first_block, lot.first_block if begun else lot.end_block):
            begun = begun or table.visits[job.lot_blocks[member]].sortie != NONE
        if not begun:
            loads = lot.load_l / limits.hopper_l
            needed_s += job.lot_work_s[aircraft_type, index] + loads * (ferry_s + limits.turnaround_s)
        previous_lot, block = index, table.visits[block].next
    return needed_s
