"""Where the parallel lines lie across a group of polygons."""

import math
from typing import NamedTuple

import numpy as np

from otala_geo.compiled import kernel
from otala_geo.coverage.sweep.outlines import Outlines
from otala_geo.domain.arrays import Floats
from otala_geo.settings import Edge

# Where the lines start: from the middle of the width, from its low side, from its high side, or from both.
CENTRED, FLUSH_LOW, FLUSH_HIGH, FLUSH_BOTH = range(4)
# Closing the lines up overdoses the whole field a little, so it is allowed only this far.
MOST_OVERLAP = 0.08
# Between swaths. A GIS that unites strips whose edges differ only by rounding can lose whole strips.
HAIRLINE_M = 1e-6
_SLACK = {"centre": 0.01, "cover": 0.0002, "inside": 0.0}  # `LineFit.slack` under each edge rule


class LineFit(NamedTuple):
    """How the lines are fitted to a width that is no whole number of swaths."""

    anchor: int  # CENTRED, or one of the FLUSH constants
    inset_m: float  # from a flush side to the first swath
    slack: float  # the share of a polygon's width that may stay dry to save a pass


def centred_fit(edge: Edge) -> LineFit:
    return LineFit(CENTRED, 0.0, _SLACK[edge])


@kernel
def line_from(lines: Floats, v: float) -> int:
    """The first of the sorted lines at or above `v`."""
    low, high = 0, len(lines)
    while low < high:
        middle = (low + high) // 2
        if lines[middle] < v:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def spans_of(outlines: Outlines) -> Floats:
    """Each polygon's least and greatest v, sorted by the least."""
    spans = np.empty((len(outlines.first) - 1, 2))
    for member in range(len(spans)):
        low, high = math.inf, -math.inf
        for edge in range(outlines.first[member], outlines.first[member + 1]):
            low, high = min(low, outlines.edges[edge, 1]), max(high, outlines.edges[edge, 1])
        spans[member, 0], spans[member, 1] = low, high
    stride = len(spans)
    while stride > 1:  # Shell's sort, which compiles far quicker than numba's own
        stride = stride // 3 + 1
        for member in range(stride, len(spans)):
            at, low, high = member, spans[member, 0], spans[member, 1]
            while at >= stride and spans[at - stride, 0] > low:
                spans[at, 0], spans[at, 1] = spans[at - stride, 0], spans[at - stride, 1]
                at -= stride
            spans[at, 0], spans[at, 1] = low, high
    return spans


@kernel
def _fitted(
    low: float, high: float, swath_m: float, slack_m: float, fit: LineFit
) -> tuple[float, float, int]:
    """The first line, the spacing and the number of lines for one width."""
    low += fit.inset_m * (fit.anchor != FLUSH_HIGH)
    high -= fit.inset_m * (fit.anchor != FLUSH_LOW)
    count = max(1, math.ceil((high - low - slack_m) / swath_m - 1e-9))
    if fit.anchor == FLUSH_LOW:
        return low + swath_m / 2, swath_m, count
    if fit.anchor == FLUSH_HIGH:
        return high - (count - 0.5) * swath_m, swath_m, count
    if fit.anchor == FLUSH_BOTH and count > 1:
        spacing_m = (high - low - swath_m) / (count - 1)
        if spacing_m < (1 - MOST_OVERLAP) * swath_m:
            count -= 1
        elif spacing_m < swath_m:
            return low + swath_m / 2, spacing_m, count
    return (low + high - (count - 1) * swath_m) / 2, swath_m, count


@kernel
def lines_over(spans: Floats, swath_m: float, fit: LineFit) -> Floats:
    """The v of each line. Spans that are more than a swath apart get lines of their own."""
    room = 0
    for index in range(len(spans)):
        room += int((spans[index, 1] - spans[index, 0]) / swath_m) + 3
    lines = np.empty(room)
    used = index = 0
    while index < len(spans):
        low, high, slack_m = spans[index, 0], spans[index, 1], swath_m / 2
        while index < len(spans) and spans[index, 0] < high + swath_m:
            high = max(high, spans[index, 1])
            slack_m = min(slack_m, fit.slack * (spans[index, 1] - spans[index, 0]))
            index += 1
        first, spacing_m, count = _fitted(low, high, swath_m, slack_m, fit)
        for line in range(count):
            lines[used + line] = first + line * (spacing_m + HAIRLINE_M)
        used += count
    return lines[:used]


def lines_within(bands: Floats, swath_m: float) -> Floats:
    """Lines whose swaths fill each band and, where it is wide enough, stay inside it."""
    counts = np.ceil((bands[:, 1] - bands[:, 0]) / swath_m - 1e-3).astype(int)
    lines = [
        np.linspace(low + swath_m / 2, high - swath_m / 2, count) if count > 1 else [(low + high) / 2]
        for (low, high), count in zip(bands, counts, strict=True)
    ]
    return np.sort(np.concatenate(lines))
