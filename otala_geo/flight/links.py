"""Chooses the gates worth flying to from a pose.

A short path touches a corner only to graze it, so the others are left out. Of the rest, the nearest few
in each direction are kept: what lies behind them is hidden, or is reached through them at little cost.
"""

import math
from typing import NamedTuple

import numpy as np

from otala_geo.compiled import inner
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.flight.clearance import Grid, is_clear
from otala_geo.flight.gates import MOST_HEADINGS, Corners
from otala_geo.flight.legs import pose_at

_SECTORS = 16  # directions round a pose
# Each sector has places for each class of corner: within a turn's reach; grazed, on a hull or not; swept.
_CLOSE, _OUTER, _INNER, _SWEPT = _CLASSES = range(4)
_PLACES = 4  # corners kept, in each sector and class
_CLOSE_RADII = 3.0  # a turn's reach, in turn radii
_MOST_LINKS = _SECTORS * _PLACES * len(_CLASSES) * 2 * MOST_HEADINGS
_POSES_AT_ONCE = 500  # bounds the memory taken
# Gates come in steps of heading, so even the best of them may point this far (a sine) into its zone.
_MOST_OUTWARD = 0.3


class Links(NamedTuple):
    """Flights from poses to gates. Those of pose p are first[p] to first[p + 1] - 1."""

    poses: Floats  # (P, 3) x, y, heading
    first: Ints  # (P + 1,)
    gate: Ints  # where each link leads
    length_m: Floats  # NaN until a search needs it; infinite if the flight is blocked


def link_poses(corners: Corners, poses: Floats, radius: float) -> Links:
    """Links from poses that may leave in any direction."""
    counts, gate = _choose(corners, poses, np.zeros((len(poses), 3)), radius)
    return Links(poses, np.append(0, np.cumsum(counts)), gate, np.full(len(gate), np.nan))


def link_gates(grid: Grid, corners: Corners, gates: Floats, radius: float) -> Links:
    """Links between gates. Each has a twin that flies it backwards."""
    corner = np.repeat(np.arange(len(corners.xy)), np.diff(corners.first))
    cones = np.column_stack([corners.along, corners.spread])[corner]
    cones[1::2, :2] *= -1
    counts, head = _choose(corners, gates, cones, radius)
    tail, size = np.repeat(np.arange(len(gates)), counts), max(len(gates), 1)
    useful = np.empty(len(tail), dtype=np.bool_)
    _mark_useful(grid, gates, radius, tail, head, useful)
    tail, head = tail[useful], head[useful]
    keys = np.sort(np.concatenate([tail * size + head, (head ^ 1) * size + (tail ^ 1)]))
    tail, head = np.divmod(keys[np.diff(keys, prepend=-1) > 0], size)
    return Links(gates, np.searchsorted(tail, np.arange(len(gates) + 1)), head, np.full(len(head), np.nan))


def _choose(corners: Corners, poses: Floats, cones: Floats, radius: float) -> tuple[Ints, Ints]:
    """How many gates each pose links to, and which. A cone is a corner's `along` and `spread`, or zeros."""
    counts, chosen = np.empty(len(poses), dtype=np.int64), [np.empty(0, dtype=np.int64)]
    gate = np.empty(min(len(poses), _POSES_AT_ONCE) * _MOST_LINKS, dtype=np.int64)
    shape = len(_CLASSES) * _SECTORS, _PLACES
    shortlist = np.empty(shape), np.empty(shape, dtype=np.int64)
    for begin in range(0, len(poses), _POSES_AT_ONCE):
        part = slice(begin, begin + _POSES_AT_ONCE)
        _choose_all(corners, poses[part], cones[part], radius, shortlist, counts[part], gate)
        chosen.append(gate[: counts[part].sum()].copy())
    return counts, np.concatenate(chosen)


@inner
def _mark_useful(grid: Grid, gates: Floats, radius: float, tails: Ints, heads: Ints, useful: Bools) -> None:
    """Strike out links on which the aircraft would turn away from a corner, and long ones with no sight."""
    for link in range(len(tails)):
        tail, head = pose_at(gates, tails[link]), pose_at(gates, heads[link])
        away = math.hypot(head[0] - tail[0], head[1] - tail[1])
        bearing = math.atan2(head[1] - tail[1], head[0] - tail[0])
        outward = max(
            math.sin(tail[2] - bearing) * (1 - 2 * (tails[link] % 2)),
            math.sin(bearing - head[2]) * (1 - 2 * (heads[link] % 2)),
        )
        useful[link] = radius == 0 or outward < _MOST_OUTWARD
        if useful[link] and away > _CLOSE_RADII * radius:
            useful[link] = is_clear(grid, (tail[0], tail[1], bearing), 0.0, away, radius)


@inner
def _choose_all(
    corners: Corners,
    poses: Floats,
    cones: Floats,
    radius: float,
    shortlist: tuple[Floats, Ints],
    counts: Ints,
    gates: Ints,
) -> None:
    away_m, listed = shortlist
    used = 0
    for row in range(len(poses)):
        x, y, begin = poses[row, 0], poses[row, 1], used
        _shortlist(corners, x, y, (cones[row, 0], cones[row, 1], cones[row, 2]), radius, away_m, listed)
        for group in range(len(listed)):
            for place in range(_PLACES):
                if away_m[group, place] == math.inf:
                    break
                corner = listed[group, place]
                dx, dy = corners.xy[corner, 0] - x, corners.xy[corner, 1] - y
                against = int(dx * corners.along[corner, 0] + dy * corners.along[corner, 1] < 0)
                # From close by, a turn may bring the aircraft to the corner from either side.
                either = group // _SECTORS == _CLOSE and cones[row, 2] == 0
                for gate in range(corners.first[corner], corners.first[corner + 1]):
                    if either or gate % 2 == against:
                        gates[used] = gate
                        used += 1
        counts[row] = used - begin


@inner
def _shortlist(
    corners: Corners,
    x: float,
    y: float,
    cone: tuple[float, float, float],
    radius: float,
    away_m: Floats,
    listed: Ints,
) -> None:
    """Fill each group's places with its nearest grazed corners, nearest first."""
    for group in range(len(listed)):
        for place in range(_PLACES):
            away_m[group, place] = math.inf
    # The turn at the start moves the line of flight sideways.
    slack = 2 * radius + 1
    for corner in range(len(corners.xy)):
        dx, dy = corners.xy[corner, 0] - x, corners.xy[corner, 1] - y
        if dx * cone[0] + dy * cone[1] < 0:
            continue
        away = math.sqrt(dx * dx + dy * dy)
        aside = abs(dx * corners.along[corner, 1] - dy * corners.along[corner, 0])
        if aside > corners.spread[corner] * away + slack or away == 0:
            continue
        if abs(dx * cone[1] - dy * cone[0]) > cone[2] * away + slack:
            continue
        if away < _CLOSE_RADII * radius:
            corner_class = _CLOSE
        elif aside > corners.graze[corner] * away + slack / 2:
            corner_class = _SWEPT
        else:
            corner_class = _OUTER if corners.outer[corner] else _INNER
        group, place = corner_class * _SECTORS + _sector(dx, dy), _PLACES - 1
        if away < away_m[group, place]:
            while place > 0 and away < away_m[group, place - 1]:
                away_m[group, place], listed[group, place] = (
                    away_m[group, place - 1],
                    listed[group, place - 1],
                )
                place -= 1
            away_m[group, place], listed[group, place] = away, corner


@inner
def _sector(dx: float, dy: float) -> int:
    """One of _SECTORS roughly equal wedges, without the cost of an arc tangent."""
    half = _SECTORS // 2
    wedge = min(int((1 + dx / (abs(dx) + abs(dy))) / 2 * half), half - 1)
    return wedge if dy >= 0 else half + wedge
