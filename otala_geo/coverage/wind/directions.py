"""Winds as numbers, and sets of winds as text."""

import numpy as np

from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.domain.label import CALM_KMH

CALM = 360  # also stands for a wind that is not known, as drift may then go any way
WINDS = 361


def winds_of(wind_kmh: Floats, wind_from_deg: Floats) -> Ints:
    blowing = (wind_kmh >= CALM_KMH) & np.isfinite(wind_from_deg)
    return np.where(blowing, np.round(np.nan_to_num(wind_from_deg)) % 360, CALM).astype(np.int64)


def winds_text(winds: Bools) -> str:
    """As `blocks.barred_winds`.

    >>> winds_text(np.isin(np.arange(WINDS), [0, 1, 2, 90, 91, 359, CALM]))
    'calm, 90-91, 359-2'
    """
    compass = winds[:CALM]
    firsts, lasts = (np.flatnonzero(compass & ~np.roll(compass, shift)) for shift in (1, -1))
    if compass[0] and compass[-1]:
        lasts = np.roll(lasts, -1)
    ranges = ["0-360"] if compass.all() else [f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True)]
    return ", ".join(["calm"] * bool(winds[CALM]) + ranges)
