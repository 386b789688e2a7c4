"""Adds passes along a no-fly zone, over the ground that the main passes had to leave dry."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from otala_geo.coverage.ground.estimate import Estimator
from otala_geo.coverage.ground.pieces import Pieces
from otala_geo.coverage.passes.laying import AS_WET, PatchWays
from otala_geo.coverage.passes.needs import JUST_ENOUGH
from otala_geo.coverage.passes.patch import Patch
from otala_geo.coverage.passes.rules import PassRules
from otala_geo.coverage.passes.way_finder import WayFinder
from otala_geo.coverage.passes.ways import Way
from otala_geo.coverage.sweep.outlines import polygons_in, to_grid
from otala_geo.domain.arrays import Ints, Shapes

# In swaths.
_OVERLAP = 0.5  # a headland's swath may lie this far over the main passes'
_LEAST_WIDTH = 0.3  # narrower dry ground is left
_LEAST_GAIN = 1.5  # and so is a headland whose passes would wet less than this length
_WORTH = 6.0  # or less than this, unless the headlands together get their piece treated

_ROUNDS = 2  # a headland may have headlands of its own
_SEAM_M = 0.01


def with_headlands(
    laid: PatchWays,
    rules: Sequence[PassRules],
    likely_type: Ints,
    estimator: Estimator,
    rounds: int = _ROUNDS,
) -> list[PatchWays]:
    """The patch and its headlands, which are laid for the type that is likely to fly it."""
    patch, aircraft_type = laid.patch, int(likely_type[laid.patch.parcels[0]])
    own, ways = rules[aircraft_type], laid.ways[aircraft_type]
    if own.airspace.open or not (rounds and ways) or patch.seam or own.edge == "inside":
        return [laid]
    short = (laid.wet_m2.max(axis=0) < patch.need_m2) & own.near_no_fly(patch.polygons)
    if not short.any():
        return [laid]
    wet, polygons, headlands = _wet_ground(ways[0]), patch.polygons.copy(), []
    keep_dry = np.r_[patch.keep_dry, shapely.get_parts(wet.buffer(-_OVERLAP * own.spec.swath_m, 2))]
    for index in np.flatnonzero(short):
        found = []
        for ground in _dry_parts(polygons[index], wet, own.spec.swath_m):
            part = replace(patch, polygons=ground, parcels=patch.parcels[[index]], keep_dry=keep_dry)
            if headland := _laid(replace(part, need_m2=part.area_m2), laid, rules, aircraft_type, estimator):
                found += with_headlands(headland, rules, likely_type, estimator, rounds - 1)
        gains_m2 = np.array([part.wet_m2.max() for part in found])
        treats = laid.wet_m2[aircraft_type, index] + gains_m2.sum() >= JUST_ENOUGH * patch.need_m2[index]
        for row in np.flatnonzero(treats | (rounds < _ROUNDS) | (gains_m2 > _WORTH * own.spec.swath_m**2)):
            headlands.append(found[row])
            polygons[index] = polygons[index].difference(found[row].patch.polygons[0].buffer(_SEAM_M, 1))
    if not headlands:
        return [laid]
    # Other directions, and other types' lines, would run over the headlands.
    kept = [way for way in ways if way.pass_set is ways[0].pass_set]
    rest = PatchWays(replace(patch, polygons=polygons), _for_types_like(own, kept, laid, rules))
    return [_needing_what_it_wets(part) for part in (rest, *headlands)]


def _wet_ground(way: Way) -> shapely.Geometry:
    pass_set = way.pass_set
    pass_index, _, low_u, high_u = pass_set.stretches
    u = np.column_stack([low_u, high_u, high_u, low_u])
    v = pass_set.v[pass_index, None] + (pass_set.swath_m / 2 + _SEAM_M) * np.array([-1, -1, 1, 1])
    return shapely.union_all(shapely.polygons(to_grid(u, v, pass_set.heading)))


def _dry_parts(polygon: shapely.Geometry, wet: shapely.Geometry, swath_m: float) -> Iterator[Shapes]:
    dry, half_m = polygon.difference(wet), _LEAST_WIDTH * swath_m / 2
    wide = dry.buffer(-half_m, join_style="mitre").buffer(half_m, join_style="mitre").intersection(dry)
    parts = polygons_in(np.array([wide]))[0]
    return (parts[[row]] for row in np.flatnonzero(shapely.area(parts) > _LEAST_GAIN * swath_m**2))


def _laid(
    headland: Patch, main: PatchWays, rules: Sequence[PassRules], aircraft_type: int, estimator: Estimator
) -> PatchWays | None:
    own, pieces = rules[aircraft_type], Pieces(headland.polygons, headland.parcels)
    ways = WayFinder(headland, own).best_ways(estimator.headings(pieces, np.arange(1), aircraft_type))
    if not ways or ways[0].pass_set.wet_m2.sum() < _LEAST_GAIN * own.spec.swath_m**2:
        return None
    return PatchWays(headland, _for_types_like(own, ways, main, rules))


def _for_types_like(
    own: PassRules, ways: list[Way], main: PatchWays, rules: Sequence[PassRules]
) -> tuple[list[Way], ...]:
    return tuple(ways if other == own and may else [] for other, may in zip(rules, main.ways, strict=True))


def _needing_what_it_wets(laid: PatchWays) -> PatchWays:
    need_m2 = np.minimum(laid.patch.need_m2, AS_WET * laid.wet_m2.max(axis=0))
    return PatchWays(replace(laid.patch, need_m2=need_m2), laid.ways)
