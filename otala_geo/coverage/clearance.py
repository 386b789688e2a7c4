"""Shortens and orders passes beside a no-fly zone, so that every turn can be flown outside it."""

import numpy as np
import shapely

from otala_geo.coverage.layout import Layout
from otala_geo.coverage.outlines import to_grid
from otala_geo.coverage.patterns import PATTERNS, Flying, Passes, best_pattern, order_of
from otala_geo.coverage.ways import Order, Way, corners, distinct, measured
from otala_geo.domain.arrays import Bools, Floats
from otala_geo.flight.airspace import Airspace

_ATTEMPTS = 5


def with_room_to_turn(
    layout: Layout, run_in_m: float, airspace: Airspace, keep_out: shapely.STRtree
) -> Layout:
    """Lines are parted where they cross a zone, and passes end where the aircraft can still turn away."""
    if not len(layout.v):
        return layout
    run, _, low_u, high_u = layout.stretches
    gap_end_u = np.where(np.append(run[1:] == run[:-1], False), np.roll(low_u, -1), high_u)
    if (parting := _crosses(layout.heading, layout.v[run], high_u, gap_end_u, keep_out)).any():
        layout = layout.parted(parting)
    v, low_u, high_u = layout.passes
    limits = []
    for end_u, sign in ((low_u, -1), (high_u, 1)):
        blocked = _crosses(layout.heading, v, end_u, end_u + sign * run_in_m, keep_out)
        turn_u = end_u + sign * run_in_m * ~blocked
        heading = np.full(len(v), layout.heading + np.pi * (sign < 0))
        poses = np.column_stack([to_grid(turn_u, v, layout.heading), heading])
        limits.append(turn_u - sign * (airspace.pull_back_m(poses, high_u - low_u + run_in_m) + run_in_m))
    return layout.clipped(*limits)


def ways_beside_zones(layout: Layout, flying: Flying, upwind_v: int, airspace: Airspace) -> list[Way]:
    """The shortest pattern from each corner. If none can be flown, the passes at fault are shortened."""
    for _ in range(_ATTEMPTS):
        if not len(layout.v):
            break
        patterns = [pattern for pattern in range(len(PATTERNS)) if flying.patterns >> pattern & 1]
        orders = [_side_by_side(layout, flying, p, corner) for p in patterns for corner in corners(upwind_v)]
        ways, turns_m = measured(layout, orders, flying.run_in_m, airspace)
        if flyable := distinct(ways):
            return flyable
        nearest = int(np.isinf(turns_m).sum(axis=1).argmin())
        step_m = max(flying.radius_m, flying.swath_m)
        layout = _shortened(layout, orders[nearest], np.isinf(turns_m[nearest]), step_m)
    return []


def _crosses(heading: float, v: Floats, from_u: Floats, to_u: Floats, keep_out: shapely.STRtree) -> Bools:
    crosses = np.zeros(len(v), dtype=bool)
    long = np.flatnonzero(from_u != to_u)
    if not len(long):
        return crosses
    ends = np.stack([to_grid(from_u[long], v[long], heading), to_grid(to_u[long], v[long], heading)], axis=1)
    crosses[long[keep_out.query(shapely.linestrings(ends), "intersects")[0]]] = True
    return crosses


def _side_by_side(layout: Layout, flying: Flying, pattern: int, corner: int) -> Order:
    """The pattern over each side of the zone in turn."""
    runs = []
    for side in np.unique(layout.side):
        own = np.flatnonzero(layout.side == side)
        passes = Passes(*(column[own] for column in layout.passes))
        bands = best_pattern(passes, corner, flying._replace(patterns=1 << pattern), 1)[2]
        runs.append((own[::-1] if corner & 2 else own)[order_of(len(own), pattern, bands)])
    return Order(pattern, np.concatenate(runs), corner & 1)


def _shortened(layout: Layout, order: Order, failed: Bools, step_m: float) -> Layout:
    """Both passes of each failed turn give up `step_m` at that end."""
    low_u, high_u = layout.passes.low_u.copy(), layout.passes.high_u.copy()
    for turn in np.flatnonzero(failed):
        runs = order.runs[turn : turn + 2]
        if (turn + order.backward) % 2:
            low_u[runs] += step_m
        else:
            high_u[runs] -= step_m
    return layout.clipped(low_u, high_u)
