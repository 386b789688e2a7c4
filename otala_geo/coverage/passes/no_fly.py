"""Shortens and orders passes beside a no-fly zone, so that every turn can be flown outside it."""

import numpy as np
import shapely

from otala_geo.coverage.passes.pass_set import PassSet
from otala_geo.coverage.passes.ways import Order, Way, corners, distinct, measured
from otala_geo.coverage.sweep.outlines import to_grid
from otala_geo.coverage.sweep.patterns import PATTERNS, Passes, PassSpec, best_pattern, order_of
from otala_geo.domain.arrays import Bools, Floats
from otala_geo.flight.airspace import Airspace

_ATTEMPTS = 5  # at ordering the passes; they are shortened after each that fails


def with_room_to_turn(
    pass_set: PassSet, run_in_m: float, airspace: Airspace, keep_out: shapely.STRtree
) -> PassSet:
    """Lines are parted where they cross a zone, and passes end where the aircraft can still turn away."""
    if not len(pass_set.v):
        return pass_set
    pass_index, _, low_u, high_u = pass_set.stretches
    gap_end_u = np.where(np.append(pass_index[1:] == pass_index[:-1], False), np.roll(low_u, -1), high_u)
    if (parting := _crosses(pass_set.heading, pass_set.v[pass_index], high_u, gap_end_u, keep_out)).any():
        pass_set = pass_set.parted(parting)
    v, low_u, high_u = pass_set.passes
    limits = []
    for end_u, sign in ((low_u, -1), (high_u, 1)):
        blocked = _crosses(pass_set.heading, v, end_u, end_u + sign * run_in_m, keep_out)
        turn_u = end_u + sign * run_in_m * ~blocked
        heading = np.full(len(v), pass_set.heading + np.pi * (sign < 0))
        poses = np.column_stack([to_grid(turn_u, v, pass_set.heading), heading])
        limits.append(turn_u - sign * (airspace.pull_back_m(poses, high_u - low_u + run_in_m) + run_in_m))
    return pass_set.clipped(*limits)


def ways_beside_zones(pass_set: PassSet, spec: PassSpec, upwind_v: int, airspace: Airspace) -> list[Way]:
    """The shortest pattern from each corner. If none can be flown, the passes at fault are shortened."""
    for _ in range(_ATTEMPTS):
        if not len(pass_set.v):
            break
        patterns = [pattern for pattern in range(len(PATTERNS)) if spec.patterns >> pattern & 1]
        orders = [_side_by_side(pass_set, spec, p, corner) for p in patterns for corner in corners(upwind_v)]
        ways, turns_m = measured(pass_set, orders, spec.run_in_m, airspace)
        if flyable := distinct(ways):
            return flyable
        nearest = int(np.isinf(turns_m).sum(axis=1).argmin())
        step_m = max(spec.radius_m, spec.swath_m)
        pass_set = _shortened(pass_set, orders[nearest], np.isinf(turns_m[nearest]), step_m)
    return []


def _crosses(heading: float, v: Floats, from_u: Floats, to_u: Floats, keep_out: shapely.STRtree) -> Bools:
    crosses = np.zeros(len(v), dtype=bool)
    long = np.flatnonzero(from_u != to_u)
    if not len(long):
        return crosses
    ends = np.stack([to_grid(from_u[long], v[long], heading), to_grid(to_u[long], v[long], heading)], axis=1)
    crosses[long[keep_out.query(shapely.linestrings(ends), "intersects")[0]]] = True
    return crosses


def _side_by_side(pass_set: PassSet, spec: PassSpec, pattern: int, corner: int) -> Order:
    """The pattern over each side of the zone in turn."""
    indexes = []
    for side in np.unique(pass_set.side):
        own = np.flatnonzero(pass_set.side == side)
        passes = Passes(*(column[own] for column in pass_set.passes))
        bands = best_pattern(passes, corner, spec._replace(patterns=1 << pattern), 1)[2]
        indexes.append((own[::-1] if corner & 2 else own)[order_of(len(own), pattern, bands)])
    return Order(pattern, np.concatenate(indexes), corner & 1)


def _shortened(pass_set: PassSet, order: Order, failed: Bools, step_m: float) -> PassSet:
    """Both passes of each failed turn give up `step_m` at that end."""
    low_u, high_u = pass_set.passes.low_u.copy(), pass_set.passes.high_u.copy()
    for turn in np.flatnonzero(failed):
        indexes = order.passes[turn : turn + 2]
        if (turn + order.backward) % 2:
            low_u[indexes] += step_m
        else:
            high_u[indexes] -= step_m
    return pass_set.clipped(low_u, high_u)
