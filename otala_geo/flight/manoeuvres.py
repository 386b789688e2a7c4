"""Paths that need no search: a clear Dubins word, or a swing away from a zone followed by one."""

import math

import numpy as np

from otala_geo.compiled import inner
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.flight.clearance import Grid, is_clear, shortest_clear
from otala_geo.flight.dubins import Path, Pose, length_of
from otala_geo.flight.legs import (
    LEG_COLUMNS,
    NO_PATH,
    Legs,
    advance,
    join,
    pose_at,
    reverse_paths,
    store_leg,
)

# Beyond this many radii apart, any turning circle of one pose has tangents to those of the other.
_NEAR_RADII = 4.0
# A turn that loses no more than this to the zones is seldom bettered by a detour.
_GOOD_ENOUGH_RADII = 4.0
# A swing turns by a whole number of steps round the circle, and then flies a few steps straight.
_SWING_ANGLES = 8
_SWING_STRAIGHTS = 3
_STRAIGHT_STEP_RADII = 0.75
# A turning circle keeps this much to spare, so that rounding cannot block the turn it stands for.
_SPARE_M = 0.25


def manoeuvre_lengths_m(grid: Grid, starts: Floats, ends: Floats, radius: float) -> tuple[Floats, Bools]:
    """The best length for each row, inf if there is none, and whether a detour might do much better."""
    return _manoeuvre(grid, starts, ends, radius, np.empty((0, LEG_COLUMNS)))[:2]


def manoeuvre_paths(grid: Grid, starts: Floats, ends: Floats, radius: float) -> tuple[Floats, Bools, Legs]:
    """`manoeuvre_lengths_m`, and the paths."""
    rows = np.empty((2 * len(starts), LEG_COLUMNS))
    lengths, doubtful, swings = _manoeuvre(grid, starts, ends, radius, rows)
    swung, found = np.flatnonzero(swings), np.flatnonzero(np.isfinite(lengths))
    legs = join(Legs(swung, rows[len(starts) + swung]), Legs(found, rows[found]))
    return lengths, doubtful, reverse_paths(legs, swings < 0, radius)


def pull_backs_m(grid: Grid, poses: Floats, most_m: Floats, radius: float) -> Floats:
    """How far behind each pose a half turn to the left or right is first clear; inf beyond `most_m`."""
    distances = np.empty(len(poses))
    _pull_back_all(grid, poses, most_m, radius, distances)
    return distances


def _manoeuvre(
    grid: Grid, starts: Floats, ends: Floats, radius: float, rows: Floats
) -> tuple[Floats, Bools, Ints]:
    """Also says where each path has a swing: 1 at its start, -1 at its end (and is stored backwards)."""
    count = len(starts)
    found = np.empty(count), np.zeros(count, dtype=np.bool_), np.zeros(count, dtype=np.int64)
    _manoeuvre_all(grid, starts, ends, radius, found, rows)
    return found


@inner
def _manoeuvre_all(
    grid: Grid, starts: Floats, ends: Floats, radius: float, found: tuple[Floats, Bools, Ints], rows: Floats
) -> None:
    lengths, doubtful, swings = found
    for row in range(len(starts)):
        start, end = pose_at(starts, row), pose_at(ends, row)
        path, direct = shortest_clear(grid, start, end, radius, math.inf)
        lengths[row] = length_of(path)
        if len(rows):
            store_leg(rows, row, start, path)
        if lengths[row] <= direct + 1e-6:
            continue
        back_start, back_end = (end[0], end[1], end[2] + math.pi), (start[0], start[1], start[2] + math.pi)
        if _is_trapped(grid, start, radius) or _is_trapped(grid, back_start, radius):
            continue
        near = math.hypot(end[0] - start[0], end[1] - start[1]) < _NEAR_RADII * radius
        if near and lengths[row] > direct + radius / 2:
            for side, tail, head in ((1, start, end), (-1, back_start, back_end)):
                swing, via, path = _best_swing(grid, tail, head, radius, lengths[row])
                if length_of(swing) + length_of(path) < lengths[row]:
                    lengths[row], swings[row] = length_of(swing) + length_of(path), side
                    if len(rows):
                        store_leg(rows, len(starts) + row, tail, swing)
                        store_leg(rows, row, via, path)
        doubtful[row] = not near or lengths[row] > direct + _GOOD_ENOUGH_RADII * radius


@inner
def _is_trapped(grid: Grid, pose: Pose, radius: float) -> bool:
    """Whether a zone is so close ahead that neither a quarter turn nor flying on avoids it."""
    if radius == 0 or math.isnan(pose[2]):
        return False
    for turn, radii in ((0.0, 1.0), (1.0, math.pi / 2), (-1.0, math.pi / 2)):
        if is_clear(grid, pose, turn, radii * radius, radius):
            return False
    return True


@inner
def _best_swing(grid: Grid, start: Pose, end: Pose, radius: float, below: float) -> tuple[Path, Pose, Path]:
    """A turn and a straight that gain room, the pose they reach, and a Dubins word from there to the end."""
    best: tuple[Path, Pose, Path] = NO_PATH, start, NO_PATH
    if math.isnan(start[2]):
        return best
    arc_step, straight_step = math.tau * radius / _SWING_ANGLES, _STRAIGHT_STEP_RADII * radius
    for turn in (1.0, -1.0):
        turned = start
        for angle in range(_SWING_ANGLES):
            via = turned
            for straight in range(1, _SWING_STRAIGHTS + 1):
                swing = start[2], turn, angle * arc_step, 0.0, straight * straight_step, 0.0, 0.0
                if length_of(swing) >= below or not is_clear(grid, via, 0.0, straight_step, radius):
                    break
                via = advance(via, 0.0, straight_step, radius)
                path = shortest_clear(grid, via, end, radius, below - length_of(swing))[0]
                if length_of(path) < math.inf:
                    best, below = (swing, via, path), length_of(swing) + length_of(path)
            if not is_clear(grid, turned, turn, arc_step, radius):
                break
            turned = advance(turned, turn, arc_step, radius)
    return best


@inner
def _pull_back_all(grid: Grid, poses: Floats, most_m: Floats, radius: float, distances: Floats) -> None:
    for row in range(len(poses)):
        pose = pose_at(poses, row)
        blocked, clear = 0.0, 0.0
        while not _can_turn_back(grid, pose, clear, radius):
            if not clear < most_m[row]:
                blocked = clear = math.inf
                break
            blocked, clear = clear, min(clear + max(radius / 8, 1.0), most_m[row])
        while clear - blocked > _SPARE_M:
            middle = (blocked + clear) / 2
            if _can_turn_back(grid, pose, middle, radius):
                clear = middle
            else:
                blocked = middle
        distances[row] = clear


@inner
def _can_turn_back(grid: Grid, pose: Pose, back: float, radius: float) -> bool:
    x, y, heading = advance(pose, 0.0, -back, radius)
    for turn in (1.0, -1.0):
        clear = True
        for spare in (_SPARE_M, -min(_SPARE_M, radius / 2)):
            beside = x + turn * spare * math.sin(heading), y - turn * spare * math.cos(heading), heading
            clear = clear and is_clear(grid, beside, turn, math.pi * (radius + spare), radius + spare)
        if clear:
            return True
    return False
