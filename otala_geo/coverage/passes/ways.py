"""The ways to fly a pass set: an order of its passes from each corner."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from otala_geo.coverage.passes.pass_set import PassSet
from otala_geo.coverage.sweep.outlines import to_grid
from otala_geo.coverage.sweep.patterns import PassSpec, best_pattern, order_of
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.flight.airspace import Airspace


class Order(NamedTuple):
    """Passes in the order flown. Their directions alternate."""

    pattern: int  # an index of PATTERNS
    passes: Ints  # indexes of the pass set's passes
    backward: int  # 1 if the first is flown against u


@dataclass(frozen=True, eq=False, slots=True)
class Way:
    """One manner of flying a patch. It starts with the first pass's run-in and ends with the last pass."""

    pass_set: PassSet
    order: Order
    run_in_m: float  # flown straight before each pass
    length_m: float  # real length, with run-ins and turns

    def poses(self) -> tuple[Floats, Floats]:
        return poses_of(self.pass_set, self.order, self.run_in_m)

    def ends(self) -> tuple[float, ...]:
        """The entry pose, then the exit pose."""
        (v, low_u, high_u), heading = self.pass_set.passes, self.pass_set.heading
        _, indexes, backward = self.order
        first, last, last_backward = indexes[0], indexes[-1], (backward + len(indexes) - 1) % 2
        entry_u = high_u[first] + self.run_in_m if backward else low_u[first] - self.run_in_m
        exit_u = low_u[last] if last_backward else high_u[last]
        cos, sin = math.cos(heading), math.sin(heading)
        return (
            *(entry_u * cos - v[first] * sin, entry_u * sin + v[first] * cos, heading + math.pi * backward),
            *(exit_u * cos - v[last] * sin, exit_u * sin + v[last] * cos, heading + math.pi * last_backward),
        )


def poses_of(pass_set: PassSet, order: Order, run_in_m: float) -> tuple[Floats, Floats]:
    """Where each pass's straight run starts, and where it ends, in the order flown."""
    v, low_u, high_u = (column[order.passes] for column in pass_set.passes)
    backward = slice(1 - order.backward, None, 2)
    u = np.array([low_u - run_in_m, high_u])
    u[0, backward], u[1, backward] = high_u[backward] + run_in_m, low_u[backward]
    poses = np.full((2, len(v), 3), pass_set.heading)
    poses[:, :, :2] = to_grid(u, v, pass_set.heading)
    poses[:, backward, 2] += np.pi
    return poses[0], poses[1]


def corners(upwind_v: int) -> tuple[int, ...]:
    """The corners to start from: in a wind, those on the downwind edge."""
    return {0: (0, 1, 2, 3), 1: (0, 1), -1: (2, 3)}[upwind_v]


def ways_in_open_air(pass_set: PassSet, spec: PassSpec, upwind_v: int) -> list[Way]:
    """The shortest pattern from each corner."""
    count = len(pass_set.v)
    ways = []
    for corner in corners(upwind_v if count > 1 else 1):
        length_m, pattern, bands = best_pattern(pass_set.passes, corner, spec, 1)
        indexes = order_of(count, pattern, bands)
        order = Order(pattern, count - 1 - indexes if corner & 2 else indexes, corner & 1)
        ways.append(Way(pass_set, order, spec.run_in_m, length_m))
    return ways


def measured(
    pass_set: PassSet, orders: list[Order], run_in_m: float, airspace: Airspace
) -> tuple[list[Way], Floats]:
    """A way for each order, infinitely long if a turn cannot be flown; and a row of its turns' lengths."""
    starts, ends = np.stack([poses_of(pass_set, order, run_in_m) for order in orders], axis=1)
    turns_m = airspace.lengths_m(ends[:, :-1].reshape(-1, 3), starts[:, 1:].reshape(-1, 3))
    turns_m = turns_m.reshape(len(orders), len(pass_set.v) - 1)
    straight_m = float((pass_set.passes.high_u - pass_set.passes.low_u + run_in_m).sum())
    lengths_m = (straight_m + turns_m.sum(axis=1)).tolist()
    return [Way(pass_set, order, run_in_m, m) for order, m in zip(orders, lengths_m, strict=True)], turns_m


def distinct(ways: list[Way]) -> list[Way]:
    """The shortest flyable way from each corner, shortest first."""
    best: dict[tuple[bool, int], Way] = {}
    for way in sorted(ways, key=lambda way: way.length_m):
        if math.isfinite(way.length_m):
            best.setdefault((2 * way.order.passes[0] >= len(way.order.passes), way.order.backward), way)
    return list(best.values())
