"""Random numbers from a state that travels with the search, so that threads do not disturb each other."""

import numpy as np

from otala_geo.solvers.search.records import Record, inner

_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)
_SPARE_BITS = np.uint64(11)
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)


@inner
def uniform(dials: Record) -> float:
    """In [0, 1), from the high bits of a linear congruential generator."""
    dials.random = dials.random * _MULTIPLIER + _INCREMENT
    return np.int64(dials.random >> _SPARE_BITS) * 2.0**-53


@inner
def below(dials: Record, count: int) -> int:
    return int(uniform(dials) * count)


@inner
def scrambled(number: int) -> int:
    """A hash of 53 bits."""
    bits = (np.uint64(number) + _INCREMENT) * _GOLDEN
    return np.int64(((bits ^ (bits >> _HALF)) * _MULTIPLIER) >> _SPARE_BITS)  # type: ignore[return-value]
