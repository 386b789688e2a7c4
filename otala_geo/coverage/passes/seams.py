"""Lines that go on from sprayed ground, with no gap and no second dose."""

import math

import numpy as np

from otala_geo.coverage.remainder import Seam
from otala_geo.coverage.sweep.lines import HAIRLINE_M
from otala_geo.domain.arrays import Floats

_ALONG = 3  # an edge runs with the passes if it goes this many times farther along them than across
_LEFT_DRY_SWATHS = 0.25  # between two seams, this much width in all is shared out before a line is added
_OFF_SWATHS = 0.15  # a seam this near to the side of a swath is flush with it
_MOST_OFF = 0.2  # lines fit if no more than this share of the seam is farther off


def lines_from_seam(spans: Floats, seam: Seam, swath_m: float) -> Floats:
    """The v of each line over the sorted `spans`. Swaths lie flush with the seam wherever it runs along."""
    v, length_m = _along_passes(seam)
    lines = []
    for low, high in _merged(spans):
        reach_m = min(swath_m, high - low) / 2
        at_low, at_high, anywhere = (
            _median(v[near], length_m[near])
            for near in (abs(v - low) < reach_m, abs(v - high) < reach_m, (v > low) & (v < high))
        )
        if at_low is not None and at_high is not None:
            count = math.ceil((at_high - at_low) / swath_m - _LEFT_DRY_SWATHS)
            between = np.linspace(at_low + swath_m / 2, at_high - swath_m / 2, max(count, 1))
            lines.append(between if count > 1 else [(at_low + at_high) / 2])
            continue
        centred = (low + high - math.ceil((high - low) / swath_m) * swath_m) / 2
        side = next(known for known in (at_low, at_high, anywhere, centred) if known is not None)
        first, end = (low - side) / swath_m + _LEFT_DRY_SWATHS, (high - side) / swath_m - _LEFT_DRY_SWATHS
        steps = np.arange(math.floor(first), max(math.ceil(end), math.floor(first) + 1))
        lines.append(side + (steps + 0.5) * (swath_m + HAIRLINE_M))
    return np.sort(np.concatenate(lines))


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


def _median(values: Floats, weights: Floats) -> float | None:
    if not len(values):
        return None
    order = np.argsort(values)
    return float(values[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)])


def _merged(spans: Floats) -> Floats:
    ends = np.maximum.accumulate(spans[:, 1])
    begins = np.r_[True, spans[1:, 0] > ends[:-1]]
    return np.column_stack([spans[begins, 0], ends[np.roll(begins, -1)]])
