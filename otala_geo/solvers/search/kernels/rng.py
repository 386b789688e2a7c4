"""Random numbers from a state that belongs to one run, so that threads do not disturb each other."""

import numpy as np

from otala_geo.compiled import inner
from otala_geo.solvers.search.kernels.records import Rng

# Knuth's constants for a linear congruential generator of 64 bits.
_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)
_SPARE_BITS = np.uint64(11)  # a float holds 53 of the 64
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio, as in Fibonacci hashing
_HALF = np.uint64(32)  # of the bits


@inner
def uniform(rng: Rng) -> float:
    """In [0, 1), from the generator's high bits."""
    rng.state = rng.state * _MULTIPLIER + _INCREMENT
    return np.int64(rng.state >> _SPARE_BITS) * 2.0**-53


@inner
def random_below(rng: Rng, count: int) -> int:
    """From 0 to `count` - 1."""
    return int(uniform(rng) * count)


@inner
def hashed(number: int) -> int:
    """A hash of 53 bits."""
    bits = (np.uint64(np.int64(number)) + _INCREMENT) * _GOLDEN
    return np.int64(((bits ^ (bits >> _HALF)) * _MULTIPLIER) >> _SPARE_BITS)  # type: ignore[return-value]
