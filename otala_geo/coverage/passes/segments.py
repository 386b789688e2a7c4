"""What lies under each line's swath, and so where the spray is on.

Each line is cut into segments wherever its centre crosses an outline, or its swath starts or stops touching
an outline or a zone. The edge rule then switches whole segments on.
"""

from typing import NamedTuple

import numpy as np

from otala_geo.compiled import ZERO, kernel
from otala_geo.coverage.sweep.lines import line_from
from otala_geo.coverage.sweep.outlines import Outlines, u_at
from otala_geo.domain.arrays import Floats, Ints

# A segment's state has a bit for each of these: its centre line is over the ground; its swath lies across the
# ground's outline; its swath touches a zone.
OVER_GROUND, ON_OUTLINE, IN_ZONE = 1, 2, 4
_ROUNDING_M2 = 1e-5
_GRAZE_M = 1e-3  # a swath that ends on an edge does not cross it


class Segments(NamedTuple):
    """Sorted by line, then u."""

    line: Ints  # an index of the lines
    state: Ints  # OVER_GROUND, ON_OUTLINE or both
    low_u: Floats  # where it starts
    high_u: Floats  # where it ends


class Shares(NamedTuple):
    """Segment i lies over polygons member[first[i]:first[i + 1]]."""

    first: Ints
    member: Ints
    area_m2: Floats  # of the polygon under the segment


class _Buckets(NamedTuple):
    """The edges that each line's swath touches."""

    first: Ints  # line i touches edge[first[i]:first[i + 1]]
    edge: Ints  # indexes of the edges


@kernel
def _bucketed(edges: Floats, lines: Floats, half_m: float) -> _Buckets:
    first = np.zeros(len(lines) + 2, np.int64)
    reach = np.empty((len(edges), 2), np.int64)
    for edge in range(len(edges)):
        reach[edge, 0] = line_from(lines, min(edges[edge, 1], edges[edge, 3]) - half_m)
        reach[edge, 1] = line_from(lines, max(edges[edge, 1], edges[edge, 3]) + half_m)
        for line in range(reach[edge, 0], reach[edge, 1]):
            first[line + 2] += 1
    for line in range(len(lines)):
        first[line + 2] += first[line + 1]
    listed = np.empty(first[-1], np.int64)
    for edge in range(len(edges)):
        for line in range(reach[edge, 0], reach[edge, 1]):
            listed[first[line + 1]] = edge
            first[line + 1] += 1
    return _Buckets(first, listed)


@kernel
def _clipped(edges: Floats, edge: int, low_v: float, high_v: float) -> tuple[float, float, float]:
    """The least and greatest u of the edge's part between two v, and how far that part rises."""
    start_v = min(max(edges[edge, 1], low_v), high_v)
    end_v = min(max(edges[edge, 3], low_v), high_v)
    if start_v == end_v:
        return min(edges[edge, 0], edges[edge, 2]), max(edges[edge, 0], edges[edge, 2]), 0.0
    start_u, end_u = u_at(edges, edge, start_v), u_at(edges, edge, end_v)
    return min(start_u, end_u), max(start_u, end_u), end_v - start_v


@kernel
def _insert(events: Floats, count: int, u: float, counter: float, change: float) -> int:
    """Add an event to the sorted first `count`."""
    at = count
    while at > 0 and events[at - 1, 0] > u:
        for column in range(3):
            events[at, column] = events[at - 1, column]
        at -= 1
    events[at, 0], events[at, 1], events[at, 2] = u, counter, change
    return count + 1


@kernel
def _events(edges: Floats, listed: Ints, zones_from: int, v: float, half_m: float) -> Floats:
    """Rows of u, a bit of the state, and the change in how many reasons there are to set that bit."""
    events = np.empty((3 * len(listed), 3))
    count = ZERO
    run_low = run_high = run_bit = 0.0
    for edge in listed:
        if (edges[edge, 1] <= v) != (edges[edge, 3] <= v):
            bit = 2.0 if edge >= zones_from else 0.0
            count = _insert(events, count, u_at(edges, edge, v), bit, 1.0 if edges[edge, 3] <= v else -1.0)
        low_u, high_u, _ = _clipped(edges, edge, v - half_m, v + half_m)
        bit = 2.0 if edge >= zones_from else 1.0
        # Edges that follow each other are merged first, so that a finely drawn outline makes few events.
        if bit == run_bit and low_u <= run_high and high_u >= run_low:
            run_low, run_high = min(run_low, low_u), max(run_high, high_u)
            continue
        if run_bit:
            count = _insert(events, _insert(events, count, run_low, run_bit, 1.0), run_high, run_bit, -1.0)
        run_low, run_high, run_bit = low_u, high_u, bit
    if run_bit:
        count = _insert(events, _insert(events, count, run_low, run_bit, 1.0), run_high, run_bit, -1.0)
    return events[:count]


@kernel
def segments_of(edges: Floats, zones_from: int, lines: Floats, swath_m: float) -> Segments:
    """The segments whose swath touches the ground and no zone. Zones' edges come last, from `zones_from`."""
    half_m = swath_m / 2 - _GRAZE_M
    buckets = _bucketed(edges, lines, half_m)
    room = 3 * len(buckets.edge)
    found = Segments(np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room), np.empty(room))
    reasons = np.zeros(3, np.int64)
    count = 0
    for line in range(len(lines)):
        listed = buckets.edge[buckets.first[line] : buckets.first[line + 1]]
        events = _events(edges, listed, zones_from, lines[line], half_m)
        state, since_u = 0, 0.0
        for event in range(len(events)):
            u = events[event, 0]
            reasons[int(events[event, 1])] += int(events[event, 2])
            now = (reasons[0] > 0) * OVER_GROUND + (reasons[1] > 0) * ON_OUTLINE + (reasons[2] > 0) * IN_ZONE
            if now == state and events[event, 1] > 0:
                continue
            if 0 < state < IN_ZONE and u > since_u:
                found.line[count], found.state[count] = line, state
                found.low_u[count], found.high_u[count] = since_u, u
                count += 1
            state, since_u = now, u
    return Segments(found.line[:count], found.state[:count], found.low_u[:count], found.high_u[:count])


@kernel
def mean_past(low_u: float, high_u: float, u: float) -> float:
    """The mean of how far the points from `low_u` to `high_u` lie past `u`, counting 0 for those before."""
    if high_u <= u:
        return 0.0
    return (low_u + high_u) / 2 - u if low_u >= u else (high_u - u) ** 2 / (2 * (high_u - low_u))


@kernel
def shares_of(outlines: Outlines, lines: Floats, swath_m: float, segments: Segments) -> Shares:
    """The area of each polygon under each segment, by Green's theorem.

    Where swaths overlap, the ground counts for the nearer line.
    """
    buckets = _bucketed(outlines.edges, lines, swath_m / 2)
    # For each edge under the present line: its least and greatest u there, how far it rises, and its polygon.
    parts = np.empty((len(outlines.edges), 4))
    first = np.zeros(len(segments.line) + 1, np.int64)
    member_of, area_m2 = np.empty(2 * len(first), np.int64), np.empty(2 * len(first))
    count = listed = 0
    for segment in range(len(segments.line)):
        line = segments.line[segment]
        if segment == 0 or line != segments.line[segment - 1]:
            listed = _parts_under(outlines, buckets, lines, line, swath_m, parts)
        if count + listed > len(area_m2):
            members, areas = np.empty(2 * (count + listed), np.int64), np.empty(2 * (count + listed))
            for share in range(count):
                members[share], areas[share] = member_of[share], area_m2[share]
            member_of, area_m2 = members, areas
        total_m2 = 0.0
        for part in range(listed):
            low_u, high_u = parts[part, 0], parts[part, 1]
            within_m = mean_past(low_u, high_u, segments.low_u[segment])
            total_m2 += parts[part, 2] * (within_m - mean_past(low_u, high_u, segments.high_u[segment]))
            if part + 1 == listed or parts[part + 1, 3] != parts[part, 3]:
                member_of[count], area_m2[count] = int(parts[part, 3]), total_m2
                count += total_m2 > _ROUNDING_M2
                total_m2 = 0.0
        first[segment + 1] = count
    return Shares(first, member_of[:count], area_m2[:count])


@kernel
def _parts_under(
    outlines: Outlines, buckets: _Buckets, lines: Floats, line: int, swath_m: float, parts: Floats
) -> int:
    """Fills in `parts`, and returns how many there are."""
    low_v, high_v = lines[line] - swath_m / 2, lines[line] + swath_m / 2
    if line > 0:
        low_v = max(low_v, (lines[line - 1] + lines[line]) / 2)
    if line + 1 < len(lines):
        high_v = min(high_v, (lines[line] + lines[line + 1]) / 2)
    member = listed = 0
    for index in range(buckets.first[line], buckets.first[line + 1]):
        edge = buckets.edge[index]
        while edge >= outlines.first[member + 1]:
            member += 1
        parts[listed, 0], parts[listed, 1], parts[listed, 2] = _clipped(outlines.edges, edge, low_v, high_v)
        parts[listed, 3] = member
        listed += parts[listed, 2] != 0
    return listed
