"""The hours between sunrise and sunset, also where the sun does not rise or does not set."""

import math
from datetime import UTC, datetime, timedelta
from functools import reduce

import numpy as np
from astral import Observer
from astral.sun import elevation, noon

from otala_geo.domain.arrays import Floats, Ints
from otala_geo.domain.calendar import merged, overlap

# Of the sun's centre, without refraction, when its upper edge is on the horizon. Almanacs take -0.833 and
# astral -0.79; a little above both is on the safe side of either.
_HORIZON_DEG = -0.78
_DAY_S = 86_400


def daylight_s(start: datetime, until_s: int, places: Floats) -> Ints:
    """The spans, in seconds from `start`, in which the sun is up at all the places (longitude, latitude)."""
    observers = [Observer(latitude, (longitude + 180) % 360 - 180) for longitude, latitude in places]
    return reduce(overlap, (_sun_is_up_s(observer, start.astimezone(UTC), until_s) for observer in observers))


def _sun_is_up_s(observer: Observer, start: datetime, until_s: int) -> Ints:
    def height_deg(time_s: float) -> float:
        return elevation(observer, start + timedelta(seconds=time_s), with_refraction=False) - _HORIZON_DEG

    # The sun climbs from solar midnight to noon and sinks until the next, so it crosses the horizon at most
    # once in each half day.
    first_noon_s = (noon(observer, start.date()) - start).total_seconds()
    turns_s = []
    for day in range(-2, until_s // _DAY_S + 3):
        near_s = first_noon_s + day * _DAY_S
        noon_s = (noon(observer, (start + timedelta(seconds=near_s)).date()) - start).total_seconds()
        noon_s = near_s + (noon_s - near_s + _DAY_S / 2) % _DAY_S - _DAY_S / 2
        turns_s += [noon_s, noon_s + _DAY_S / 2]
    up = [height_deg(time_s) > 0 for time_s in turns_s]
    spans = []
    for index in range(len(turns_s) - 1):
        begin_s, end_s = turns_s[index : index + 2]
        if up[index] != up[index + 1]:
            from scipy.optimize import brentq  # slow to import

            crossing_s = brentq(height_deg, begin_s, end_s, xtol=0.5)
            begin_s, end_s = (begin_s, crossing_s - 2) if up[index] else (crossing_s + 2, end_s)
        if up[index] or up[index + 1]:
            spans.append((math.floor(begin_s), math.ceil(end_s)))
    return merged(np.array(spans, dtype=np.int64).reshape(-1, 2))
