"""Parts a patch whose ground needs several mixes, or several rates from a type that holds only one.

The parts keep the patch's lines, and each stretch goes to one of them. So no ground is dosed twice.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from otala_geo.coverage.passes.laying import PatchWays
from otala_geo.coverage.passes.pass_set import PassSet, Stretches, pass_set_along
from otala_geo.coverage.passes.patch import Patch
from otala_geo.coverage.passes.rules import PassRules
from otala_geo.coverage.passes.way_finder import WayFinder
from otala_geo.coverage.sweep.lines import HAIRLINE_M
from otala_geo.coverage.sweep.outlines import polygons_in, to_grid
from otala_geo.coverage.targets import Targets
from otala_geo.domain.arrays import Ints

_KEPT_WET = 0.99  # a part needs this share of what its passes wet
_TRACE_M2 = 0.01


def part_by_dose(
    laid: PatchWays, targets: Targets, rules: Sequence[PassRules], likely_type: Ints
) -> list[PatchWays]:
    patch, able = laid.patch, [own for own, ways in enumerate(laid.ways) if ways]
    one_mix = np.ptp(targets.mix[patch.parcels]) == 0
    if not able or (patch.rates is None and one_mix):
        return [laid]
    first = min(able, key=lambda own: own != likely_type[patch.parcels[0]])
    varies = bool(targets.varies_rate[first])
    if varies and one_mix:
        return [
            PatchWays(
                patch,
                tuple(ways if may else [] for ways, may in zip(laid.ways, targets.varies_rate, strict=True)),
            )
        ]
    pass_set = laid.ways[first][0].pass_set
    stretches, rates_l_m2 = _at_one_rate(patch, pass_set, targets)
    types = [
        own
        for own in able
        if rules[own].spec.swath_m == pass_set.swath_m and targets.varies_rate[own] >= varies
    ]
    doses, part = np.unique(
        [targets.mix[stretches.parcel], rates_l_m2 * (not varies)], axis=1, return_inverse=True
    )
    ground, parts = shapely.union_all(patch.polygons), []
    for index, rate_l_m2 in enumerate(doses[1]):
        rows = np.flatnonzero(part.ravel() == index)
        own = pass_set.spraying(stretches.picked(rows, stretches.pass_index[rows]))
        own_patch = _ground_under(
            own, ground, patch if varies else replace(patch, rates=None, rate_l_m2=rate_l_m2)
        )
        if len(own_patch.parcels):
            own = replace(pass_set_along(own_patch, own), ground_per_wet=1.0)
            own_patch = replace(own_patch, need_m2=_KEPT_WET * own.wet_m2.sum(axis=0))
            ways = (WayFinder(own_patch, rules[t]).ways(own) if t in types else [] for t in range(len(rules)))
            parts.append(PatchWays(own_patch, tuple(ways)))
    return parts


def _at_one_rate(patch: Patch, pass_set: PassSet, targets: Targets) -> tuple[Stretches, np.ndarray]:
    """The stretches, each with the rate of its parcel or, under a prescription, of most of its ground."""
    stretches = pass_set.stretches
    if patch.rates is None or not targets.is_prescribed[patch.parcels].any():
        return stretches, targets.rate_l_m2[stretches.parcel]
    v, least_m = pass_set.v[stretches.pass_index], max(pass_set.least_stretch_m, pass_set.swath_m / 2)
    steps = patch.rates.steps(pass_set.heading, pass_set.swath_m, v, *stretches[2:], least_m, mean=False)
    parted = Stretches(stretches.pass_index[steps.stretch], stretches.parcel[steps.stretch], *steps[1:3])
    return parted, steps.dose * patch.rate_l_m2


def _ground_under(pass_set: PassSet, ground: shapely.Geometry, patch: Patch) -> Patch:
    """With a polygon for each parcel that has a stretch: the ground under its swaths, a neighbour's too."""
    pass_index, parcel, low_u, high_u = pass_set.stretches
    v, half_m = pass_set.v[pass_index], pass_set.swath_m / 2 + HAIRLINE_M
    boxes, parcels = shapely.box(low_u, v - half_m, high_u, v + half_m), np.unique(parcel)
    turned = shapely.transform(
        [shapely.union_all(boxes[parcel == own]) for own in parcels],
        lambda uv: to_grid(uv[:, 0], uv[:, 1], pass_set.heading),
    )
    parts, source = polygons_in(shapely.intersection(shapely.make_valid(turned), ground))
    polygons = np.empty(len(parcels), dtype=object)
    shapely.multipolygons(parts, indices=source, out=polygons)
    solid = shapely.area(polygons) > _TRACE_M2
    return replace(patch, polygons=polygons[solid], parcels=parcels[solid], need_m2=np.zeros(solid.sum()))
