"""What makes one timetable better than another.

The lots left out count first, then the nights for which parcels lie half sprayed, then the cost and the
finish in the order that the aim gives. Annealing needs one number, so it goes by a weighted sum.
"""

import math

from otala_geo.compiled import inline, inner
from otala_geo.performance.battery import laden_cost
from otala_geo.performance.rates import sortie_cost, sortie_hours
from otala_geo.solvers.scheduling.kernels.edits import move_km
from otala_geo.solvers.scheduling.kernels.records import NONE, Job, Record, Timetable
from otala_geo.solvers.scheduling.kernels.timing import airfield_after

# An aim's weights make an average sortie count for about 1, so these outweigh all else.
OMISSION_WEIGHT = 1e9
NIGHT_WEIGHT = 1e5

# What is untidy, counted as kilometres between a unit's successive sorties.
_PRODUCT_CHANGE_KM = 200.0
_DOWNWIND_FACTOR = 4.0  # for each kilometre that the work steps downwind
_NIGHT_KM = 30.0  # for each parcel that may span days, and each night that it does
LATER_DAY_KM = 0.5  # for each sortie, and each day that it waits

_MOST_DAYS_CHARGED = 5  # for a block's being flown on another day than is wanted
_LATENESS_POWER = 6  # how much more the units that finish last count than the others
_SAME_COST = 1e-9  # relative


@inline
def move_cost(job: Job, aircraft_type: int, base: int, airfield: int) -> float:
    km = move_km(job, aircraft_type, base, airfield)
    if km < 0:
        return 0.0
    return sortie_cost(job.move_rates[aircraft_type], km) if km < math.inf else math.inf


@inline
def move_value(job: Job, aim: Record, aircraft_type: int, base: int, airfield: int) -> float:
    """What the move between two airfields adds to the weighted score."""
    km = move_km(job, aircraft_type, base, airfield)
    if km < 0 or km == math.inf:
        return max(km, 0.0)
    rates = job.move_rates[aircraft_type]
    return aim.cost_weight * sortie_cost(rates, km) + aim.busy_weight * 3600 * sortie_hours(rates, km)


@inline
def untidy_km(job: Job, block: int, next_block: int) -> float:
    """For one sortie following another, by their first blocks. Either may be NONE."""
    if block == NONE or next_block == NONE:
        return 0.0
    east = job.blocks[next_block].x_km - job.blocks[block].x_km
    north = job.blocks[next_block].y_km - job.blocks[block].y_km
    km = math.sqrt(east**2 + north**2)
    km += _DOWNWIND_FACTOR * max(-east * job.rules[0].upwind_x - north * job.rules[0].upwind_y, 0.0)
    return km + (_PRODUCT_CHANGE_KM if job.blocks[block].product != job.blocks[next_block].product else 0.0)


@inline
def surcharge(job: Job, table: Timetable, block: int, unit: int, day: int) -> float:
    """For a chain's being flown by a unit on a day."""
    cost = 0.0
    while block != NONE and job.rules[0].surcharges:
        own = job.blocks[block]
        cost += own.provisional_cost * job.days[day].provisional + own.unit_cost * (unit != own.wanted_unit)
        cost += own.day_cost * min(abs(day - own.wanted_day), _MOST_DAYS_CHARGED)
        block = table.visits[block].next
    return cost


@inline
def worked_s(job: Job, day: int, time_s: int) -> int:
    """The working time that has passed at a time of a day."""
    return job.days[day].worked_before_s + min(time_s - job.days[day].opens_s, job.days[day].room_s)


@inline
def lateness(aim: Record, working_s: float) -> float:
    """What a unit adds to the weighted score by finishing then.

    At the horizon, a second adds `late_weight`.
    """
    share = working_s / aim.horizon_s
    # Beyond the horizon it grows no faster, or it would come to outweigh the rules.
    scaled = share**_LATENESS_POWER / _LATENESS_POWER if share < 1 else share - 1 + 1 / _LATENESS_POWER
    return aim.late_weight * aim.horizon_s * scaled


@inline
def unit_worked_s(job: Job, table: Timetable, unit: int) -> int:
    last = table.units[unit].last
    return 0 if last == NONE else worked_s(job, table.sorties[last].day, table.departures[2 * last].end_s)


@inline
def days_of_group(job: Job, table: Timetable, group: int) -> tuple[int, int]:
    """The first and last day on which it has a block. The last is NONE if it has none."""
    first, last = len(job.days), NONE
    for index in range(job.groups[group].first_block, job.groups[group].end_block):
        sortie = table.visits[job.group_blocks[index]].sortie
        if sortie != NONE:
            first, last = min(first, table.sorties[sortie].day), max(last, table.sorties[sortie].day)
    return first, last


@inline
def night_value(job: Job, aim: Record, group: int) -> float:
    """What one more night between a group's blocks counts for."""
    weight = NIGHT_WEIGHT if job.groups[group].binding else aim.order_weight * _NIGHT_KM
    return weight * job.groups[group].parcels


@inner
def evaluate(job: Job, table: Timetable, aim: Record, score: Record) -> None:
    score.omitted = score.nights = score.cost = score.finish_s = score.weighted = 0.0
    for lot in range(len(job.lots)):
        if table.visits[job.lot_blocks[job.lots[lot].first_block]].sortie == NONE:
            score.omitted += job.lots[lot].weight
    for group in range(len(job.groups)):
        first, last = days_of_group(job, table, group)
        if last > first and job.groups[group].binding:
            score.nights += (last - first) * job.groups[group].parcels
        elif last > first:
            score.weighted += (last - first) * night_value(job, aim, group)
    for airfield in range(len(job.airfields)):
        if table.sorties_at[airfield]:
            score.cost += job.airfields[airfield].activation_cost
    latest_s = 0
    for unit in range(len(job.units)):
        aircraft_type, index, block = job.units[unit].aircraft_type, table.units[unit].first, NONE
        while index != NONE:
            sortie = table.sorties[index]
            base = airfield_after(job, table, unit, sortie.previous)
            score.cost += sortie_cost(job.rates[aircraft_type], sortie.km)
            score.cost += laden_cost(job.batteries[aircraft_type], sortie.laden_km)
            score.cost += move_cost(job, aircraft_type, base, sortie.airfield)
            score.cost += surcharge(job, table, sortie.first_block, unit, sortie.day)
            km = untidy_km(job, block, sortie.first_block) + LATER_DAY_KM * sortie.day
            score.weighted += aim.order_weight * km
            score.finish_s = max(score.finish_s, table.departures[2 * index].end_s)
            index, block = sortie.next, sortie.first_block
        working_s = unit_worked_s(job, table, unit)
        latest_s = max(latest_s, working_s)
        score.weighted += lateness(aim, working_s) + aim.busy_weight * 3600 * table.units[unit].hours
    score.weighted += aim.cost_weight * score.cost + aim.late_weight * latest_s


@inline
def worsening(score: Record, before: Record) -> float:
    """By the weighted sum."""
    rules = OMISSION_WEIGHT * (score.omitted - before.omitted) + NIGHT_WEIGHT * (score.nights - before.nights)
    return rules + (score.weighted - before.weighted)


@inline
def is_dearer(score: Record, other: Record) -> bool:
    return score.cost > other.cost * (1 + _SAME_COST)


@inline
def ranks_before(score: Record, other: Record, finish_first: bool) -> bool:
    if score.omitted != other.omitted:
        return score.omitted < other.omitted
    if score.nights != other.nights:
        return score.nights < other.nights
    same_cost = not (is_dearer(score, other) or is_dearer(other, score))
    if score.finish_s != other.finish_s and (finish_first or same_cost):
        return score.finish_s < other.finish_s
    return score.weighted < other.weighted if same_cost else score.cost < other.cost
