"""Lines that go on from sprayed ground, with no gap and no second dose."""

import math

import numpy as np

from otala_geo.coverage.remainder import Seam
from otala_geo.coverage.sweep.lines import HAIRLINE_M
from otala_geo.domain.arrays import Floats

_ALONG = 3  # an edge runs with the passes if it goes this many times farther along them than across
_LEFT_DRY_SWATHS = 0.25  # between two seams, this much width in all is shared out before a line is added
_REACH_SWATHS = 1.5  # a seam this near to the end of a span bounds it
_OVERHANG_SWATHS = 0.05  # a span may reach this far past its last swath
_INSET_M = 0.02  # from an edge that a swath must not cross, as a recorded heading is not quite exact
_OFF_SWATHS = 0.15  # a seam this near to the side of a swath is flush with it
_MOST_OFF = 0.2  # lines fit if no more than this share of the seam is farther off


def lines_from_seam(spans: Floats, seam: Seam, swath_m: float, inside: bool) -> Floats:
    """The v of each line over the sorted `spans`. Swaths lie flush with the seam wherever it runs along.

    With `inside`, they close up a little where that keeps the last one within the span.
    """
    v, length_m = _along_passes(seam)
    lines = []
    for low, high in _merged(spans):
        reach_m = min(_REACH_SWATHS * swath_m, (high - low) / 2)
        own = (v > low - _OFF_SWATHS * swath_m) & (v < high + _OFF_SWATHS * swath_m)
        at_low, at_high, anywhere = (
            _median(v[own & near], length_m[own & near], swath_m)
            for near in (abs(v - low) < reach_m, abs(v - high) < reach_m, (v > low) & (v < high))
        )
        if inside and at_low is not None and at_high is None:
            at_high = min(
                at_low + int((high - at_low) / swath_m + _OVERHANG_SWATHS) * swath_m, high - _INSET_M
            )
        elif inside and at_high is not None and at_low is None:
            at_low = max(
                at_high - int((at_high - low) / swath_m + _OVERHANG_SWATHS) * swath_m, low + _INSET_M
            )
        centred = (low + high - math.ceil((high - low) / swath_m) * swath_m) / 2
        sides = [side for side in (at_low, at_high) if side is not None]
        sides = sides or [centred if anywhere is None else anywhere]
        first, last = sides[0], sides[-1]
        count = math.ceil((last - first) / swath_m - _LEFT_DRY_SWATHS)
        if count > 0:
            between = np.linspace(first + swath_m / 2, last - swath_m / 2, count)
            lines.append(between if count > 1 else np.array([(first + last) / 2]))
        lines += [_outward(first, low, -swath_m), _outward(last, high, swath_m)]
    return np.sort(np.concatenate(lines))


def _outward(side: float, end: float, step_m: float) -> Floats:
    """Lines from the side of a swath to the end of a span."""
    count = math.ceil((end - side) / step_m - _OVERHANG_SWATHS)
    return side + (np.arange(count) + 0.5) * (step_m + math.copysign(HAIRLINE_M, step_m))


def lie_flush(lines: Floats, seam: Seam, swath_m: float) -> bool:
    """Whether nearly all of the seam that runs with the passes lies at the side of a swath."""
    v, length_m = _along_passes(seam)
    off = abs(abs(v[:, None] - lines).min(axis=1) - swath_m / 2) > _OFF_SWATHS * swath_m
    return bool(length_m[off].sum() <= _MOST_OFF * length_m.sum())


def _along_passes(seam: Seam) -> tuple[Floats, Floats]:
    """The v and the length of each edge that runs with the passes."""
    starts, ends = (seam.edges[:, at : at + 2] @ [1, 1j] * np.exp(-1j * seam.heading) for at in (0, 2))
    steps = ends - starts
    along = abs(steps.real) > _ALONG * abs(steps.imag)
    return ((starts + ends).imag / 2)[along], abs(steps.real)[along]


def _median(values: Floats, weights: Floats, least_weight: float) -> float | None:
    if weights.sum() < least_weight:
        return None
    order = np.argsort(values)
    return float(values[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)])


def _merged(spans: Floats) -> Floats:
    ends = np.maximum.accumulate(spans[:, 1])
    begins = np.r_[True, spans[1:, 0] > ends[:-1]]
    return np.column_stack([spans[begins, 0], ends[np.roll(begins, -1)]])
