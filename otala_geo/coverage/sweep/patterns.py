"""The orders in which passes are flown, and how long each order is in open air."""

import math
from typing import NamedTuple

import numpy as np

from otala_geo.compiled import kernel
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.flight.dubins import reversal

PATTERNS = ("back-and-forth", "racetrack", "squeeze")
BACK_AND_FORTH, RACETRACK, SQUEEZE = range(3)


class PassSpec(NamedTuple):
    """What an aircraft type's passes and turns look like."""

    swath_m: float
    radius_m: float  # of the tightest turn
    run_in_m: float  # flown straight before each pass
    patterns: int  # bit i is set if PATTERNS[i] is allowed
    stop_m: float = 0.0  # each pass adds the time in which it would fly this far


class Passes(NamedTuple):
    """Straight runs in a heading's frame, sorted by v."""

    v: Floats  # of the centre line
    low_u: Floats  # the lowest point with the spray on
    high_u: Floats  # the highest


@kernel
def order_of(count: int, pattern: int, bands: int) -> Ints:
    """The passes in the order flown, from the lowest. Only a racetrack has `bands`."""
    order = np.empty(count, np.int64)
    if pattern != RACETRACK:
        for step in range(count):
            inward = count - 1 - step // 2 if step % 2 else step // 2
            order[step] = inward if pattern == SQUEEZE else step
        return order
    done = 0
    for left in range(bands, 0, -1):
        # An odd band ends in its middle, which leaves room for the turn into the next band.
        size = count - done if left == 1 else min(((count - done) // left) | 1, count - done)
        for step in range(size):
            order[done + step] = done + step // 2 + step % 2 * ((size + 1) // 2)
        done += size
    return order


@kernel
def _length_m(passes: Passes, order: Ints, corner: int, spec: PassSpec, enough_m: float) -> float:
    """From the first run-in to the last pass's end. Gives up once past `enough_m`."""
    total_m = exit_u = exit_v = 0.0
    for step in range(len(order)):
        index = len(order) - 1 - order[step] if corner & 2 else order[step]
        low_u, high_u = passes.low_u[index], passes.high_u[index]
        backward = (step + corner) & 1
        if step > 0:
            entry_u = high_u + spec.run_in_m if backward else low_u - spec.run_in_m
            total_m += reversal(entry_u - exit_u, passes.v[index] - exit_v, spec.radius_m)
        total_m += high_u - low_u + spec.run_in_m
        if total_m > enough_m:
            break
        exit_u, exit_v = (low_u if backward else high_u), passes.v[index]
    return total_m


@kernel
def best_pattern(passes: Passes, corner: int, spec: PassSpec, reach: int) -> tuple[float, int, int]:
    """The length, pattern and bands of the shortest order from a corner.

    A corner has bit 0 set to start against u, and bit 1 to start from the highest pass. Racetracks are
    tried with up to `reach` bands more or fewer than those that make each turn a half circle.
    """
    count = len(passes.v)
    most = max(1, count // 3)
    ideal = min(int(count * spec.swath_m / (4 * spec.radius_m + spec.swath_m)), most)
    best_m, best, best_bands = math.inf, 0, 1
    for pattern in range(len(PATTERNS)):
        if not spec.patterns >> pattern & 1:
            continue
        fewest = max(1, ideal - reach) if pattern == RACETRACK else 1
        for bands in range(fewest, (min(ideal + 1 + reach, most) if pattern == RACETRACK else 1) + 1):
            length_m = _length_m(passes, order_of(count, pattern, bands), corner, spec, best_m)
            if length_m < best_m - 1e-6:
                best_m, best, best_bands = length_m, pattern, bands
    return best_m, best, best_bands
