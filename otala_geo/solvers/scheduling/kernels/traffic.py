"""How other units get in the way of a departure: take-off spacing, loading bays and separation."""

import math

from otala_geo.compiled import inline, inner
from otala_geo.domain.arrays import Floats
from otala_geo.solvers.scheduling.kernels.records import (
    NONE,
    SLOT_S,
    SLOTS,
    Job,
    Record,
    Timetable,
    Workspace,
)


@inline
def list_departure(table: Timetable, index: int) -> None:
    departure = table.departures[index]
    if departure.airfield != NONE:
        slot = departure.start_s // SLOT_S % SLOTS
        departure.next_in_slot = table.slots[slot]
        table.slots[slot] = index


@inline
def cancel_departure(table: Timetable, index: int) -> None:
    departure = table.departures[index]
    if departure.airfield == NONE:
        return
    departure.airfield = NONE
    slot = departure.start_s // SLOT_S % SLOTS
    if table.slots[slot] == index:
        table.slots[slot] = departure.next_in_slot
        return
    earlier = table.departures[table.slots[slot]]
    while earlier.next_in_slot != index:
        earlier = table.departures[earlier.next_in_slot]
    earlier.next_in_slot = departure.next_in_slot


@inner
def _nearest_corner_km(footprints: Floats, way: int, other: int) -> tuple[float, bool]:
    """How near the corners of `other` come to `way`, and whether a side of `way` parts the two."""
    cos, sin, half_length, half_width = (
        footprints[way, 2],
        footprints[way, 3],
        footprints[way, 4],
        footprints[way, 5],
    )
    east, north = footprints[other, 0] - footprints[way, 0], footprints[other, 1] - footprints[way, 1]
    # The centre and the two half axes of `other`, along and across `way`.
    u, v = east * cos + north * sin, north * cos - east * sin
    turn_cos = footprints[other, 2] * cos + footprints[other, 3] * sin
    turn_sin = footprints[other, 3] * cos - footprints[other, 2] * sin
    length_u, length_v = footprints[other, 4] * turn_cos, footprints[other, 4] * turn_sin
    width_u, width_v = -footprints[other, 5] * turn_sin, footprints[other, 5] * turn_cos
    parted = abs(u) > half_length + abs(length_u) + abs(width_u) or abs(v) > half_width + abs(length_v) + abs(
        width_v
    )
    nearest = math.inf
    for corner in range(4):
        along, across = 1 - 2 * (corner & 1), 1 - (corner & 2)
        beyond_u = max(abs(u + along * length_u + across * width_u) - half_length, 0.0)
        beyond_v = max(abs(v + along * length_v + across * width_v) - half_width, 0.0)
        nearest = min(nearest, beyond_u**2 + beyond_v**2)
    return math.sqrt(nearest), parted


@inline
def footprints_apart_km(footprints: Floats, way: int, other: int) -> float:
    """The distance between two ways' rectangles."""
    one_km, parted = _nearest_corner_km(footprints, way, other)
    other_km, also_parted = _nearest_corner_km(footprints, other, way)
    return min(one_km, other_km) if parted or also_parted else 0.0


@inline
def _too_close(job: Job, table: Timetable, sortie: Record, other: Record) -> bool:
    """Whether two sorties may not be in the air together."""
    separation_km = max(
        job.types[job.units[sortie.unit].aircraft_type].separation_km,
        job.types[job.units[other.unit].aircraft_type].separation_km,
    )
    reach_km = sortie.radius_km + other.radius_km + separation_km
    if separation_km == 0 or (sortie.x_km - other.x_km) ** 2 + (sortie.y_km - other.y_km) ** 2 > reach_km**2:
        return False
    block = sortie.first_block
    while block != NONE:
        other_block = other.first_block
        while other_block != NONE:
            way, other_way = table.visits[block].way, table.visits[other_block].way
            if footprints_apart_km(job.footprints, way, other_way) < separation_km:
                return True
            other_block = table.visits[other_block].next
        block = table.visits[block].next
    return False


@inline
def _bay_free_s(table: Timetable, work: Workspace, count: int, from_s: int, bays: float) -> int:
    """`from_s` if a bay stays free among the first `count` of `work.in_bay`; else when one is next left."""
    for one in range(count):
        entered = table.departures[work.in_bay[one]]
        moment_s = max(entered.start_s - entered.bay_s, from_s)
        taken, first_left_s = 0, entered.start_s
        for other in range(count):
            departure = table.departures[work.in_bay[other]]
            if departure.start_s - departure.bay_s <= moment_s < departure.start_s:
                taken += 1
                first_left_s = min(first_left_s, departure.start_s)
        if taken >= bays:
            return first_left_s
    return from_s


@inline
def clear_of_traffic_s(job: Job, table: Timetable, work: Workspace, index: int) -> int:
    """The start of `work.trial[index]` if no other unit is in its way.

    Else a later time: none before is clear.
    """
    rules, wanted, sortie = job.rules[0], work.trial[index], table.sorties[index // 2]
    clear_s, in_bay, bays = wanted.start_s, 0, job.airfields[wanted.airfield].bays
    if rules.takeoff_spacing_s == 0:
        return clear_s
    back_s = max(table.extent[0].longest_flight_s, wanted.bay_s, rules.takeoff_spacing_s)
    until_s = max(wanted.end_s, wanted.start_s + max(rules.longest_turnaround_s, rules.takeoff_spacing_s))
    first_slot = max(wanted.start_s - back_s, 0) // SLOT_S
    for slot in range(first_slot, min(until_s // SLOT_S + 1, first_slot + SLOTS)):
        listed = table.slots[slot % SLOTS]
        while listed != NONE:
            other, other_sortie = table.departures[listed], table.sorties[listed // 2]
            work.step[0].work += 1
            if other_sortie.unit != sortie.unit:
                if other.airfield == wanted.airfield:
                    apart_s = abs(other.start_s - wanted.start_s)
                    if wanted.takes_off and other.takes_off and apart_s < rules.takeoff_spacing_s:
                        clear_s = max(clear_s, other.start_s + rules.takeoff_spacing_s)
                    if (
                        min(wanted.bay_s, other.bay_s) > 0
                        and other.start_s - other.bay_s < wanted.start_s
                        and wanted.start_s - wanted.bay_s < other.start_s
                    ):
                        work.in_bay[in_bay] = listed
                        in_bay += 1
                if (
                    index % 2 == 0
                    and listed % 2 == 0
                    and other.start_s < wanted.end_s
                    and other.end_s > clear_s
                    and _too_close(job, table, sortie, other_sortie)
                ):
                    clear_s = other.end_s
            listed = other.next_in_slot
    if in_bay >= bays:
        clear_s = max(
            clear_s, _bay_free_s(table, work, in_bay, wanted.start_s - wanted.bay_s, bays) + wanted.bay_s
        )
    return clear_s
