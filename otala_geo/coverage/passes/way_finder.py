"""Chooses a patch's direction and lines for one aircraft type, and finds the ways to fly them."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import product
from operator import attrgetter
from typing import NamedTuple

import numpy as np
import shapely

from otala_geo.coverage.passes.covering import EDGE_RULES, SHORTEST_M, Covering, cover
from otala_geo.coverage.passes.no_fly import ways_beside_zones, with_room_to_turn
from otala_geo.coverage.passes.pass_set import PassSet, pass_set_along, pass_set_of
from otala_geo.coverage.passes.patch import Patch
from otala_geo.coverage.passes.rules import PassRules
from otala_geo.coverage.passes.seams import lines_from_seam
from otala_geo.coverage.passes.switching import sprayed_on
from otala_geo.coverage.passes.ways import Order, Way, distinct, measured, ways_in_open_air
from otala_geo.coverage.sweep.lines import (
    CENTRED,
    FLUSH_BOTH,
    FLUSH_HIGH,
    FLUSH_LOW,
    LineFit,
    centred_fit,
    lines_over,
)
from otala_geo.coverage.sweep.patterns import Passes, best_pattern
from otala_geo.domain.arrays import Floats

# A pass set is scored by its length plus penalties, each in multiples of the flying that its area takes.
_DRY_PENALTY = 3.0  # for ground left dry
_SPILL_PENALTY = 1.0  # for spray that falls outside
_UNDER_NEED_PENALTY = 20.0  # for what a polygon lacks of its need

_CLOSE_CALL = 1.03  # headings estimated within this ratio of the shortest are laid out and scored,
_MOST_CLOSE_CALLS = 4  # but no more than this many
_ALIKE = math.sin(math.radians(4))  # beside zones, a heading this near to a scored one is not scored too
_SHORTENED_TRIED = 3  # pass sets that had to give up ground for turns, before the wettest is taken

# A second direction differs from the best by this angle, and wets and loads about the same.
_DIFFERENT = math.radians(30)
_SECOND_LEAST_WET, _SECOND_MOST_LOAD = 0.998, 1.01

_WET_ENOUGH = 0.995  # if centred lines wet a smaller share beside zones, lines flush with a side are tried
_FLUSH_HEADINGS = 3  # in this many directions
_INSETS = (0.0, 0.1, 0.3)  # and this many swaths in from the side, as one that is not quite straight needs
_LEAST_INSET_M = 0.05  # beside a zone

_FITS_BADLY = 0.005  # lines are moved sideways if they spill and leave dry this share of the ground in all:
_SHIFTS, _SHIFTED_HEADINGS = 8, 2  # to this many places within a swath, in this many directions
_CLEARLY_BETTER = 0.998  # centred lines are kept unless moved ones score under this share


class _Scored(NamedTuple):
    """Lines that have been tried. Most are never used, so their pass set is made only on demand."""

    score: float
    heading: float
    wet_m2: float
    sprayed_m2: float
    pass_set: Callable[[], PassSet]


class WayFinder:
    """Finds one type's ways over one patch."""

    def __init__(self, patch: Patch, rules: PassRules) -> None:
        self._patch, self._spec, self._edge = patch, rules.spec, rules.edge
        self._airspace, self._keep_out = rules.airspace, rules.zones.keep_out
        self._centred, self._least_stretch_m = centred_fit(rules.edge), rules.least_stretch_m
        self._area_m2, self._near_no_fly = float(patch.area_m2.sum()), False
        if len(self._keep_out):
            self._near_no_fly = bool(rules.near_no_fly(shapely.geometrycollections(patch.polygons[None]))[0])

    def best_ways(self, headings: Floats) -> list[Way]:
        """Ways in the best direction and, if it can be of use, in a different one. Empty if there is none.

        `headings` has rows of a heading and its estimated length; the longest edge's comes first.
        """
        if seam := self._patch.seam:
            lines = lines_from_seam(
                self._patch.spans(seam.heading), seam, self._spec.swath_m, self._edge == "inside"
            )
            return self.ways(self.passes_on(seam.heading, lines))
        headings = np.array([(heading, m * self._patch.wind_penalty(heading)) for heading, m in headings])
        ranked = self._ranked(headings[np.argsort(headings[:, 1], kind="stable")], headings[0])
        found: list[list[Way]] = []
        while ranked and len(found) < _SHORTENED_TRIED:
            pass_set = ranked.pop(0).pass_set()
            if ways := self.ways(pass_set):
                found.append(ways)
                if ways[0].pass_set is pass_set:  # it did not have to be shortened
                    break
        if not found:
            return []
        ways = max(found, key=lambda ways: ways[0].pass_set.wet_m2.sum())
        # With weather, a block's hours must suit all its ways, so a second direction would cost it some.
        return ways if self._patch.follows_weather else ways + self._second_direction(ways[0], ranked)

    def passes_on(self, heading: float, lines: Floats) -> PassSet:
        """The passes along given lines, shortened where a no-fly zone leaves no room to turn."""
        return self._finished(heading, self._cover(heading, lines))

    def _cover(self, heading: float, lines: Floats) -> Covering:
        turned, edge_rule = self._patch.in_frame(heading), EDGE_RULES.index(self._edge)
        return cover(turned, lines, self._spec.swath_m, edge_rule, self._patch.need_m2)

    def _finished(self, heading: float, covering: Covering) -> PassSet:
        pass_set = pass_set_of(self._patch, heading, self._spec.swath_m, covering)
        if self._least_stretch_m:
            pass_set = self._switchable(pass_set)
        if self._near_no_fly:
            return with_room_to_turn(pass_set, self._spec.run_in_m, self._airspace, self._keep_out)
        return pass_set

    def _switchable(self, pass_set: PassSet) -> PassSet:
        """With no run or gap that is too short for the valve."""
        patch, stretches = self._patch, pass_set.stretches
        if self._edge != "inside" and patch.neighbours is not None:
            avoid = shapely.STRtree(np.r_[patch.keep_dry, shapely.buffer(patch.neighbours, -SHORTEST_M / 5)])
            ends = (stretches.pass_index, stretches.low_u, stretches.high_u)
            low_u, high_u = sprayed_on(
                pass_set.heading, pass_set.swath_m, pass_set.v, ends, self._least_stretch_m, avoid
            )
            stretches = stretches._replace(low_u=low_u, high_u=high_u)
        return pass_set_along(
            patch, replace(pass_set, least_stretch_m=self._least_stretch_m).spraying(stretches)
        )

    def ways(self, pass_set: PassSet, known: Order | None = None) -> list[Way]:
        """The best way from each corner, shortest first. A `known` order competes with the patterns."""
        if not len(pass_set.v):
            return []
        upwind_v = self._patch.upwind_v(pass_set.heading)
        if self._near_no_fly:
            ways = ways_beside_zones(pass_set, self._spec, upwind_v, self._airspace)
        else:
            ways = ways_in_open_air(pass_set, self._spec, upwind_v)
        if known is None:
            return distinct(ways)
        both_ways = [known.passes] if upwind_v else [known.passes, known.passes[::-1]]
        orders = [Order(known.pattern, indexes, backward) for indexes in both_ways for backward in (0, 1)]
        followed, _ = measured(pass_set, orders, self._spec.run_in_m, self._airspace)
        best = distinct([way for way in ways if way.pass_set is pass_set] + followed)
        # The strip was cut to fit the range in the known order, so a shorter one must not displace it.
        ends = {way.ends() for way in best}
        return best + [way for way in followed[:2] if math.isfinite(way.length_m) and way.ends() not in ends]

    def _second_direction(self, best: Way, ranked: list[_Scored]) -> list[Way]:
        """Ways over the best pass set of another direction, if it treats as well and is not much longer."""
        first = best.pass_set
        second = next(
            (other.pass_set() for other in ranked if _different(other.heading, first.heading)), None
        )
        if second is None or second.load_m2 > _SECOND_MOST_LOAD * first.load_m2:
            return []
        short = second.wet_m2.sum(axis=0) < np.minimum(first.wet_m2.sum(axis=0), self._patch.need_m2)
        if short.any() or second.wet_m2.sum() < _SECOND_LEAST_WET * first.wet_m2.sum():
            return []
        longest_m = best.length_m + self._leeway_m()
        return [way for way in self.ways(second) if way.pass_set is second and way.length_m < longest_m]

    def _ranked(self, headings: Floats, along_edge: Floats) -> list[_Scored]:
        """Pass sets in the promising directions, the best score first."""
        m_per_m2 = headings[0, 1] / self._area_m2
        scored = {
            heading: self._scored(heading, self._centred, m_per_m2) for heading in self._shortlist(headings)
        }
        # Lines a little askew look shorter than those along an edge, but only by the wedges they leave dry.
        edge, edge_m = along_edge
        if edge not in scored and edge_m < min(own.score for own in scored.values()):
            scored[edge] = self._scored(edge, self._centred, m_per_m2)
        flush = []
        if self._near_no_fly or len(self._patch.keep_dry) or self._edge == "inside":
            # The estimates saw no zone, so a longer direction may win by leaving less dry.
            for heading, length_m in headings:
                hopeful = length_m < min(own.score for own in scored.values())
                if hopeful and all(abs(math.sin(heading - other)) > _ALIKE for other in scored):
                    scored[heading] = self._scored(heading, self._centred, m_per_m2)
            best = min(scored.values(), key=attrgetter("score"))
            # A swath that would overhang is lost whole, so it matters which side the lines start from.
            if best.wet_m2 < _WET_ENOUGH * self._area_m2 or best.heading != headings[0, 0]:
                likely = [best.heading, *({edge} & scored.keys()), *headings[:2, 0]]
                flush = [
                    self._scored(heading, self._flush(anchor, inset), m_per_m2)
                    for heading in list(dict.fromkeys(likely))[:_FLUSH_HEADINGS]
                    for anchor in (FLUSH_BOTH, FLUSH_LOW, FLUSH_HIGH)
                    for inset in _INSETS
                ]
        ranked = sorted([*scored.values(), *flush], key=attrgetter("score"))
        ranked = sorted([*ranked, *self._shifted(ranked, m_per_m2)], key=attrgetter("score"))
        return [own for own in ranked if math.isfinite(own.score)]

    def _shifted(self, ranked: list[_Scored], m_per_m2: float) -> list[_Scored]:
        """If the lines fit the ground badly: the best directions again, with the lines moved sideways."""
        best = ranked[0]
        missed_m2 = best.sprayed_m2 + self._area_m2 - 2 * best.wet_m2
        if missed_m2 < _FITS_BADLY * self._area_m2 or self._near_no_fly or self._edge == "inside":
            return []
        step_m = self._spec.swath_m / _SHIFTS

        def moved(heading: float, shift: int) -> _Scored:
            fit = LineFit(FLUSH_LOW, -(shift % _SHIFTS) * step_m, self._centred.slack)
            return self._scored(heading, fit, m_per_m2)

        # Every other place is tried first, and then the two beside the best of them.
        headings = list(dict.fromkeys(own.heading for own in ranked))[:_SHIFTED_HEADINGS]
        tried = {place: moved(*place) for place in product(headings, range(0, _SHIFTS, 2))}
        heading, shift = min(tried, key=lambda place: tried[place].score)
        shifted = [*tried.values(), moved(heading, shift - 1), moved(heading, shift + 1)]
        return [own for own in shifted if own.score < _CLEARLY_BETTER * best.score]

    def _flush(self, anchor: int, inset: float) -> LineFit:
        clearance_m = _LEAST_INSET_M if len(self._patch.keep_dry) else 0.0
        return LineFit(anchor, max(inset * self._spec.swath_m, clearance_m), self._centred.slack)

    def _shortlist(self, headings: Floats) -> list[float]:
        """The few that are nearly the shortest, and the shortest of another direction."""
        best, best_m = headings[0]
        close = [
            heading for heading, length_m in headings[:_MOST_CLOSE_CALLS] if length_m <= _CLOSE_CALL * best_m
        ]
        useful = headings[headings[:, 1] < best_m + self._leeway_m(), 0]
        return list(dict.fromkeys(close + [heading for heading in useful if _different(heading, best)][:1]))

    def _leeway_m(self) -> float:
        """About the most that a better entry and exit can save."""
        return 2 * math.pi * self._spec.radius_m + math.sqrt(self._area_m2)

    def _scored(self, heading: float, fit: LineFit, m_per_m2: float) -> _Scored:
        """`m_per_m2` turns the penalties into a length."""
        at_margin = self._near_no_fly and fit.anchor != CENTRED
        spans = self._patch.wettable_spans(heading) if at_margin else self._patch.spans(heading)
        covering = self._cover(heading, lines_over(spans, self._spec.swath_m, fit))
        passes, wet_m2, spray_m = Passes(*covering[:3]), covering.member_wet_m2, covering.spray_m
        pass_set = cache(lambda: self._finished(heading, covering))
        if self._near_no_fly or self._least_stretch_m:
            passes, wet_m2, spray_m = (
                pass_set().passes,
                pass_set().wet_m2.sum(axis=0),
                pass_set().spray_m.sum(),
            )
        all_wet_m2, sprayed_m2 = float(wet_m2.sum()), spray_m * self._spec.swath_m
        if not len(passes.v):
            return _Scored(math.inf, heading, 0.0, 0.0, pass_set)
        penalty_m2 = _DRY_PENALTY * (self._area_m2 - all_wet_m2) + _SPILL_PENALTY * (sprayed_m2 - all_wet_m2)
        if (under := wet_m2 < self._patch.need_m2).any():
            penalty_m2 += (_UNDER_NEED_PENALTY * (self._patch.need_m2 - wet_m2) + self._patch.area_m2)[
                under
            ].sum()
        length_m = best_pattern(passes, 0, self._spec, 0)[0] + len(passes.v) * self._spec.stop_m
        score = length_m * self._patch.wind_penalty(heading) + m_per_m2 * penalty_m2
        return _Scored(score, heading, all_wet_m2, sprayed_m2, pass_set)


def _different(heading: float, other: float) -> bool:
    return abs(math.sin(heading - other)) > math.sin(_DIFFERENT)
