"""Cuts a concave piece into parts that are shorter to fly in directions of their own."""

import numpy as np
import shapely

from otala_geo.cores import in_lots
from otala_geo.coverage.ground.estimate import Estimator
from otala_geo.coverage.ground.pieces import Pieces
from otala_geo.coverage.sweep.outlines import polygons_in
from otala_geo.domain.arrays import Bools, Floats, Ints, Shapes

_CONCAVE_BELOW = 0.88  # a piece is concave if it fills less of its convex hull
_CUTS_TRIED = 6  # on a piece, in each round
_ROUNDS = 3  # the parts of one round may be cut again in the next
# Swaths from both sides overlap along a cut. So the parts must take less than this share of the flying,
MOST_FLYING = 0.97
# and a swath laid along the cut may cover at most this share of the piece.
_SEAM_SHARE = 0.03
CUT_HALF_WIDTH_M = 0.001  # a cut is made by taking away a very thin polygon
_CORNER_SHARE = 0.03  # a bend smaller than this share of a piece's size is no corner to cut from


def cut_concave(pieces: Pieces, may_cut: Bools, likely_type: Ints, estimator: Estimator) -> Pieces:
    """Cut wherever that shortens the flying of the `likely_type`. That and `may_cut` are by parcel."""
    done: list[tuple[Shapes, Ints]] = []
    polygons, parcels = pieces.polygons, pieces.parcels
    for _ in range(_ROUNDS):
        parts, source = _best_cuts(
            Pieces(polygons, parcels), may_cut[parcels], likely_type[parcels], estimator
        )
        done.append((np.delete(polygons, source), np.delete(parcels, source)))
        polygons, parcels = parts, parcels[source]
    polygons, parcels = (np.concatenate(column) for column in zip(*done, (polygons, parcels), strict=True))
    order = np.argsort(parcels, kind="stable")
    return Pieces(polygons[order], parcels[order])


def _best_cuts(pieces: Pieces, may_cut: Bools, types: Ints, estimator: Estimator) -> tuple[Shapes, Ints]:
    """The parts of the pieces that are better cut once, and the piece that each came from."""
    concave = pieces.area_m2 < _CONCAVE_BELOW * shapely.area(shapely.convex_hull(pieces.polygons))
    swath_m = max(spec.swath_m for spec in estimator.specs)
    large = swath_m**2 <= _SEAM_SHARE * pieces.area_m2
    candidates = np.flatnonzero(concave & large & may_cut)
    shells = shapely.polygons(shapely.get_exterior_ring(pieces.polygons[candidates]))
    tolerance_m = np.maximum(swath_m / 2, _CORNER_SHARE * np.sqrt(pieces.area_m2[candidates]))
    shells = shapely.orient_polygons(
        in_lots(lambda lot: shapely.simplify(shells[lot], tolerance_m[lot]), len(shells))
    )
    rays = list(map(_rays, shells, shapely.length(pieces.polygons[candidates]) / 2))
    piece_of_cut = np.repeat(candidates, [len(own) for own in rays])
    lines = shapely.linestrings(np.concatenate([np.empty((0, 2, 2)), *rays]))
    cuts, whole = shapely.buffer(lines, CUT_HALF_WIDTH_M, quad_segs=1), pieces.polygons[piece_of_cut]
    polygons, cut_of_part = polygons_in(
        in_lots(lambda lot: shapely.difference(whole[lot], cuts[lot]), len(cuts))
    )
    source = piece_of_cut[cut_of_part]
    parts = Pieces(polygons, pieces.parcels[source])
    parts_m = estimator.alone_m(parts, np.arange(len(source)), types[source])
    outlines_m = np.bincount(cut_of_part, shapely.length(polygons), len(cuts))
    seam_m = (outlines_m - shapely.length(pieces.polygons[piece_of_cut])) / 2
    short_seam = (seam_m + swath_m) * swath_m <= _SEAM_SHARE * pieces.area_m2[piece_of_cut]
    flown_m = np.where(short_seam, np.bincount(cut_of_part, parts_m, len(cuts)), np.inf)
    chosen, tried = [], np.unique(piece_of_cut)
    whole_m = estimator.alone_m(
        Pieces(pieces.polygons[tried], pieces.parcels[tried]), np.arange(len(tried)), types[tried]
    )
    for piece, own_m in zip(tried, whole_m, strict=True):
        first, end = np.searchsorted(piece_of_cut, [piece, piece + 1])
        if flown_m[first:end].min() < MOST_FLYING * own_m:
            chosen.append(first + flown_m[first:end].argmin())
    kept = np.isin(cut_of_part, chosen)
    return polygons[kept], source[kept]


def _rays(shell: shapely.Polygon, across_m: float) -> Floats:
    """Lines that carry an anticlockwise shell's longest edges on past an inward corner, by `across_m`."""
    corners = shapely.get_coordinates(shell)[:-1]
    before, after = corners - np.roll(corners, 1, axis=0), corners - np.roll(corners, -1, axis=0)
    inward = before[:, 0] * after[:, 1] > before[:, 1] * after[:, 0]
    starts, along = np.tile(corners[inward], (2, 1)), np.concatenate([before[inward], after[inward]])
    length_m = np.hypot(*along.T)
    longest = np.argsort(-length_m, kind="stable")[:_CUTS_TRIED]
    ends = starts[longest] + along[longest] * (across_m / length_m[longest, None])
    return np.stack([starts[longest], ends], axis=1)
