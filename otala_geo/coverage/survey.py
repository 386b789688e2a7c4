"""Chooses a patch's direction and lines for one aircraft type, and finds the ways to fly them."""

import math
from operator import itemgetter

import numpy as np
import shapely

from otala_geo.coverage.clearance import ways_beside_zones, with_room_to_turn
from otala_geo.coverage.lattice import CENTRED, FLUSH_BOTH, FLUSH_HIGH, FLUSH_LOW, Fit, lines_over
from otala_geo.coverage.layout import Layout, lay_out
from otala_geo.coverage.patch import Patch
from otala_geo.coverage.patterns import best_pattern
from otala_geo.coverage.scene import Scene
from otala_geo.coverage.ways import Order, Way, distinct, measured, ways_in_open_air
from otala_geo.domain.arrays import Floats

# Prices for choosing between layouts, as multiples of what the same area costs to fly.
_DRY_PRICE = 3.0
_SPILL_PRICE = 0.5
_UNDER_NEED_PRICE = 20.0
_DIFFERENT = math.radians(30)
_SHORTENED_TRIED = 3  # layouts that had to give up ground for turns, before the wettest is taken
_CLOSE_CALL = 1.03
_ALIKE = math.sin(math.radians(4))
_WET_ENOUGH = 0.995
_FLUSH_HEADINGS = 3
_INSETS = (0.0, 0.1, 0.3)  # in swaths: an edge that is not quite straight needs some


class Survey:
    """One patch as one type would fly it."""

    def __init__(self, scene: Scene, patch: Patch, kind: int) -> None:
        self._scene, self._patch = scene, patch
        self._flying, self._airspace = scene.flying[kind], scene.airspace[kind]
        self._near_no_fly = False
        if len(scene.keep_out):
            whole = shapely.geometrycollections(patch.polygons[None])
            self._near_no_fly = bool(scene.near_no_fly(whole, self._flying)[0])

    def best_ways(self, headings: Floats) -> list[Way]:
        """Ways in the best direction and, if it can be of use, in a different one. Empty if there is none.

        `headings` has rows of a heading and its estimated length; the longest edge's comes first.
        """
        layouts = self._ranked_layouts(headings[np.argsort(headings[:, 1], kind="stable")], headings[0])
        found: list[list[Way]] = []
        while layouts and len(found) < _SHORTENED_TRIED:
            layout = layouts.pop(0)
            if ways := self.ways(layout):
                found.append(ways)
                if ways[0].layout is layout:
                    break
        if not found:
            return []
        ways = max(found, key=lambda ways: ways[0].layout.wet_m2.sum())
        first = ways[0].layout
        for layout in layouts:
            if _different(layout.heading, first.heading):
                as_wet = layout.wet_m2.sum(axis=0) >= np.minimum(
                    first.wet_m2.sum(axis=0), self._patch.need_m2
                )
                as_good = as_wet.all() and layout.wet_m2.sum() >= 0.998 * first.wet_m2.sum()
                if as_good and layout.load_m2 <= 1.01 * first.load_m2:
                    longest_m = ways[0].length_m + self._leeway_m()
                    ways += [
                        way for way in self.ways(layout) if way.layout is layout and way.length_m < longest_m
                    ]
                break
        return ways

    def laid(self, heading: float, lines: Floats) -> Layout:
        layout = lay_out(self._patch, heading, lines, self._flying.swath_m, self._scene.settings.edge)
        if self._near_no_fly:
            return with_room_to_turn(layout, self._flying.run_in_m, self._airspace, self._scene.keep_out)
        return layout

    def ways(self, layout: Layout, known: Order | None = None) -> list[Way]:
        """The best way from each corner, shortest first. A `known` order competes with the patterns."""
        if not len(layout.v):
            return []
        upwind_v = self._scene.upwind_v(self._patch.parcels[0], layout.heading)
        if self._near_no_fly:
            ways = ways_beside_zones(layout, self._flying, upwind_v, self._airspace)
        else:
            ways = ways_in_open_air(layout, self._flying, upwind_v)
        if known is None:
            return distinct(ways)
        both_ways = [known.runs] if upwind_v else [known.runs, known.runs[::-1]]
        orders = [Order(known.pattern, runs, backward) for runs in both_ways for backward in (0, 1)]
        followed, _ = measured(layout, orders, self._flying.run_in_m, self._airspace)
        best = distinct([way for way in ways if way.layout is layout] + followed)
        # The strip was cut to fit the range in the known order, so a shorter one must not displace it.
        ends = {way.ends() for way in best}
        return best + [way for way in followed[:2] if math.isfinite(way.length_m) and way.ends() not in ends]

    def _ranked_layouts(self, headings: Floats, along_edge: Floats) -> list[Layout]:
        flying_price = headings[0, 1] / self._patch.area_m2.sum()
        scored = {
            heading: self._scored(heading, self._scene.fit, flying_price)
            for heading in self._shortlist(headings)
        }
        # Lines a little askew look shorter than those along an edge, but only by the wedges they leave dry.
        edge, edge_m = along_edge
        if edge not in scored and edge_m < min(score for score, _ in scored.values()):
            scored[edge] = self._scored(edge, self._scene.fit, flying_price)
        flush = []
        if self._near_no_fly or len(self._patch.zones) or self._scene.settings.edge == "inside":
            # The estimates saw no zone, so a longer direction may win by leaving less dry.
            for heading, length_m in headings:
                hopeful = length_m < min(score for score, _ in scored.values())
                if hopeful and all(abs(math.sin(heading - other)) > _ALIKE for other in scored):
                    scored[heading] = self._scored(heading, self._scene.fit, flying_price)
            best = min(scored.values(), key=itemgetter(0))[1]
            # A swath that would overhang is lost whole, so it matters which side the lines start from.
            if best.wet_m2.sum() < _WET_ENOUGH * self._patch.area_m2.sum() or best.heading != headings[0, 0]:
                likely = [best.heading, *({edge} & scored.keys()), *headings[:2, 0]]
                flush = [
                    self._scored(heading, self._flush(anchor, inset), flying_price)
                    for heading in list(dict.fromkeys(likely))[:_FLUSH_HEADINGS]
                    for anchor in (FLUSH_BOTH, FLUSH_LOW, FLUSH_HIGH)
                    for inset in _INSETS
                ]
        ranked = sorted([*scored.values(), *flush], key=itemgetter(0))
        return [layout for score, layout in ranked if math.isfinite(score)]

    def _flush(self, anchor: int, inset: float) -> Fit:
        clearance_m = 0.05 if len(self._patch.zones) else 0.0
        return Fit(anchor, max(inset * self._flying.swath_m, clearance_m), self._scene.fit.slack)

    def _shortlist(self, headings: Floats) -> list[float]:
        """The few that are nearly the shortest, and the shortest of another direction."""
        best, best_m = headings[0]
        close = [heading for heading, length_m in headings[:4] if length_m <= _CLOSE_CALL * best_m]
        useful = headings[headings[:, 1] < best_m + self._leeway_m(), 0]
        return list(dict.fromkeys(close + [heading for heading in useful if _different(heading, best)][:1]))

    def _leeway_m(self) -> float:
        """About the most that a better entry and exit can save."""
        return 2 * math.pi * self._flying.radius_m + math.sqrt(self._patch.area_m2.sum())

    def _scored(self, heading: float, fit: Fit, flying_price: float) -> tuple[float, Layout]:
        """A layout and its length, plus a price for what it leaves dry and what it spills."""
        at_margin = self._near_no_fly and fit.anchor != CENTRED
        spans = self._patch.wettable_spans(heading) if at_margin else self._patch.spans(heading)
        layout = self.laid(heading, lines_over(spans, self._flying.swath_m, fit))
        if not len(layout.v):
            return math.inf, layout
        wet_m2, area_m2 = layout.wet_m2.sum(axis=0), self._patch.area_m2
        under_m2 = self._patch.need_m2 - wet_m2
        penalty_m2 = (
            _DRY_PRICE * (area_m2.sum() - wet_m2.sum())
            + _SPILL_PRICE * (layout.spray_m.sum() * layout.swath_m - wet_m2.sum())
            + (_UNDER_NEED_PRICE * under_m2 + area_m2)[under_m2 > 0].sum()
        )
        return best_pattern(layout.passes, 0, self._flying, 0)[0] + flying_price * penalty_m2, layout


def _different(heading: float, other: float) -> bool:
    return abs(math.sin(heading - other)) > math.sin(_DIFFERENT)
