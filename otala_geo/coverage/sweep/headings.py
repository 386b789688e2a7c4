"""Finds the directions in which a group of polygons is quickest to fly, from a rough outline."""

import math
from typing import NamedTuple

import numpy as np

from otala_geo.compiled import ZERO, kernel
from otala_geo.coverage.sweep.lines import LineFit, line_from, lines_over, spans_of
from otala_geo.coverage.sweep.outlines import Outlines, in_frame, u_at
from otala_geo.coverage.sweep.patterns import Passes, PassSpec, best_pattern
from otala_geo.domain.arrays import Floats, Ints

_EDGES_TRIED = 4  # the headings of this many of the longest edges are tried first
_REFINEMENTS = 3  # times that the step is halved round the best heading
_SAME_HEADING = math.radians(0.3)  # edges that differ by less are tried once
# Passes along an edge leave a clean margin, so another heading has to be this much shorter to win.
_OFF_EDGE = 1.005


class Sector(NamedTuple):
    """The headings allowed. A heading and its opposite are the same."""

    middle: float  # a heading
    half: float  # the angle allowed to either side: 0 fixes the heading; pi / 2 leaves it free

    def allows(self, heading: float) -> bool:
        return abs(math.remainder(heading - self.middle, math.pi)) <= self.half + 1e-5


@kernel
def _passes_over(outlines: Outlines, lines: Floats) -> Passes:
    """Each line from where it first meets the polygons to where it last leaves them."""
    edges = outlines.edges
    low_u, high_u = np.empty(len(lines)), np.empty(len(lines))
    for line in range(len(lines)):
        low_u[line], high_u[line] = math.inf, -math.inf
    for member in range(len(outlines.first) - 1):
        start, stop = outlines.first[member], outlines.first[member + 1]
        crossed = False
        for edge in range(start, stop):
            line = line_from(lines, min(edges[edge, 1], edges[edge, 3]))
            while line < len(lines) and lines[line] < max(edges[edge, 1], edges[edge, 3]):
                u = u_at(edges, edge, lines[line])
                low_u[line], high_u[line] = min(low_u[line], u), max(high_u[line], u)
                crossed = True
                line += 1
        if not crossed:  # a sliver between two lines: one of them has to be extended over it
            line = min(line_from(lines, edges[start, 1]), len(lines) - 1)
            for edge in range(start, stop):
                low_u[line], high_u[line] = (
                    min(low_u[line], edges[edge, 0]),
                    max(high_u[line], edges[edge, 0]),
                )
    used = 0
    for line in range(len(lines)):
        if low_u[line] <= high_u[line]:
            lines[used], low_u[used], high_u[used] = lines[line], low_u[line], high_u[line]
            used += 1
    return Passes(lines[:used], low_u[:used], high_u[:used])


@kernel
def _flown_m(outlines: Outlines, members: Ints, heading: float, spec: PassSpec, fit: LineFit) -> float:
    turned = in_frame(outlines, members, heading)
    passes = _passes_over(turned, lines_over(spans_of(turned), spec.swath_m, fit))
    return best_pattern(passes, ZERO, spec, ZERO)[0] + len(passes.v) * spec.stop_m


@kernel
def _offset(heading: float, middle: float) -> float:
    return (heading - middle + math.pi / 2) % math.pi - math.pi / 2


@kernel
def _next_edge(outlines: Outlines, members: Ints, sector: Sector, tried: Floats, count: int) -> float:
    """The heading of the longest edge that is allowed and not among the first `count` tried; or NaN."""
    best, best_m2 = math.nan, 0.0
    for member in members:
        for edge in range(outlines.first[member], outlines.first[member + 1]):
            dx = outlines.edges[edge, 2] - outlines.edges[edge, 0]
            dy = outlines.edges[edge, 3] - outlines.edges[edge, 1]
            if dx * dx + dy * dy <= best_m2:
                continue
            offset = _offset(math.atan2(dy, dx), sector.middle)
            fresh = abs(offset) <= sector.half
            for index in range(count):
                fresh = fresh and abs(_offset(sector.middle + offset, tried[index, 0])) > _SAME_HEADING
            if fresh:
                best, best_m2 = sector.middle + offset, dx * dx + dy * dy
    return best


@kernel
def try_headings(
    outlines: Outlines, members: Ints, sector: Sector, spec: PassSpec, fit: LineFit, spread: int
) -> Floats:
    """Rows of a heading and its flown length: the longest edges', `spread` even steps, then finer ones."""
    tried = np.empty((_EDGES_TRIED + spread + 2 * _REFINEMENTS, 2))
    step = 2 * sector.half / spread
    count = best = ZERO
    centre = 0.0
    for attempt in range(len(tried)):
        swept = attempt - _EDGES_TRIED
        if swept < 0:
            heading = _next_edge(outlines, members, sector, tried, count)
        elif swept < spread:
            heading = sector.middle - sector.half + (swept + 0.5) * step
        elif (swept - spread) % 2 == 0:
            step, centre = step / 2, tried[best, 0]
            heading = centre - step
        else:
            heading = centre + step
        if not abs(_offset(heading, sector.middle)) <= sector.half + 1e-9:
            continue
        tried[count, 0] = heading
        tried[count, 1] = _flown_m(outlines, members, heading, spec, fit) * (_OFF_EDGE if swept >= 0 else 1)
        if tried[count, 1] < tried[best, 1]:
            best = count
        count += 1
        if sector.half == 0:
            break
    return tried[:count]
