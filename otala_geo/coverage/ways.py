"""The ways to fly a layout: an order of its passes from each corner."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from otala_geo.coverage.layout import Layout
from otala_geo.coverage.outlines import to_grid
from otala_geo.coverage.patterns import Flying, best_pattern, order_of
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.flight.airspace import Airspace


class Order(NamedTuple):
    """Passes in the order flown. Their directions alternate."""

    pattern: int
    runs: Ints
    backward: int  # 1 if the first is flown against u


@dataclass(frozen=True, eq=False, slots=True)
class Way:
    """It starts with the first pass's run-in and ends with the last pass."""

    layout: Layout
    order: Order
    run_in_m: float
    length_m: float

    def poses(self) -> tuple[Floats, Floats]:
        return poses_of(self.layout, self.order, self.run_in_m)

    def ends(self) -> tuple[float, ...]:
        """The entry pose, then the exit pose."""
        (v, low_u, high_u), heading = self.layout.passes, self.layout.heading
        _, runs, backward = self.order
        first, last, last_backward = runs[0], runs[-1], (backward + len(runs) - 1) % 2
        entry_u = high_u[first] + self.run_in_m if backward else low_u[first] - self.run_in_m
        exit_u = low_u[last] if last_backward else high_u[last]
        cos, sin = math.cos(heading), math.sin(heading)
        return (
            *(entry_u * cos - v[first] * sin, entry_u * sin + v[first] * cos, heading + math.pi * backward),
            *(exit_u * cos - v[last] * sin, exit_u * sin + v[last] * cos, heading + math.pi * last_backward),
        )


def poses_of(layout: Layout, order: Order, run_in_m: float) -> tuple[Floats, Floats]:
    """Where each pass's straight run starts, and where it ends, in the order flown."""
    v, low_u, high_u = (column[order.runs] for column in layout.passes)
    backward = (np.arange(len(v)) + order.backward) % 2
    heading = layout.heading + np.pi * backward
    starts = to_grid(np.where(backward, high_u + run_in_m, low_u - run_in_m), v, layout.heading)
    ends = to_grid(np.where(backward, low_u, high_u), v, layout.heading)
    return np.column_stack([starts, heading]), np.column_stack([ends, heading])


def corners(upwind_v: int) -> tuple[int, ...]:
    """The corners to start from: in a wind, those on the downwind edge."""
    return {0: (0, 1, 2, 3), 1: (0, 1), -1: (2, 3)}[upwind_v]


def ways_in_open_air(layout: Layout, flying: Flying, upwind_v: int) -> list[Way]:
    """The shortest pattern from each corner."""
    count = len(layout.v)
    ways = []
    for corner in corners(upwind_v if count > 1 else 1):
        length_m, pattern, bands = best_pattern(layout.passes, corner, flying, 1)
        runs = order_of(count, pattern, bands)
        order = Order(pattern, count - 1 - runs if corner & 2 else runs, corner & 1)
        ways.append(Way(layout, order, flying.run_in_m, length_m))
    return ways


def measured(
    layout: Layout, orders: list[Order], run_in_m: float, airspace: Airspace
) -> tuple[list[Way], Floats]:
    """A way for each order, infinitely long if a turn cannot be flown; and a row of its turns' lengths."""
    starts, ends = np.stack([poses_of(layout, order, run_in_m) for order in orders], axis=1)
    turns_m = airspace.lengths_m(ends[:, :-1].reshape(-1, 3), starts[:, 1:].reshape(-1, 3))
    turns_m = turns_m.reshape(len(orders), len(layout.v) - 1)
    straight_m = float((layout.passes.high_u - layout.passes.low_u + run_in_m).sum())
    lengths_m = (straight_m + turns_m.sum(axis=1)).tolist()
    return [Way(layout, order, run_in_m, m) for order, m in zip(orders, lengths_m, strict=True)], turns_m


def distinct(ways: list[Way]) -> list[Way]:
    """The shortest flyable way from each corner, shortest first."""
    best: dict[tuple[bool, int], Way] = {}
    for way in sorted(ways, key=lambda way: way.length_m):
        if math.isfinite(way.length_m):
            best.setdefault((2 * way.order.runs[0] >= len(way.order.runs), way.order.backward), way)
    return list(best.values())
