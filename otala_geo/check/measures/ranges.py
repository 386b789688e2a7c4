"""Many ranges of indices at once."""

import numpy as np

from otala_geo.domain.arrays import Ints


def expand(low: Ints, high: Ints) -> tuple[Ints, Ints]:
    """Each range's number beside each of its members: 5 to 7 and 2 to 3 give (0, 0, 1) and (5, 6, 2)."""
    count = high - low
    number = np.repeat(np.arange(len(count)), count)
    return number, np.arange(len(number)) + (high - np.cumsum(count))[number]
