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
# A field is straight-edged if this share of its outline runs one way. Passes that are askew to that by up to
# this angle look shorter only by the wedges that they leave dry, and are not tried.
_STRAIGHT_SHARE, _ASKEW = 0.3, math.radians(10)
_PARALLEL = math.sin(math.radians(1))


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
def _is_straight(outlines: Outlines, members: Ints, heading: float) -> bool:
    cos, sin, along_m, outline_m = math.cos(heading), math.sin(heading), 0.0, 0.0
    for member in members:
        for edge in range(outlines.first[member], outlines.first[member + 1]):
            dx = outlines.edges[edge, 2] - outlines.edges[edge, 0]
            dy = outlines.edges[edge, 3] - outlines.edges[edge, 1]
            length_m = math.sqrt(dx * dx + dy * dy)
            outline_m += length_m
            along_m += length_m * (abs(dy * cos - dx * sin) < _PARALLEL * length_m)
    return along_m > _STRAIGHT_SHARE * outline_m


def most_headings(spread: int) -> int:
    """That `try_headings` tries beside the hints."""
    return _EDGES_TRIED + spread + 2 * _REFINEMENTS if spread else 0


@kernel
def try_headings(
    outlines: Outlines,
    first: Ints,
    members: Ints,
    sectors: Floats,
    hints: Floats,
    spread: int,
    spec: PassSpec,
    fit: LineFit,
    tried: Floats,
) -> None:
    """For each set of members, fills `tried` from its start with rows of a heading and its flown length.

    The headings are the set's hints, then its longest edges', `spread` even steps, and finer ones.
    """
    for row in range(len(sectors)):
        own, sector = members[first[row] : first[row + 1]], Sector(sectors[row, 0], sectors[row, 1])
        found, step, centre, straight = tried[row], 2 * sector.half / max(spread, 1), 0.0, math.nan
        count = best = ZERO
        for attempt in range(len(found)):
            swept = attempt - hints.shape[1] - _EDGES_TRIED
            if attempt < hints.shape[1]:
                heading = sector.middle + min(
                    max(_offset(hints[row, attempt], sector.middle), -sector.half), sector.half
                )
            elif swept < 0:
                heading = _next_edge(outlines, own, sector, found, count)
                if math.isnan(straight) and not math.isnan(heading) and _is_straight(outlines, own, heading):
                    straight = heading
            elif swept < spread:
                heading = sector.middle - sector.half + (swept + 0.5) * step
            elif (swept - spread) % 2 == 0:
                step, centre = step / 2, found[best, 0]
                heading = centre - step
            else:
                heading = centre + step
            fresh = abs(_offset(heading, sector.middle)) <= sector.half + 1e-9
            fresh = fresh and not (swept >= 0 and abs(_offset(heading, straight)) < _ASKEW)
            for index in range(count):
                fresh = fresh and abs(_offset(heading, found[index, 0])) > _SAME_HEADING
            if fresh:
                found[count, 0] = heading
                found[count, 1] = _flown_m(outlines, own, heading, spec, fit) * (
                    _OFF_EDGE if swept >= 0 else 1
                )
                best = count if found[count, 1] < found[best, 1] else best
                count += 1
