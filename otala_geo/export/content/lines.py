"""A block's passes as a guidance system counts them: in swaths to the side of the A-B line."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from otala_geo.export.content.sorties import PlannedSortie

_LEAST_A_TO_B_M = 200  # positions are given to a decimetre, and a shorter line would point too far off
_NO_PAUSE_M = 0.1


class Lines(NamedTuple):
    """`a` and `b` are where the first pass's spray first goes on and last goes off, in the plan's CRS.
    After a short first pass, `b` lies further along its line.

    `numbers` has one for each stretch with the spray on: swaths to the right of A-B, to a tenth.
    """

    a: np.ndarray
    b: np.ndarray
    numbers: list[float]

    @property
    def order(self) -> list[float]:
        """One number for each straight run."""
        return [number for number, _ in groupby(self.numbers)]

    def name(self, number: float) -> str:
        """Its side is named only in a block that lies on both sides of A-B."""
        side = "R" if number > 0 else "L"
        return f"{abs(number):g}{side if number and min(self.numbers) < 0 < max(self.numbers) else ''}"

    def listed(self, numbers: list[float]) -> str:
        runs = (" … ".join(", ".join(map(self.name, part)) for part in run) for run in shortened(numbers))
        return "; ".join(runs)

    def text(self) -> str:
        """Such as "Lines left of A-B: 0, 9, 1, 10 … 8, 17". Empty for a single pass."""
        farthest = {"left": min(self.numbers), "right": max(self.numbers)}
        sides = " and ".join(side for side, number in farthest.items() if number)
        return f"Lines {sides} of A–B: {self.listed(self.order)}" if sides else ""


def lines_of(sortie: PlannedSortie, block_id: int) -> Lines:
    ends = sortie.ends_of(block_id)
    steps = ends[:, 1] - ends[:, 0]
    longest = steps[np.argmax(np.hypot(*steps.T))]  # a short stretch gives a poor direction
    ahead = longest / np.hypot(*longest) * np.sign(longest @ steps[0])
    a = ends[0, 0]
    swaths = (ends[:, 0] - a) @ (ahead[1], -ahead[0]) / sortie.aircraft.swath_m
    numbers = swaths.round(1).tolist()
    on_first = len(list(next(groupby(numbers))[1]))
    length_m = max((ends[on_first - 1, 1] - a) @ ahead, min(np.hypot(*longest), _LEAST_A_TO_B_M))
    return Lines(a, a + length_m * ahead, numbers)


def times_switched_on(sortie: PlannedSortie, block_id: int) -> int:
    """A stretch that begins where the last one ended, at another parcel or rate, does not count."""
    ends = sortie.ends_of(block_id)
    return 1 + int((np.hypot(*(ends[1:, 0] - ends[:-1, 1]).T) > _NO_PAUSE_M).sum())


def shortened(order: list[float]) -> list[list[list[float]]]:
    """The order in runs. A long run in which each number, or every other, steps by one is given by its ends.

    >>> shortened([0, 5, 1, 6, 2, 7, 3, 8, 4, 9, 20, 12])
    [[[0, 5, 1, 6], [4, 9]], [[20, 12]]]
    """
    runs: list[list[list[float]]] = []
    while order:
        plain, paired = _regular(order, 1), _regular(order, 2)
        count = plain if plain >= 6 else paired if paired >= 8 else 1
        if count > 1:
            head, tail = (3, 1) if count == plain else (4, 2)
            runs.append([order[:head], order[count - tail : count]])
        elif runs and len(runs[-1]) == 1:
            runs[-1][0].append(order[0])
        else:
            runs.append([order[:1]])
        order = order[count:]
    return runs


def _regular(order: list[float], period: int) -> int:
    """How many of the first numbers each lie one line beyond the number `period` places before."""
    steps = [round(later - earlier, 1) for earlier, later in zip(order, order[period:], strict=False)]
    odd = (i for i, step in enumerate(steps) if abs(step) != 1 or step != steps[i % period])
    return next(odd, len(steps)) + period
