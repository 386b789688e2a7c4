"""Where the spray is on along given lines, and how much ground that wets."""

import math
from typing import NamedTuple

import numpy as np

from otala_geo.compiled import ZERO, kernel
from otala_geo.coverage.passes.segments import OVER_GROUND, Segments, Shares, segments_of, shares_of
from otala_geo.coverage.sweep.outlines import Outlines
from otala_geo.domain.arrays import Bools, Floats, Ints

EDGE_RULES = ("centre", "cover", "inside")
CENTRE, COVER, INSIDE = range(3)
SHORTEST_M = 0.05  # a shorter stretch of spray is dropped
_TRACE_M2 = 0.01  # less ground under a segment is only rounding
_WITHIN_REACH = 0.995  # a need is within reach if every segment together wets this share of it
# Where a parcel cannot reach its coverage anyway, a pass is extended only where this share of its
# swath falls on the parcel.
_WORTHWHILE_FILL = 0.2


class Covering(NamedTuple):
    """The stretches with the spray on, sorted by pass, then u. A pass is a line that has any."""

    v: Floats  # of each pass
    first_u: Floats  # where each pass's spray starts
    last_u: Floats  # and where it ends
    pass_index: Ints
    member: Ints  # the polygon that has most of the stretch
    low_u: Floats
    high_u: Floats
    wet_m2: Floats  # (passes, polygons)
    member_wet_m2: Floats  # its sum over the passes
    spray_m: float


@kernel
def cover(turned: Outlines, lines: Floats, swath_m: float, edge_rule: int, need_m2: Floats) -> Covering:
    """`turned` has the polygons in the lines' frame, and then all the zones as one more."""
    members = len(need_m2)
    segments = segments_of(turned.edges, turned.first[members], lines, swath_m)
    shares = shares_of(
        Outlines(turned.first[:-1], turned.edges[: turned.first[members]]), lines, swath_m, segments
    )
    count = len(segments.line)
    on, member_wet_m2 = np.empty(count, np.bool_), np.zeros(members)
    for segment in range(count):
        area_m2 = 0.0
        for share in range(shares.first[segment], shares.first[segment + 1]):
            area_m2 += shares.area_m2[share]
        on[segment] = False
        state = segments.state[segment]
        over = state == OVER_GROUND if edge_rule == INSIDE else state & OVER_GROUND > 0
        if area_m2 > _TRACE_M2 if edge_rule == COVER else over:
            _switch_on(on, segment, shares, member_wet_m2)
    if edge_rule == CENTRE:
        _extend(on, segments, shares, swath_m, need_m2, member_wet_m2)
    return _stretches(on, segments, shares, lines, member_wet_m2)


@kernel
def _switch_on(on: Bools, segment: int, shares: Shares, member_wet_m2: Floats) -> None:
    on[segment] = True
    for share in range(shares.first[segment], shares.first[segment + 1]):
        member_wet_m2[shares.member[share]] += shares.area_m2[share]


@kernel
def _extend(
    on: Bools, segments: Segments, shares: Shares, swath_m: float, need_m2: Floats, wet_m2: Floats
) -> None:
    """Switch on the segments that spill least, until each member has the wet area that it needs."""
    # Each member's shares of the segments that are off, as a linked list.
    head, following = np.zeros(len(need_m2), np.int64), np.empty(len(shares.member), np.int64)
    segment_of, spare_m2 = np.empty(len(shares.member), np.int64), np.zeros(len(need_m2))
    for segment in range(len(on)):
        for share in range(
            shares.first[segment], shares.first[segment] if on[segment] else shares.first[segment + 1]
        ):
            member = shares.member[share]
            following[share], head[member], segment_of[share] = head[member], share + 1, segment
            spare_m2[member] += shares.area_m2[share]
    for member in range(len(need_m2)):
        spare_m2[member] += wet_m2[member]
    for member in range(len(need_m2)):
        least_fill = 0.0 if spare_m2[member] >= _WITHIN_REACH * need_m2[member] else _WORTHWHILE_FILL
        while wet_m2[member] < need_m2[member]:
            best, best_fill, link = ZERO - 1, least_fill, head[member]
            while link:
                segment, area_m2 = segment_of[link - 1], shares.area_m2[link - 1]
                fill = area_m2 / ((segments.high_u[segment] - segments.low_u[segment]) * swath_m)
                if not on[segment] and area_m2 > _TRACE_M2 and fill >= best_fill:
                    best, best_fill = segment, fill
                link = following[link - 1]
            if best < 0:
                break
            _switch_on(on, best, shares, wet_m2)


@kernel
def _stretches(
    on: Bools, segments: Segments, shares: Shares, lines: Floats, member_wet_m2: Floats
) -> Covering:
    """Segments that follow each other and have one owner make a stretch."""
    room, wet_m2 = len(on), np.zeros((len(lines), len(member_wet_m2)))
    v, first_u, last_u = np.empty(len(lines)), np.empty(len(lines)), np.empty(len(lines))
    pass_index, owner, low_u, high_u = (
        np.empty(room, np.int64),
        np.empty(room, np.int64),
        np.empty(room),
        np.empty(room),
    )
    passes = count = segment = 0
    spray_m = 0.0
    for line in range(len(lines)):
        start = count
        while segment < room and segments.line[segment] == line:
            if on[segment]:
                most, most_m2 = ZERO, -math.inf
                for share in range(shares.first[segment], shares.first[segment + 1]):
                    wet_m2[passes, shares.member[share]] += shares.area_m2[share]
                    if shares.area_m2[share] > most_m2:
                        most, most_m2 = shares.member[share], shares.area_m2[share]
                follows = count > start and segments.low_u[segment] <= high_u[count - 1] + 1e-6
                if not (follows and (owner[count - 1] == most or most_m2 < _TRACE_M2)):
                    count -= count > start and high_u[count - 1] - low_u[count - 1] < SHORTEST_M
                    pass_index[count], owner[count], low_u[count] = passes, most, segments.low_u[segment]
                    count += 1
                high_u[count - 1] = segments.high_u[segment]
            segment += 1
        count -= count > start and high_u[count - 1] - low_u[count - 1] < SHORTEST_M
        for stretch in range(start, count):
            spray_m += high_u[stretch] - low_u[stretch]
        if count > start:
            v[passes], first_u[passes], last_u[passes] = lines[line], low_u[start], high_u[count - 1]
            passes += 1
    return Covering(
        v[:passes],
        first_u[:passes],
        last_u[:passes],
        pass_index[:count],
        owner[:count],
        low_u[:count],
        high_u[:count],
        wet_m2[:passes],
        member_wet_m2,
        spray_m,
    )
