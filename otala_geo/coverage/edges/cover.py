"""Shares cells out among parts, each of which some winds allow whole: a greedy set cover."""

import numpy as np

from otala_geo.coverage.wind.directions import CALM, WINDS
from otala_geo.coverage.wind.hours import GoodHours
from otala_geo.domain.arrays import Bools, Floats, Ints

NO_PART = -1
_RARE_GAIN = (
    2.0  # a part with too few hours is taken only if it is this many times as large as one with enough
)
_LATER_WIDTHS_DEG = (30, 1)  # past the forecast, a part should have a range of winds, and must have one
_DEGREES_ON = (np.arange(CALM) - np.arange(CALM)[:, None]) % CALM  # clockwise from the row to the column


def parts_of(barred: Bools, area_m2: Floats, pass_index: Ints, hours: GoodHours, flying_h: float) -> Ints:
    """Each cell's part, from 0 for the largest; NO_PART where no hour allows it.

    `barred` has each cell's winds, and `flying_h` is the time that all the cells take.
    """
    packed, alike = np.unique(np.packbits(barred, axis=1).view(f"V{WINDS // 8 + 1}"), return_inverse=True)
    sets = np.unpackbits(packed.view(np.uint8).reshape(len(packed), -1), axis=1, count=WINDS)
    set_m2 = np.asarray(np.bincount(alike.ravel(), area_m2), dtype=float)
    allowed = _cover(sets.astype(np.float32), set_m2, hours, flying_h)
    allowed = allowed[:, alike.ravel()]
    part = np.full(len(area_m2), NO_PART)
    for index in reversed(range(len(allowed))):
        part[allowed[index]] = index
    # A pass is not broken for less than half of its length, if one part can take all of it.
    for index, own in enumerate(allowed):
        whole = np.bincount(pass_index, ~own & (part != NO_PART)) == 0
        most = 2 * np.bincount(pass_index, area_m2 * (part == index)) >= np.bincount(pass_index, area_m2)
        part[(whole & most)[pass_index] & own] = index
    return part


def _cover(barred: np.ndarray, area_m2: Floats, hours: GoodHours, flying_h: float) -> Bools:
    """(parts, cells): the cells that each part's winds allow. Each part takes the most of what is left."""
    left, parts = np.ones(len(area_m2), dtype=bool), []

    def widest(winds: Bools) -> tuple[float, Bools]:
        """The set of winds that allows the most new ground: that area, and all that it allows."""
        winds = winds[winds.any(axis=1)]
        allowed = np.r_[np.zeros((1, len(left)), dtype=bool), winds.astype(np.float32) @ barred.T == 0]
        new_m2 = allowed @ (area_m2 * left)
        return float(new_m2.max()), allowed[new_m2.argmax()]

    while left.any():
        wanted_h = hours.wanted_h(flying_h * area_m2[left].sum() / area_m2.sum())
        new_m2, allowed = widest(_ranges_with(hours.expected_h, wanted_h))
        rare_m2, rare = widest(np.diag(hours.forecast_h > 0))
        if rare_m2 > _RARE_GAIN * new_m2:
            new_m2, allowed = rare_m2, rare
        for width_deg in _LATER_WIDTHS_DEG if hours.goes_on else ():
            if not new_m2:
                new_m2, allowed = widest(np.pad(width_deg > _DEGREES_ON, [(0, 0), (0, 1)]))
        if not new_m2:
            break
        parts.append(allowed)
        left &= ~allowed
    return np.array(parts, dtype=bool).reshape(-1, len(left))


def _ranges_with(wind_h: Floats, wanted_h: float) -> Bools:
    """From each wind that blows, those that follow it clockwise until they have the hours wanted."""
    blows = wind_h[:CALM] > 0
    so_far_h = np.r_[0, np.cumsum(np.tile(wind_h[:CALM], 2))]
    width = np.searchsorted(so_far_h, so_far_h[:CALM] + wanted_h) - np.arange(CALM)
    return np.pad(((width[:, None] > _DEGREES_ON) & blows)[blows], [(0, 0), (0, 1)])
