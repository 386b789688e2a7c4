"""Cuts each patch that has too few hours into parts that are flown under different winds."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np
import shapely

from otala_geo.coverage.bases import ExpectedBases
from otala_geo.coverage.edges.cells import Cells
from otala_geo.coverage.edges.cover import NO_PART, parts_of
from otala_geo.coverage.loads.offers import offers_for
from otala_geo.coverage.loads.strips import Strip
from otala_geo.coverage.passes.laying import AS_WET, PatchWays
from otala_geo.coverage.passes.pass_set import PassSet
from otala_geo.coverage.passes.patch import Patch
from otala_geo.coverage.passes.rules import PassRules
from otala_geo.coverage.passes.way_finder import WayFinder
from otala_geo.coverage.passes.ways import Way
from otala_geo.coverage.sweep.lines import MOST_OVERLAP
from otala_geo.coverage.targets import Targets
from otala_geo.domain.arrays import Bools
from otala_geo.performance.sortie import SortieModel

# A part with less than this share of its patch is flown only if it has this many squares of one swath, and
# its passes are this many swaths long on average. In a parcel that is begun, the share is of the parcel:
# what an earlier plan left dry as scraps would otherwise be chased by the next.
_MINOR_SHARE, _LEAST_SQUARES, _LEAST_PASS_SWATHS = 0.25, 12, 2
_TRACE_M2 = 0.01  # less ground is only rounding
_TURNED_BELOW = 0.9  # a part is flown across the patch's passes if that takes less than this share


def cut_edges(
    patches: list[PatchWays],
    targets: Targets,
    bases: ExpectedBases,
    rules: Sequence[PassRules],
    models: Sequence[SortieModel],
) -> list[PatchWays]:
    """Ground that no hour allows becomes a patch with no ways. Joined patches have hours enough already."""
    cut, numbers = [], count(1)
    for laid in patches:
        parcel = laid.patch.parcels[0]
        offers = []
        if targets.minds_drift(parcel):
            offers = offers_for(laid, laid.patch.rate_l_m2, bases, models)
        if not offers:
            cut.append(laid)
            continue
        cutter = _EdgeCutter(laid, [offer.aircraft_type for offer in offers], targets, rules)
        cut += cutter.parts(numbers)
    return cut


class _EdgeCutter:
    """Cuts one patch, along the passes of the first of the `types` that may fly it."""

    def __init__(
        self, laid: PatchWays, types: list[int], targets: Targets, rules: Sequence[PassRules]
    ) -> None:
        self._laid, self._types, self._targets, self._rules = laid, types, targets, rules
        self._type, self._parcel = types[0], laid.patch.parcels[0]
        self._way, self._hours = laid.ways[self._type][0], targets.good_hours[self._parcel]
        parcels = np.unique(laid.patch.parcels)
        begun = all(parcel in targets.remainder.begun for parcel in parcels.tolist())
        self._begun_m2 = float(shapely.area(targets.ground[parcels]).sum()) if begun else 0.0

    def parts(self, numbers: Iterator[int]) -> list[PatchWays]:
        """`numbers` gives each part its `Patch.edge_part`."""
        patch, pass_set = self._laid.patch, self._way.pass_set
        if (
            self._is_scrap(patch.area_m2.sum(), len(pass_set.v), self._begun_m2)
            and (winds := self._barred(pass_set, self._type)).any()
        ):
            return [self._left_dry(patch, winds, next(numbers))]
        if len(patch.parcels) > 1 or self._has_hours(self._way, self._type):
            return [self._for_types_with_hours(self._laid)]
        cells = Cells(self._way.pass_set)
        barred = self._targets.barred_winds(cells.outlines(), self._parcel, self._type)
        flying_h = self._targets.flying_h(self._way.length_m, self._type)
        part = parts_of(barred, cells.area_m2, cells.pass_index, self._hours, flying_h)
        if (part == 0).all():
            return [self._for_types_with_hours(self._laid)]
        parts, scraps = [], np.zeros(len(part), dtype=bool)
        for index in np.unique(part[part != NO_PART]):
            layout = self._layout_worth_flying(cells, part == index)
            scraps[part == index] = not layout
            parts += [self._as_part(own, way, next(numbers)) for own, way in layout]
        # The plan gives one reason for a parcel, so only the larger cause of dry ground is kept.
        dry = max(part == NO_PART, scraps, key=lambda chosen: cells.area_m2[chosen].sum())
        if dry.any() and (ground := self._patch_of(cells, dry)):
            parts.append(self._left_dry(ground, np.asarray(barred[dry].all(axis=0)), next(numbers)))
        return parts

    def _left_dry(self, patch: Patch, barred: Bools, number: int) -> PatchWays:
        return PatchWays(replace(patch, edge_part=number, dry_under=barred), tuple([] for _ in self._rules))

    def _as_part(self, patch: Patch, way: Way, number: int) -> PatchWays:
        strip = Strip(replace(patch, edge_part=number), way, np.arange(len(way.order.passes)))
        return self._for_types_with_hours(strip.with_ways(self._rules, self._type, self._types))

    def _layout_worth_flying(self, cells: Cells, chosen: Bools) -> list[tuple[Patch, Way]]:
        """Empty for a scrap."""
        area_m2, whole_m2 = cells.area_m2[chosen].sum(), max(cells.area_m2.sum(), self._begun_m2)
        if self._is_scrap(area_m2, 0, whole_m2):
            return []
        layout = self._cheapest_layout(cells, chosen)
        passes = sum(len(way.order.passes) for _, way in layout)
        return [] if self._is_scrap(area_m2, passes, whole_m2) else layout

    def _is_scrap(self, area_m2: float, passes: int, whole_m2: float) -> bool:
        """Whether it is a small share of the whole, and is tiny or has only very short passes."""
        squares = area_m2 / self._way.pass_set.swath_m**2
        return area_m2 < _MINOR_SHARE * whole_m2 and squares < max(
            _LEAST_SQUARES, _LEAST_PASS_SWATHS * passes
        )

    def _cheapest_layout(self, cells: Cells, chosen: Bools) -> list[tuple[Patch, Way]]:
        """On the patch's lines or across them; or the whole passes on them, and the broken ones across."""
        layouts = [self._along(cells, chosen)]
        if layouts[0] and self._targets.sector(self._parcel).half == math.pi / 2:
            broken = chosen & np.isin(cells.pass_index, cells.pass_index[~chosen])
            layouts.append(self._across(cells, chosen))
            if broken.any() and (chosen & ~broken).any():
                halves = self._along(cells, chosen & ~broken), self._across(cells, broken)
                layouts.append([*halves[0], *halves[1]] if all(halves) else [])
        hop_m = 2 * math.pi * self._rules[self._type].spec.radius_m + 2 * self._way.pass_set.swath_m
        lengths_m = [sum(way.length_m + hop_m for _, way in layout) or math.inf for layout in layouts]
        lengths_m[0] *= _TURNED_BELOW
        return layouts[int(np.argmin(lengths_m))]

    def _along(self, cells: Cells, chosen: Bools) -> list[tuple[Patch, Way]]:
        """The cells' ground and its shortest way, if it has one."""
        patch = self._patch_of(cells, chosen)
        return self._flown(patch, cells.passes_over(chosen)) if patch else []

    def _across(self, cells: Cells, chosen: Bools) -> list[tuple[Patch, Way]]:
        """The same at a right angle, unless that leaves ground dry, doses it twice, or loses its hours."""
        patch, along = self._patch_of(cells, chosen), cells.passes_over(chosen)
        if not patch or not len(lines := cells.lines_across(chosen)):
            return []
        across = WayFinder(patch, self._rules[self._type]).passes_on(along.heading + math.pi / 2, lines)
        as_wet = across.wet_m2.sum() >= max(AS_WET * along.wet_m2.sum(), patch.need_m2.sum())
        flown = (
            self._flown(patch, across)
            if as_wet and across.load_m2 <= (1 + MOST_OVERLAP) * along.load_m2
            else []
        )
        least_h = self._hours.left_h(self._barred(along, self._type))
        return [(own, way) for own, way in flown if self._has_hours(way, self._type, least_h)]

    def _flown(self, patch: Patch, pass_set: PassSet) -> list[tuple[Patch, Way]]:
        patch = replace(patch, upwind=self._targets.upwind(self._parcel, self._barred(pass_set, self._type)))
        return [(patch, way) for way in WayFinder(patch, self._rules[self._type]).ways(pass_set)[:1]]

    def _patch_of(self, cells: Cells, chosen: Bools) -> Patch | None:
        whole = self._laid.patch
        ground = cells.ground_under(chosen, whole.polygons[0])
        share = min(whole.need_m2[0] / self._way.pass_set.wet_m2.sum(), 1)
        need_m2 = share * cells.passes_over(chosen).wet_m2.sum(axis=0)
        return (
            replace(whole, polygons=np.array([ground]), need_m2=need_m2) if ground.area > _TRACE_M2 else None
        )

    def _for_types_with_hours(self, laid: PatchWays) -> PatchWays:
        """Without the ways of types whose swaths or zones leave them too few hours, and fewer than the
        first's.
        """
        if sum(map(bool, laid.ways)) < 2 or not laid.ways[self._type]:
            return laid
        least_h = self._hours.left_h(self._barred(laid.ways[self._type][0].pass_set, self._type))
        kept = (
            ways if ways and (own == self._type or self._has_hours(ways[0], own, least_h)) else []
            for own, ways in enumerate(laid.ways)
        )
        return PatchWays(laid.patch, tuple(kept))

    def _has_hours(self, way: Way, aircraft_type: int, or_at_least_h: float = math.inf) -> bool:
        barred = self._barred(way.pass_set, aircraft_type)
        wanted_h = self._hours.wanted_h(self._targets.flying_h(way.length_m, aircraft_type))
        return self._hours.has(min(wanted_h, or_at_least_h), barred)

    def _barred(self, pass_set: PassSet, aircraft_type: int) -> Bools:
        by_swath = self._targets.barred_winds(pass_set.swaths(), self._parcel, aircraft_type)
        return np.asarray(by_swath.any(axis=0))
