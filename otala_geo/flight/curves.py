"""Paths as arrays, and the polylines that draw them."""

import math
from typing import NamedTuple

import numpy as np

from otala_geo.compiled import kernel
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.flight.dubins import Path, Pose, length_of, shortest

CHORD_ANGLE = math.radians(9)
# How far a chord lies inside its arc, as a share of the radius, rounded up.
CHORD_SAG = 0.004
_CLOSEST_VERTICES_M = 0.05


class Curves(NamedTuple):
    """Polylines. Curve i is `xy[first[i]:first[i + 1]]`: both its ends, or nothing if there is no path."""

    first: Ints
    xy: Floats
    length_m: Floats  # along the true arcs, so about 0.1% more in a turn than along the chords


class Legs(NamedTuple):
    """Chains of Dubins paths. Chain i is `rows[first[i]:first[i + 1]]`."""

    first: Ints
    rows: Floats  # (L, 9): x, y, then a `dubins.Path`
    length_m: Floats  # of each chain


@kernel
def pose_at(poses: Floats, row: int) -> Pose:
    return poses[row, 0], poses[row, 1], poses[row, 2]


@kernel
def advance(pose: Pose, turn: float, length: float, radius: float) -> Pose:
    """The pose after one piece of a path."""
    x, y, heading = pose
    if turn == 0:
        return x + length * math.cos(heading), y + length * math.sin(heading), heading
    after = heading + turn * length / radius
    x += turn * radius * (math.sin(after) - math.sin(heading))
    y -= turn * radius * (math.cos(after) - math.cos(heading))
    return x, y, after


@kernel
def store_leg(rows: Floats, row: int, start: Pose, path: Path) -> None:
    rows[row, 0], rows[row, 1] = start[0], start[1]
    for column in range(7):
        rows[row, 2 + column] = path[column]


def direct_lengths_m(starts: Floats, ends: Floats, radius: float) -> Floats:
    """The lengths of the shortest paths when nothing is in the way."""
    lengths = np.empty(len(starts))
    _measure_direct(starts, ends, radius, lengths)
    return lengths


def direct_legs(starts: Floats, ends: Floats, radius: float) -> Legs:
    """The shortest paths when nothing is in the way."""
    rows = np.empty((len(starts), 9))
    _store_direct(starts, ends, radius, rows)
    lengths = rows[:, 4] + rows[:, 6] + rows[:, 8]
    return Legs(np.arange(len(starts) + 1, dtype=np.int64), rows, lengths)


def draw(legs: Legs, ends: Floats, radius: float) -> Curves:
    """Polylines whose vertices all lie on the paths, so that none seems to turn tighter than `radius`."""
    turned = float((np.abs(legs.rows[:, 3::2]) * legs.rows[:, 4::2]).sum()) / radius if radius else 0.0
    xy = np.empty((int(turned / CHORD_ANGLE) + 3 * len(legs.rows) + 2 * len(ends) + 1, 2))
    first = np.zeros(len(ends) + 1, dtype=np.int64)
    _draw_chains(legs, ends, radius, first, xy)
    return Curves(first, xy[: first[-1]], legs.length_m)


@kernel
def _measure_direct(starts: Floats, ends: Floats, radius: float, lengths: Floats) -> None:
    for row in range(len(starts)):
        lengths[row] = length_of(shortest(pose_at(starts, row), pose_at(ends, row), radius))


@kernel
def _store_direct(starts: Floats, ends: Floats, radius: float, rows: Floats) -> None:
    for row in range(len(starts)):
        start = pose_at(starts, row)
        store_leg(rows, row, start, shortest(start, pose_at(ends, row), radius))


@kernel
def _draw_chains(legs: Legs, ends: Floats, radius: float, first: Ints, xy: Floats) -> None:
    rows, used = legs.rows, first[0]
    for chain in range(len(ends)):
        begin, stop = legs.first[chain], legs.first[chain + 1]
        if begin < stop:
            xy[used, 0], xy[used, 1] = rows[begin, 0], rows[begin, 1]
            used += 1
            for leg in range(begin, stop):
                pose = pose_at(rows, leg)
                for column in range(3, 9, 2):
                    turn, length = rows[leg, column], rows[leg, column + 1]
                    chords = math.ceil(length / (radius * CHORD_ANGLE)) if turn else 1
                    for chord in range(1, chords + 1):
                        x, y, _ = advance(pose, turn, length * chord / chords, radius)
                        if _apart(xy, used - 1, x, y, radius):
                            xy[used, 0], xy[used, 1] = x, y
                            used += 1
                    pose = advance(pose, turn, length, radius)
            # The exact end takes the place of the last vertex, which is at most a hair from it.
            used = max(used, first[chain] + 2)
            xy[used - 1, 0], xy[used - 1, 1] = ends[chain, 0], ends[chain, 1]
        first[chain + 1] = used


@kernel(inline="always")
def _apart(xy: Floats, vertex: int, x: float, y: float, radius: float) -> bool:
    closest = min(_CLOSEST_VERTICES_M, 0.005 * radius) if radius else _CLOSEST_VERTICES_M
    return (x - xy[vertex, 0]) ** 2 + (y - xy[vertex, 1]) ** 2 > closest**2
