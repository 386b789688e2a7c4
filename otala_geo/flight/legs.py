"""Chains of Dubins paths, as arrays."""

import math
from typing import NamedTuple

import numpy as np

from otala_geo.compiled import kernel
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.flight.dubins import Path, Pose, length_of, shortest

NO_PATH = (0.0, 0.0, math.inf, 0.0, 0.0, 0.0, 0.0)
LEG_COLUMNS = 9


class Legs(NamedTuple):
    """The legs of a batch of paths. Those of one path are in the order flown; a path may have none."""

    path: Ints  # (L,) which path each leg belongs to
    rows: Floats  # (L, LEG_COLUMNS) x, y, then a `dubins.Path`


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


def about_face(poses: Floats) -> Floats:
    return poses + np.array([0, 0, math.pi])


def flown_backwards(rows: Floats, radius: float) -> Floats:
    """Each leg as flown from its end to its start."""
    flipped = np.empty_like(rows)
    _store_ends(rows, radius, flipped)
    flipped[:, 3::2], flipped[:, 4::2] = -rows[:, 7:2:-2], rows[:, 8:3:-2]
    return flipped


def reverse_paths(legs: Legs, chosen: Bools, radius: float) -> Legs:
    """The same legs, with the chosen paths flown from end to start."""
    turned = chosen[legs.path]
    return join(
        Legs(legs.path[~turned], legs.rows[~turned]),
        Legs(legs.path[turned][::-1], flown_backwards(legs.rows[turned], radius)[::-1]),
    )


def join(*parts: Legs) -> Legs:
    """All the legs, sorted by path. Where parts share a path, it flies them one after the other."""
    path = np.concatenate([part.path for part in parts])
    order = np.argsort(path, kind="stable")
    return Legs(path[order], np.concatenate([part.rows for part in parts])[order])


def direct_lengths_m(starts: Floats, ends: Floats, radius: float) -> Floats:
    """The lengths of the shortest paths when nothing is in the way."""
    lengths = np.empty(len(starts))
    _measure_direct(starts, ends, radius, lengths)
    return lengths


def direct_paths(starts: Floats, ends: Floats, radius: float) -> tuple[Floats, Legs]:
    """`direct_lengths_m`, and the paths."""
    rows = np.empty((len(starts), LEG_COLUMNS))
    _store_direct(starts, ends, radius, rows)
    return rows[:, 4] + rows[:, 6] + rows[:, 8], Legs(np.arange(len(starts), dtype=np.int64), rows)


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
def _store_ends(rows: Floats, radius: float, poses: Floats) -> None:
    for row in range(len(rows)):
        pose = pose_at(rows, row)
        for column in range(3, LEG_COLUMNS, 2):
            pose = advance(pose, rows[row, column], rows[row, column + 1], radius)
        poses[row, 0], poses[row, 1], poses[row, 2] = pose[0], pose[1], pose[2] + math.pi
