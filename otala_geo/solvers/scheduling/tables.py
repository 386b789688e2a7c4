"""Turns G and the campaign into the kernels' tables, and makes their empty ones."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from otala_geo.domain.arrays import Floats, Ints
from otala_geo.domain.calendar import FOREVER_S, Calendar
from otala_geo.domain.neighbours import nearest
from otala_geo.graph.campaign import Campaign
from otala_geo.graph.model import Graph
from otala_geo.performance.rates import leg_hours
from otala_geo.solvers.limits import ROUNDING, demand_l
from otala_geo.solvers.scheduling.bounds import least_hours, shortest_per_block
from otala_geo.solvers.scheduling.kernels import records
from otala_geo.solvers.scheduling.kernels.records import NONE, Job, Records, Timetable, Workspace
from otala_geo.solvers.scheduling.lots import Lots
from otala_geo.solvers.scheduling.order import block_centres_km
from otala_geo.solvers.scheduling.surcharges import surcharges_of

_NEIGHBOURS = 12
_SHARERS = 24
_LOOKED_AT = 128  # the nearest blocks, among which a block's sharers are found
_NEAR_AIRFIELDS = 6
_ARCS_KEPT = 2**16  # a power of two
_URGENCY = 1e9  # a litre whose window closes first counts for up to this many of those that close last
_LEAST_WEIGHT = 0.01  # of a lot, as a share of the average


def _table(dtype: np.dtype[np.void], length: int, **columns: Any) -> Records:
    """Fields that are not named are 0."""
    table = np.zeros(length, dtype=dtype)
    for name, values in columns.items():
        table[name] = values
    return table


def _flattened(rows: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    """All the rows' items in one array, and where each row starts in it."""
    items = np.array([item for row in rows for item in row], dtype=np.int64)
    return items, np.cumsum([0, *map(len, rows)], dtype=np.int64)


def tabulate(graph: Graph, campaign: Campaign, lots: Lots) -> Job:
    fleet, windows, count = graph.fleet, campaign.windows, len(graph.block_ids)
    flown = lots.of_block >= 0
    groups = [([b for b in group.blocks if flown[b]], group) for group in campaign.together]
    groups = [(blocks, group) for blocks, group in groups if len(blocks) > 1]
    group_blocks, group_start = _flattened([blocks for blocks, _ in groups])
    group_of = np.repeat(np.arange(len(groups)), np.diff(group_start))
    first_group = np.searchsorted(np.sort(group_blocks), np.arange(count + 1))
    # The same-day rule does not hold for a parcel that one aircraft's day cannot hold.
    hours = np.where(np.isfinite(lots.sortie_km).any(axis=1), least_hours(graph), np.inf).min(axis=0)
    day_h = min(np.diff(campaign.calendar.flying_s).max() / 3600, 24) + fleet.rates["turnaround_h"].max()
    binding = np.array(
        [group.binding and hours[blocks].sum() <= day_h for blocks, group in groups], dtype=bool
    )
    lot_blocks = np.flatnonzero(flown)[np.argsort(lots.of_block[flown], kind="stable")]
    xy_km = block_centres_km(graph)
    unit_types, _, starts = np.array(campaign.units, dtype=np.int64).T
    spans = [campaign.calendar.flying_s, *windows.spans_s]
    turnaround_s = np.ceil(fleet.rates["turnaround_h"] * 3600 - 1e-6)
    surcharges = surcharges_of(graph, campaign, lots)
    return Job(
        ways=graph.ways,
        arcs=graph.arcs,
        out_km=graph.out_km,
        home_km=graph.home_km,
        load_l=graph.load_l,
        may_use=fleet.may_use,
        rates=fleet.rates,
        batteries=campaign.endurance.batteries,
        spray_centre_km=campaign.endurance.spray_centre_km,
        move_rates=campaign.moves.rates,
        move_km=campaign.moves.km,
        footprints=campaign.footprints,
        types=_table(
            records.AIRCRAFT_TYPE,
            len(fleet.units),
            hopper_l=fleet.hopper_l,
            max_sorties=fleet.max_sorties,
            max_hours=fleet.max_hours,
            separation_km=campaign.separation_km,
            control_radius_km=campaign.endurance.control_radius_km,
            turnaround_s=turnaround_s,
            first_unit=np.searchsorted(unit_types, np.arange(len(fleet.units))),
            end_unit=np.searchsorted(unit_types, np.arange(len(fleet.units)), side="right"),
            moves=campaign.moves.allowed,
            moves_by_air=campaign.moves.by_air,
        ),
        units=_table(
            records.UNIT,
            len(unit_types),
            aircraft_type=unit_types,
            start_airfield=starts,
            like_previous=np.r_[
                False, ~np.diff(np.vstack([unit_types, starts, campaign.unit_sets])).any(axis=0)
            ],
        ),
        unit_sets=campaign.unit_sets,
        airfields=_table(
            records.AIRFIELD,
            len(graph.airfield_ids),
            activation_cost=graph.activation_cost,
            bays=campaign.bays,
            x_km=graph.airfield_xy[:, 0],
            y_km=graph.airfield_xy[:, 1],
            start_of_a_unit=np.isin(np.arange(len(graph.airfield_ids)), starts),
        ),
        blocks=_table(
            records.BLOCK,
            count,
            lot=lots.of_block,
            unit_set=campaign.unit_set,
            product=campaign.product,
            rinse_s=campaign.rinse_s,
            first_group=first_group[:-1],
            end_group=first_group[1:],
            x_km=xy_km[:, 0],
            y_km=xy_km[:, 1],
            **surcharges,
        ),
        lots=_lots(graph, campaign, lots.of_block[lot_blocks], lot_blocks, group_blocks[binding[group_of]]),
        lot_blocks=lot_blocks,
        lot_work_s=_lot_work_s(graph, lots.of_block),
        groups=_table(
            records.GROUP,
            len(groups),
            first_block=group_start[:-1],
            end_block=group_start[1:],
            parcels=[group.parcels for _, group in groups],
            binding=binding,
        ),
        group_blocks=group_blocks,
        block_groups=group_of[np.argsort(group_blocks, kind="stable")],
        days=_days(campaign.calendar, campaign.forecast_end_s),
        spans_s=np.concatenate(spans).astype(np.int64),
        first_span=np.cumsum([0, *map(len, spans)], dtype=np.int64),
        window=np.ascontiguousarray(windows.of_block + 1),
        neighbours=_nearest(xy_km, np.flatnonzero(flown), _NEIGHBOURS),
        sharers=_sharers(graph, xy_km, flown),
        near_airfields=_near_airfields(lots.sortie_km),
        rules=_table(
            records.RULES,
            1,
            takeoff_spacing_s=campaign.takeoff_spacing_s,
            longest_turnaround_s=turnaround_s.max(),
            surcharges=any(values.any() for name, values in surcharges.items() if name.endswith("cost")),
            upwind_x=campaign.upwind[0],
            upwind_y=campaign.upwind[1],
        ),
    )


def _lots(graph: Graph, campaign: Campaign, lot: Ints, blocks: Ints, bound_to_a_day: Ints) -> Records:
    """`blocks` is sorted by `lot`."""
    start = np.searchsorted(lot, np.arange(lot[-1] + 2))
    load_l = np.add.reduceat(demand_l(graph)[blocks], start[:-1])
    closes_s = np.minimum.reduceat(campaign.windows.closes_s[blocks], start[:-1])
    closings, rank = np.unique(-closes_s, return_inverse=True)
    urgency = _URGENCY ** (rank / max(len(closings) - 1, 1))
    return _table(
        records.LOT,
        len(load_l),
        first_block=start[:-1],
        end_block=start[1:],
        closes_s=closes_s,
        load_l=load_l,
        weight=np.maximum(load_l / load_l.mean(), _LEAST_WEIGHT) * urgency,
        one_day=np.logical_or.reduceat(np.isin(blocks, bound_to_a_day), start[:-1]),
    )


def _lot_work_s(graph: Graph, lot: Ints) -> Floats:
    """A block that a type cannot fly counts as it does for the fastest type that can."""
    ways, flown = graph.ways, lot >= 0
    work_s = shortest_per_block(
        graph, 3600 * leg_hours(graph.fleet.rates[ways.aircraft_type], ways.length_km)
    )
    work_s = np.where(np.isfinite(work_s), work_s, work_s.min(axis=0))
    return np.array([np.bincount(lot[flown], own[flown]) for own in work_s])


def _days(calendar: Calendar, forecast_end_s: int) -> Records:
    opens_s, flying_s = calendar.opens_s, calendar.flying_s
    # The first and the last span in which a day's sorties can take off.
    first = np.searchsorted(flying_s[:, 1], opens_s[:-1], side="right")
    last = np.searchsorted(flying_s[:, 0], opens_s[1:]) - 1
    lengths_s = np.r_[0, np.cumsum(np.diff(flying_s))]
    begins_s = np.r_[flying_s[:, 0], FOREVER_S][first]
    return _table(
        records.DAY,
        calendar.days,
        opens_s=opens_s[:-1],
        ends_s=opens_s[1:],
        provisional=opens_s[:-1] >= forecast_end_s,
        room_s=np.where(
            last >= first, np.r_[flying_s[:, 1], 0][last] - np.maximum(begins_s, opens_s[:-1]), 0
        ),
        worked_before_s=lengths_s[first] + np.maximum(opens_s[:-1] - begins_s, 0),
    )


def _nearest(xy_km: Floats, among: Ints, count: int) -> Ints:
    """(B, count): for each block of `among`, the nearest of them. NONE fills the rest."""
    table = np.full((len(xy_km), count), NONE)
    found = min(count, len(among))
    table[among, :found] = among[nearest(xy_km[among], xy_km[among], found)[1]]
    return table


def _sharers(graph: Graph, xy_km: Floats, flown: Any) -> Ints:
    fill = np.where(np.diff(graph.ways.first) > 0, graph.load_l / graph.fleet.hopper_l[:, None], np.inf)
    table = np.full((len(xy_km), _SHARERS), NONE)
    for product in np.unique(graph.arcs.product[flown]):
        own = np.flatnonzero(flown & (graph.arcs.product == product))
        own = own[(fill[:, own] + fill[:, own].min(axis=1, keepdims=True) <= ROUNDING).any(axis=0)]
        if len(own) > 1:
            near = _nearest(xy_km, own, min(_LOOKED_AT, len(own)))[own]
            fits = np.any([share[near] + share[own, None] <= ROUNDING for share in fill], axis=0)
            fits &= near != own[:, None]
            place = np.cumsum(fits, axis=1) - 1
            row, column = np.nonzero(fits & (place < _SHARERS))
            table[own[row], place[row, column]] = near[row, column]
    return table


def _near_airfields(sortie_km: Floats) -> Ints:
    by_block = np.swapaxes(sortie_km, 1, 2)
    order = np.argsort(by_block, axis=2, kind="stable")[:, :, :_NEAR_AIRFIELDS]
    return np.ascontiguousarray(np.where(np.take_along_axis(by_block, order, axis=2) < math.inf, order, NONE))


def empty_timetable(job: Job) -> Timetable:
    blocks = len(job.blocks)
    return Timetable(
        visits=_table(records.VISIT, blocks, sortie=NONE, way=NONE, previous=NONE, next=NONE),
        sorties=_table(records.SORTIE, blocks + 1, unit=NONE),
        departures=_table(records.DEPARTURE, 2 * blocks + 2, airfield=NONE),
        duties=_table(records.DUTY, len(job.days) * len(job.units), first=NONE, last=NONE),
        units=_table(
            records.UNIT_STATE, len(job.units), first=NONE, last=NONE, base=job.units["start_airfield"]
        ),
        sorties_at=np.zeros(len(job.airfields), dtype=np.int64),
        slots=np.full(records.SLOTS, NONE, dtype=np.int32),
        extent=_table(records.EXTENT, 1, spare=NONE),
    )


def new_workspace(job: Job) -> Workspace:
    blocks, ways = len(job.blocks), len(job.ways.block)
    return Workspace(
        aim=_table(records.AIM, 1),
        step=_table(records.STEP, 1, looks_ahead=True),
        place=_table(records.PLACE, 2),
        trial=_table(records.DEPARTURE, 2 * blocks + 2),
        stack=np.zeros(2 * blocks + 1, dtype=np.int64),
        lots=_table(records.LOT_STATE, len(job.lots)),
        preferred=_table(records.PREFERENCE, blocks, unit=NONE, airfield=NONE, day=NONE),
        group_marks=np.zeros(len(job.groups), dtype=np.int64),
        sortie_marks=np.zeros(blocks + 1, dtype=np.int64),
        group_days=_table(records.GROUP_DAYS, len(job.groups) + 1),
        positions=_table(records.POSITION, blocks + 1),
        in_bay=np.zeros(2 * blocks + 2, dtype=np.int64),
        arcs=_table(records.ARC, _ARCS_KEPT, key=NONE),
        changed=np.zeros(blocks + 1, dtype=bool),
        other_way=np.zeros(blocks, dtype=np.int64),
        way_km=np.zeros(ways),
        way_before=np.zeros(ways, dtype=np.int64),
    )
