"""Shortest paths between poses for an aircraft with a least turn radius (Dubins, 1957).

A pose is (x, y, heading), the heading in radians anticlockwise from east. A heading of NaN is free,
as at an airfield. Lengths are in the unit of x, y and the radius.
"""

import math

from otala_geo.compiled import kernel

Pose = tuple[float, float, float]
# The heading at the start, then three pieces as (turn, length); turn 1 is left, -1 right, 0 straight.
Path = tuple[float, float, float, float, float, float, float]

WORDS = 6
_TAU = 2 * math.pi
_NO_PATH = (0.0, 0.0, math.inf, 0.0, 0.0, 0.0, 0.0)


@kernel
def _sweep(angle: float) -> float:
    """An angle in [0, 2 pi). Rounding must not turn "no turn" into a whole circle."""
    angle -= _TAU * math.floor(angle / _TAU)
    return 0.0 if angle > _TAU - 1e-7 else angle


@kernel
def _centre(pose: Pose, turn: float, radius: float) -> tuple[float, float]:
    if math.isnan(pose[2]):
        return pose[0], pose[1]
    return pose[0] - turn * radius * math.sin(pose[2]), pose[1] + turn * radius * math.cos(pose[2])


@kernel
def _with_straight(start: Pose, end: Pose, first: float, last: float, radius: float) -> Path:
    """Turn, fly straight, turn. There is no turn at a free end."""
    first = 0.0 if math.isnan(start[2]) else first
    last = 0.0 if math.isnan(end[2]) else last
    x0, y0 = _centre(start, first, radius)
    x1, y1 = _centre(end, last, radius)
    shift = (first - last) * radius
    squared = (x1 - x0) ** 2 + (y1 - y0) ** 2 - shift**2
    if squared < -1e-9 * radius**2:
        return _NO_PATH
    straight = math.sqrt(max(squared, 0.0))
    heading = math.atan2(y1 - y0, x1 - x0) + math.atan2(shift, straight)
    if first == last != 0 and straight < 1e-7 * radius:
        heading = start[2]  # both poses lie on one circle
    before = radius * _sweep(first * (heading - start[2])) if first else 0.0
    after = radius * _sweep(last * (end[2] - heading)) if last else 0.0
    return (start[2] if first else heading), first, before, 0.0, straight, last, after


@kernel
def _three_turns(start: Pose, end: Pose, outer: float, radius: float) -> Path:
    """The bulb: a turn one way, more than a half circle the other way, and a turn back."""
    if math.isnan(start[2]) or math.isnan(end[2]):
        return _NO_PATH
    x0, y0 = _centre(start, outer, radius)
    x1, y1 = _centre(end, outer, radius)
    apart = math.hypot(x1 - x0, y1 - y0)
    if apart > 4 * radius:
        return _NO_PATH
    spread = math.acos(apart / (4 * radius))
    heading = math.atan2(y1 - y0, x1 - x0) + outer * (spread + math.pi / 2)
    middle = math.pi + 2 * spread
    before = _sweep(outer * (heading - start[2]))
    after = _sweep(outer * (end[2] - heading) + middle)
    return start[2], outer, radius * before, -outer, radius * middle, outer, radius * after


@kernel
def candidate(start: Pose, end: Pose, radius: float, word: int) -> Path:
    """One of the WORDS paths among which the shortest lies. Its length is infinite if it does not exist."""
    if radius == 0:
        dx, dy = end[0] - start[0], end[1] - start[1]
        return (math.atan2(dy, dx), 0.0, 0.0, 0.0, math.hypot(dx, dy), 0.0, 0.0) if word == 0 else _NO_PATH
    turn = 1.0 if word % 2 == 0 else -1.0
    if word < 4:
        return _with_straight(start, end, turn, turn if word < 2 else -turn, radius)
    return _three_turns(start, end, turn, radius)


@kernel
def length_of(path: Path) -> float:
    return path[2] + path[4] + path[6]


@kernel
def shortest(start: Pose, end: Pose, radius: float) -> Path:
    best: Path = _NO_PATH
    for word in range(WORDS if radius > 0 else 1):
        path = candidate(start, end, radius, word)
        if length_of(path) < length_of(best):
            best = path
    return best


@kernel
def distance(start: Pose, end: Pose, radius: float) -> float:
    """The length of the shortest path; never less than the straight line."""
    if radius == 0:
        return math.sqrt((end[0] - start[0]) ** 2 + (end[1] - start[1]) ** 2)
    return length_of(shortest(start, end, radius))


@kernel
def reversal(along: float, across: float, radius: float) -> float:
    """`distance` between opposite headings, in closed form: the turn from one pass to another."""
    along, across = abs(along), abs(across)
    if across >= 2 * radius:
        return math.pi * radius + math.sqrt(along**2 + (across - 2 * radius) ** 2)
    apart = math.sqrt(along**2 + across**2)
    if apart >= 2 * radius:
        overshoot = math.asin(2 * radius / apart) - math.asin(across / apart)
        return radius * (math.pi + 2 * overshoot) + math.sqrt(apart**2 - 4 * radius**2)
    centres = math.sqrt(along**2 + (across + 2 * radius) ** 2)
    return radius * (math.pi + 4 * math.acos(min(centres / (4 * radius), 1.0)))
