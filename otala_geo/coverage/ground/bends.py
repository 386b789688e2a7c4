"""Cuts a curved strip across into nearly straight pieces, which can be flown lengthwise."""

import numpy as np
import shapely

from otala_geo.coverage.ground.concave import CUT_HALF_WIDTH_M, MOST_FLYING
from otala_geo.coverage.ground.estimate import Estimator
from otala_geo.coverage.ground.pieces import Pieces
from otala_geo.coverage.sweep.outlines import polygons_in
from otala_geo.domain.arrays import Bools, Floats, Ints, Shapes

_SLENDER = 4  # a strip is at least this many times as long as it is wide. A shorter piece is not cut again
_CURVED_BELOW = 0.8  # it is curved if it fills less of its convex hull
_MOST_LEVELS = 6
_PASS_PENALTY_SWATHS = 1.0  # added to the flying for each swath of a piece's width, as each needs a pass


def cut_bends(pieces: Pieces, may_cut: Bools, likely_type: Ints, estimator: Estimator) -> Pieces:
    """Halves each strip at its deepest bend, again and again, and keeps the cuts that shorten the flying.

    `may_cut` and `likely_type` are by parcel.
    """
    swath_m = np.array([spec.swath_m for spec in estimator.specs])[likely_type]
    chosen = np.flatnonzero(may_cut[pieces.parcels] & _is_curved_strip(pieces.polygons, _CURVED_BELOW))
    polygons, parcels = _best_parts(
        Pieces(pieces.polygons[chosen], pieces.parcels[chosen]), likely_type, swath_m, estimator, _MOST_LEVELS
    )[:2]
    polygons = np.concatenate([np.delete(pieces.polygons, chosen), polygons])
    parcels = np.concatenate([np.delete(pieces.parcels, chosen), pieces.parcels[chosen][parcels]])
    order = np.argsort(parcels, kind="stable")
    return Pieces(polygons[order], parcels[order]) if len(polygons) > len(pieces.polygons) else pieces


def _best_parts(
    strips: Pieces, likely_type: Ints, swath_m: Floats, estimator: Estimator, levels: int
) -> tuple[Shapes, Ints, Floats]:
    """The best parts, the strip that each is of, and the flying over each strip in those parts."""
    rows, own_swath_m = np.arange(len(strips.parcels)), swath_m[strips.parcels]
    if not len(rows):
        return strips.polygons, rows, np.empty(0)
    width_m = 2 * strips.area_m2 / shapely.length(strips.polygons)
    whole_m = estimator.alone_m(strips, rows, likely_type[strips.parcels]) + _PASS_PENALTY_SWATHS * width_m
    bent = rows[_is_curved_strip(strips.polygons, 1.0)] if levels else rows[:0]
    lines = _crosscuts(strips.polygons[bent], own_swath_m[bent])
    halves, source = polygons_in(
        shapely.difference(strips.polygons[bent], shapely.buffer(lines, CUT_HALF_WIDTH_M, quad_segs=1))
    )
    parted = np.bincount(source, minlength=1)[source] > 1
    halves, source = halves[parted], bent[source[parted]]
    parts, half, halves_m = _best_parts(
        Pieces(halves, strips.parcels[source]), likely_type, swath_m, estimator, levels - 1
    )
    cut_m = np.where(np.isin(rows, source), np.bincount(source, halves_m, len(rows)), np.inf)
    cut = cut_m < MOST_FLYING * whole_m
    return (
        np.concatenate([strips.polygons[~cut], parts[cut[source[half]]]]),
        np.concatenate([rows[~cut], source[half][cut[source[half]]]]),
        np.where(cut, cut_m, whole_m),
    )


def _is_curved_strip(polygons: Shapes, fills_under: float) -> Bools:
    area_m2, outline_m = shapely.area(polygons), shapely.length(shapely.get_exterior_ring(polygons))
    slender = outline_m**2 * _SLENDER > (2 * _SLENDER + 2) ** 2 * area_m2
    slender[slender] = area_m2[slender] < fills_under * shapely.area(shapely.convex_hull(polygons[slender]))
    return slender


def _crosscuts(polygons: Shapes, swath_m: Floats) -> Shapes:
    """For each: a line from the deepest point of its deepest bay, straight across.

    None where no bay is half a swath deep.
    """
    rings = shapely.get_exterior_ring(shapely.orient_polygons(polygons))
    hulls, length_m = shapely.convex_hull(polygons), shapely.length(polygons)
    bays = [_deepest_bay(ring, hull) for ring, hull in zip(rings, hulls, strict=True)]
    depth_m, deepest, inward = np.array(bays, dtype=complex).reshape(-1, 3).T
    ends = np.column_stack([deepest - inward * CUT_HALF_WIDTH_M, deepest + inward * length_m])
    rays = np.where(depth_m.real < swath_m / 2, None, shapely.linestrings(ends.real, ends.imag))
    inside, source = shapely.get_parts(shapely.intersection(polygons, rays), return_index=True)
    inside, source = inside[shapely.length(inside) > 0], source[shapely.length(inside) > 0]
    nearest_first = np.argsort(shapely.distance(inside, shapely.get_point(rays[source], 0)), kind="stable")
    crossed, first = np.unique(source[nearest_first], return_index=True)
    lines = np.full(len(polygons), None)
    lines[crossed] = inside[nearest_first[first]]
    return lines


def _deepest_bay(ring: shapely.LinearRing, hull: shapely.Polygon) -> tuple[float, complex, complex]:
    """Of an anticlockwise ring: the bay's depth, its deepest point, and the unit step further in."""
    corners = shapely.get_coordinates(ring)[:-1] @ [1, 1j]
    on_hull = np.flatnonzero(np.isin(corners, shapely.get_coordinates(hull) @ [1, 1j]))
    after = np.searchsorted(on_hull, np.arange(len(corners)), side="right")
    start, end = corners[on_hull[after - 1]], corners[on_hull[after % len(on_hull)]]
    inward = 1j * np.exp(1j * np.angle(end - start))
    depth_m = ((corners - start) * inward.conj()).real
    deepest = depth_m.argmax()
    return depth_m[deepest], corners[deepest], inward[deepest]
