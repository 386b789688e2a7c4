"""The arrays that the scheduler's kernels work on. Times are whole seconds from the job's start.

A `Job` never changes. A `Timetable` is one solution. A `Workspace` holds what one step is doing.
Shapes are given in T aircraft types, A airfields, B blocks, W ways, U units, L lots and D days.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.graph.model import Arcs, Ways
from otala_geo.performance.battery import Battery
from otala_geo.performance.rates import Rates

Records = NDArray[Any]
Record = Any

NONE = -1  # no such block, sortie, unit or airfield
FLYING_HOURS = 0  # the window that holds the calendar's flying hours
SLOT_S = 900  # departures are looked up by the slot of this length in which they start
SLOTS = 1024  # later slots wrap round


def _record(*fields: tuple[str, str]) -> np.dtype[np.void]:
    return np.dtype(list(fields), align=True)


AIRCRAFT_TYPE = _record(
    ("hopper_l", "f8"),
    ("max_sorties", "f8"),
    ("max_hours", "f8"),
    ("separation_km", "f8"),
    ("control_radius_km", "f8"),
    ("turnaround_s", "i8"),
    ("first_unit", "i8"),  # its units are first_unit to end_unit - 1
    ("end_unit", "i8"),
    ("moves", "?"),  # whether a unit may change its base
    ("moves_by_air", "?"),
)
UNIT = _record(
    ("aircraft_type", "i8"),
    ("start_airfield", "i8"),  # NONE where it is ours to choose
    ("like_previous", "?"),  # it and the unit before it differ only in their number
)
AIRFIELD = _record(
    ("activation_cost", "f8"),
    ("bays", "f8"),
    ("x_km", "f8"),
    ("y_km", "f8"),
    ("start_of_a_unit", "?"),  # whether a unit stands there at the start
)
BLOCK = _record(
    ("lot", "i8"),  # NONE if it cannot be flown at all
    ("unit_set", "i8"),  # its row of Job.unit_sets
    ("rinse_s", "i8"),
    # The same number for the same product. A change of mix within a product needs no rinse.
    ("product", "i8"),
    ("first_group", "i8"),  # it is in the groups Job.block_groups[first_group:end_group]
    ("end_group", "i8"),
    ("x_km", "f8"),
    ("y_km", "f8"),
    # Surcharges count as cost, but nobody pays them.
    ("provisional_cost", "f8"),  # on a day past the forecast
    ("wanted_day", "i8"),
    ("day_cost", "f8"),  # for each day away from that one
    ("wanted_unit", "i8"),
    ("unit_cost", "f8"),  # for any other unit
)
# A lot is the blocks that parcels link to each other. It is flown whole or not at all.
LOT = _record(
    ("first_block", "i8"),  # its blocks are Job.lot_blocks[first_block:end_block]
    ("end_block", "i8"),
    ("closes_s", "i8"),  # the end of its window
    ("load_l", "f8"),
    ("weight", "f8"),  # what leaving it out counts for: its load, and more the earlier its window closes
    ("one_day", "?"),  # it has several blocks, and they must be flown on one day
)
# A group is blocks that hold the same parcels. What counts is the days from its first block to its last.
GROUP = _record(
    ("first_block", "i8"),  # its blocks are Job.group_blocks[first_block:end_block]
    ("end_block", "i8"),
    ("parcels", "f8"),
    ("binding", "?"),  # whether a night between its blocks breaks the same-day rule, or is only untidy
)
DAY = _record(
    ("opens_s", "i8"),
    ("ends_s", "i8"),  # the next day opens
    (
        "room_s",
        "i8",
    ),  # the most that a unit can fly and turn round between its first take-off and last landing
    ("provisional", "?"),  # it opens after the forecast's end
    ("worked_before_s", "i8"),  # the flying hours of all earlier days
)
RULES = _record(
    ("takeoff_spacing_s", "i8"),
    ("longest_turnaround_s", "i8"),
    ("surcharges", "?"),  # whether any block has one
    ("upwind_x", "f8"),
    ("upwind_y", "f8"),
)


class Job(NamedTuple):
    """G and the campaign, as tables."""

    ways: Ways
    arcs: Arcs
    out_km: Floats  # (A, W)
    home_km: Floats  # (A, W)
    load_l: Floats  # (T, B)
    may_use: Bools  # (T, A)
    rates: Rates  # (T,)
    batteries: Battery  # (T,)
    spray_centre_km: Floats  # (W,)
    move_rates: Rates  # (T,)
    move_km: Floats  # (T, A, A)
    footprints: Floats  # (W, 6)
    types: Records  # (T,) of AIRCRAFT_TYPE
    units: Records  # (U,) of UNIT
    unit_sets: Bools  # (K, U)
    airfields: Records  # (A,) of AIRFIELD
    blocks: Records  # (B,) of BLOCK
    lots: Records  # (L,) of LOT
    lot_blocks: Ints
    lot_work_s: Floats  # (T, L) the time over a lot's blocks
    groups: Records  # of GROUP
    group_blocks: Ints
    block_groups: Ints
    days: Records  # (D,) of DAY
    spans_s: Ints  # (N, 2) window k is the spans first_span[k] to first_span[k + 1] - 1
    first_span: Ints
    window: Ints  # (T, B)
    neighbours: Ints  # (B, K) the nearest blocks, itself first; padded with NONE
    sharers: Ints  # (B, K) the nearest that could share its hopper; padded with NONE
    near_airfields: Ints  # (T, B, K) from which it can be flown, the shortest sortie first; padded with NONE
    rules: Records  # (1,) of RULES


# A block's place in a chain. A chain is the blocks of a sortie, or some that wait to be put back together.
VISIT = _record(
    ("sortie", "i4"),  # NONE while it waits, or is left out
    ("way", "i4"),  # NONE where any will do
    ("previous", "i4"),  # blocks
    ("next", "i4"),
    ("entry_s", "i4"),  # from the take-off
    ("exit_s", "i4"),
    ("arc_km", "f8"),  # from the previous block; 0 for the first
)
SORTIE = _record(
    ("unit", "i4"),  # NONE while this record is spare
    ("day", "i4"),
    ("airfield", "i4"),
    ("first_block", "i4"),
    ("previous", "i4"),  # the unit's sorties before and after it, whatever their day
    ("next", "i4"),  # of a spare record: the next spare one
    ("flight_s", "i8"),
    ("km", "f8"),
    ("laden_km", "f8"),  # see `performance.battery`
    ("load_l", "f8"),
    ("x_km", "f8"),  # a circle that holds all its footprints
    ("y_km", "f8"),
    ("radius_km", "f8"),
)
# Sortie s leaves as departure 2s. Departure 2s + 1 is the move before it, if there is one.
DEPARTURE = _record(
    ("start_s", "i8"),
    ("end_s", "i8"),
    ("charged_s", "i8"),  # when the battery of this sortie is full again
    ("airfield", "i4"),  # NONE where there is no such departure
    ("bay_s", "i4"),  # for how long before its start it takes up a loading bay
    ("next_in_slot", "i4"),
    ("takes_off", "?"),
)
DUTY = _record(
    ("first", "i4"),  # sorties
    ("last", "i4"),
    ("busy_s", "i8"),  # their flights, each with a turnaround
)
UNIT_STATE = _record(
    ("first", "i4"),  # sorties
    ("last", "i4"),
    ("sorties", "i4"),
    ("base", "i4"),  # where a unit that does not move must begin; NONE if it may take any airfield
    ("hours", "f8"),  # counted against max_hours
)
EXTENT = _record(
    ("sorties", "i8"),  # no later record has been used
    ("spare", "i8"),  # the first spare record before that
    ("days", "i8"),  # no later day has had a sortie
    ("longest_flight_s", "i8"),  # no sortie has been longer
)


class Timetable(NamedTuple):
    """A solution that keeps every rule but the same-day one, and may leave lots out."""

    visits: Records  # (B,) of VISIT
    sorties: Records  # (B + 1,) of SORTIE
    departures: Records  # (2B + 2,) of DEPARTURE
    duties: Records  # (D * U,) of DUTY, day by day
    units: Records  # (U,) of UNIT_STATE
    sorties_at: Ints  # (A,) an airfield is open while it has any
    slots: NDArray[np.int32]  # (SLOTS,) the first departure of each
    extent: Records  # (1,) of EXTENT


SCORE = _record(
    ("omitted", "f8"),  # the weight of the lots left out
    ("nights", "f8"),  # parcels times the nights that they lie half sprayed against the rule
    ("cost", "f8"),  # with the surcharges
    ("finish_s", "f8"),  # the last landing
    ("weighted", "f8"),  # everything but `omitted` and `nights`, by the weights of the Aim
)
# What one run of annealing is after. Its weights turn each measure into the units of `Score.weighted`.
AIM = _record(
    ("deadline_s", "i8"),
    ("cost_weight", "f8"),
    ("busy_weight", "f8"),  # for a second that any unit is at work
    ("late_weight", "f8"),  # for a second more at the end of the campaign
    ("order_weight", "f8"),  # for a kilometre between a unit's successive sorties
    ("horizon_s", "f8"),  # working time at which a unit counts as finishing late
    ("late_focus", "f8"),  # the share of steps that ruin the end of a unit's work
    ("finish_first", "?"),  # whether the finish ranks before the cost
    ("whole_sorties", "?"),  # whether a step may only move sorties about, and at no cost
)
# A place for a chain: in `sortie` after the block `after`, or else as a new sortie of `unit` after `after`.
PLACE = _record(
    ("value", "f8"),  # what it would add to the weighted score; infinite where there is no place
    ("penalty", "f8"),  # the part of that which is for nights, or the risk of them
    ("sortie", "i8"),
    ("after", "i8"),
    ("way", "i8"),  # for the chain's first block
    ("unit", "i8"),
    ("day", "i8"),
    ("airfield", "i8"),
)
STEP = _record(
    ("number", "i8"),  # counts insertions, so that marks need no clearing
    ("waiting", "i8"),  # lots on Workspace.stack
    ("first_lot", "i8"),  # which goes back first; NONE if any may
    ("groups", "i8"),  # rows of Workspace.group_days in use
    ("blink_rate", "f8"),  # the chance that an insertion overlooks a place
    ("looks_ahead", "?"),  # whether a lot's first block avoids duties with no room for the rest
    ("work", "i8"),  # counts the innermost operations, as a measure of time that is the same on any machine
    ("backward", "?"),  # whether each lot's blocks go back last first
    ("retimed", "i8"),  # how many sorties have times in Workspace.trial
    ("finish_s", "i8"),  # the unit's last landing with those times
)
PREFERENCE = _record(
    ("unit", "i8"),  # what is to be tried first for the chain that starts here; NONE where nothing is
    ("airfield", "i8"),
    ("day", "i8"),
)
LOT_STATE = _record(
    ("key", "f8"),  # lots are put back in the order of this
    ("waiting", "?"),  # it is on the stack
    ("given_up", "?"),  # in this step
)
POSITION = _record(("after", "i8"), ("value", "f8"), ("delay_s", "i8"))
ARC = _record(("key", "i8"), ("km", "f8"))
GROUP_DAYS = _record(("group", "i8"), ("first", "i8"), ("last", "i8"))


class Workspace(NamedTuple):
    """Scratch arrays. Each thread has its own."""

    aim: Records  # (1,) of AIM
    step: Records  # (1,) of STEP
    place: Records  # (2,) of PLACE: the best so far, and the one being tried
    trial: Records  # like Timetable.departures: times that are not yet final
    stack: Ints  # the lots that have blocks waiting; the last goes back first
    lots: Records  # (L,) of LOT_STATE
    preferred: Records  # (B,) of PREFERENCE
    group_marks: Ints  # the insertion that last looked at each group
    sortie_marks: Ints  # (B + 1,) the insertion that last looked at each sortie
    group_days: Records  # of GROUP_DAYS: the days on which a chain's groups already have blocks
    positions: Records  # (B + 1,) of POSITION: the places in one duty
    in_bay: Ints  # (2B + 2,) departures that take up a bay together
    arcs: Records  # of ARC: lengths that were worked out lately, at the hash of their two ways
    changed: Bools  # (B + 1,) sorties whose ways may no longer be the best
    other_way: Ints  # (B,) the way that a block is about to take, or has just left
    way_km: Floats  # (W,) the shortest flight to the end of each way of a sortie's blocks
    way_before: Ints  # (W,) and the way before it on that flight
