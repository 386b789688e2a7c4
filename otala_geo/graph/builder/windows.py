"""When each type may spray each block: its parcels' dates, less what the label and the weather bar."""

import math
from typing import NamedTuple

import numpy as np

from otala_geo.coverage.loads.block import Block
from otala_geo.coverage.passes.ways import Way
from otala_geo.coverage.targets import Targets
from otala_geo.coverage.wind.directions import CALM, WINDS
from otala_geo.coverage.wind.hours import GoodHours
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.domain.calendar import Calendar, merged
from otala_geo.graph.campaign import Windows

_CLEARLY = math.sin(math.radians(15))  # a wind is clearly across the passes if it is this far off their line
_UPWIND_KEEPS = 0.4  # a block waits for a wind to advance into, if that leaves this share of its hours
# Past the forecast, a block that every good hour allows counts this much dearer; one with a rare wind, up to
# the second figure. If the forecast has room for the whole job, no saving is worth the wait: the forecast's
# end moves on every night, so work that waits for it would never be flown.
_LEAST_SURCHARGE, _MOST_SURCHARGE = 0.1, 2.0


class BlockHours(NamedTuple):
    """Shapes are in B blocks and D days. The last two are empty where the job has no weather."""

    windows: Windows
    provisional_surcharge: Floats  # (B,) as in `Campaign`
    day_h: Floats  # (B, D + 1) the hours that each day of the forecast leaves it; last, those that follow
    flying_h: Floats  # (B,) by the fastest type; 0 if none has hours for it


def block_hours(blocks: list[Block], targets: Targets, calendar: Calendar, may_wait: bool) -> BlockHours:
    """With `may_wait`, blocks are kept from advancing downwind where they have hours to spare."""
    window_s = targets.window_s[[block.patch.parcels[0] for block in blocks]]
    types, surcharge = targets.allowed.shape[1], np.zeros(len(blocks))
    if not targets.good_hours:
        spans_s, of_block = np.unique(window_s, axis=0, return_inverse=True)
        windows = Windows(tuple(spans_s[:, None]), np.tile(of_block.ravel(), (types, 1)), window_s[:, 1])
        return BlockHours(windows, surcharge, np.empty((0, 0)), np.empty(0))
    index_of, of_block = {b"": 0}, np.zeros((types, len(blocks)), dtype=np.int64)
    day_h, flying_h = np.zeros((len(blocks), calendar.days + 1)), np.full(len(blocks), np.inf)
    share = np.zeros(len(blocks))
    for index, block in enumerate(blocks):
        hours = targets.good_hours[block.patch.parcels[0]]
        for aircraft_type, ways in enumerate(block.ways):
            if not ways:
                continue
            barred = barred_for(ways, block.patch.parcels[0], aircraft_type, targets)
            own_h = targets.flying_h(min(way.length_m for way in ways), aircraft_type)
            share[index] = max(share[index], hours.left_h(barred) / (hours.total_h or 1))
            avoided = _with_tailwinds(barred, block, ways, own_h, targets) if may_wait else barred
            forecast_s = _long_enough(hours.spans_without(avoided), own_h)
            if not len(forecast_s):
                forecast_s = _long_enough(hours.spans_without(barred), own_h)
            own_day_h = _by_day(forecast_s, hours, calendar, barred)
            # A block that the weather keeps dry until the deadline must not hold back the rest of its parcel.
            if own_day_h.any() or window_s[index, 0] >= calendar.deadline_s:
                own_s = merged(np.r_[forecast_s, hours.later_s[: not barred.all()]])
                of_block[aircraft_type, index] = index_of.setdefault(own_s.tobytes(), len(index_of))
                day_h[index], flying_h[index] = (
                    np.maximum(day_h[index], own_day_h),
                    min(flying_h[index], own_h),
                )
    spans = tuple(np.frombuffer(key, dtype=np.int64).reshape(-1, 2) for key in index_of)
    surcharge = _LEAST_SURCHARGE / np.maximum(share, _LEAST_SURCHARGE / _MOST_SURCHARGE)
    surcharge[[not targets.good_hours[block.patch.parcels[0]].later_h for block in blocks]] = np.inf
    return BlockHours(
        Windows(spans, of_block, window_s[:, 1]), surcharge, day_h, np.nan_to_num(flying_h, posinf=0)
    )


def barred_for(ways: list[Way], parcel: int, aircraft_type: int, targets: Targets) -> Bools:
    """The winds that bar any of the ways."""
    barred = np.zeros(WINDS, dtype=bool)
    for pass_set in {way.pass_set for way in ways}:
        barred |= targets.barred_winds(pass_set.swaths(), parcel, aircraft_type).any(axis=0)
    return barred


def _with_tailwinds(barred: Bools, block: Block, ways: list[Way], flying_h: float, targets: Targets) -> Bools:
    """Adds the winds in which the passes would advance clearly downwind, if the block can do without them."""
    parcel, pass_set = block.patch.parcels[0], ways[0].pass_set
    if len(pass_set.v) < 2 or not block.patch.follows_weather:
        return barred
    source = targets.north[parcel] - np.radians(np.arange(CALM))
    behind = block.patch.upwind_v(pass_set.heading) * np.sin(source - pass_set.heading) < -_CLEARLY
    hours, avoided = targets.good_hours[parcel], barred | np.append(behind, False)
    had_h, left_h = hours.left_h(barred), hours.left_h(avoided)
    cheap = left_h >= max(hours.wanted_h(flying_h), _UPWIND_KEEPS * had_h, had_h - hours.spare_h)
    return avoided if cheap else barred


def _long_enough(spans_s: Ints, flying_h: float) -> Ints:
    return spans_s[np.diff(spans_s)[:, 0] >= 3600 * flying_h]


def _by_day(forecast_s: Ints, hours: GoodHours, calendar: Calendar, barred: Bools) -> Floats:
    """A row of `BlockHours.day_h`. The time past the forecast counts only if it is likely to be needed."""
    day_h = hours.by_day_s(forecast_s, calendar.opens_s) / 3600
    later = hours.goes_on and not barred.all() and (hours.later_h > 0 or not day_h.any())
    return np.append(day_h, math.inf if later else 0)
