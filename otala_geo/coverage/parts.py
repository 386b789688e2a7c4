"""Takes parcels apart: into their polygons, and a concave one into parts with directions of their own."""

import math

import numpy as np
import shapely

from otala_geo.coverage.estimate import Pieces
from otala_geo.coverage.outlines import polygons_in
from otala_geo.coverage.scene import Scene
from otala_geo.domain.arrays import Floats, Ints, Shapes

_CRUMB_SHARE = 0.01
_CONCAVE_BELOW = 0.88  # of the convex hull's area
_CUTS_TRIED = 6
_ROUNDS = 3
# Swaths from both sides overlap along a seam. So a cut has to save something, and a swath laid along
# the seam may cover only a small share of the piece.
_SAVING = 0.97
_SEAM_SHARE = 0.03
_KERF_M = 0.001


def whole_pieces(scene: Scene) -> Pieces:
    """Each parcel's polygons, less crumbs too small to be worth a pass, unless all must be covered."""
    polygons, parcels = polygons_in(scene.targets)
    area_m2 = shapely.area(polygons)
    crumb = area_m2 < min(flying.swath_m for flying in scene.flying) ** 2
    crumbs_m2 = np.bincount(parcels, area_m2 * crumb, len(scene.targets))
    kept = ~crumb | (crumbs_m2 > _CRUMB_SHARE * shapely.area(scene.targets))[parcels]
    kept &= area_m2 > 1e-4 * shapely.area(scene.targets)[parcels] * crumb
    kept |= scene.settings.edge == "cover"
    return Pieces(scene, polygons[kept], parcels[kept])


def cut_concave(pieces: Pieces, lead: Ints) -> Pieces:
    """Cut wherever that shortens the flying of the parcel's `lead` type."""
    scene = pieces.scene
    if scene.settings.edge == "inside":  # no swath could cross the seam
        return pieces
    done: list[tuple[Shapes, Ints]] = []
    polygons, parcels = pieces.polygons, pieces.parcels
    for _ in range(_ROUNDS):
        parts, source = _best_cuts(Pieces(scene, polygons, parcels), lead)
        done.append((np.delete(polygons, source), np.delete(parcels, source)))
        polygons, parcels = parts, parcels[source]
    polygons, parcels = (np.concatenate(column) for column in zip(*done, (polygons, parcels), strict=True))
    order = np.argsort(parcels, kind="stable")
    return Pieces(scene, polygons[order], parcels[order])


def _best_cuts(pieces: Pieces, lead: Ints) -> tuple[Shapes, Ints]:
    """The parts of the pieces that are better cut once, and the piece that each came from."""
    scene, kinds = pieces.scene, lead[pieces.parcels]
    concave = pieces.area_m2 < _CONCAVE_BELOW * shapely.area(shapely.convex_hull(pieces.polygons))
    swath_m = max(flying.swath_m for flying in scene.flying)
    roomy = swath_m**2 <= _SEAM_SHARE * pieces.area_m2
    candidates = np.flatnonzero(concave & roomy & np.isnan(scene.fixed_deg[pieces.parcels]))
    rays = [_rays(pieces.polygons[piece], swath_m) for piece in candidates]
    piece_of_cut = np.repeat(candidates, [len(own) for own in rays])
    kerfs = shapely.buffer(
        shapely.linestrings(np.concatenate([np.empty((0, 2, 2)), *rays])), _KERF_M, quad_segs=1
    )
    polygons, cut_of_part = polygons_in(shapely.difference(pieces.polygons[piece_of_cut], kerfs))
    source = piece_of_cut[cut_of_part]
    parts = Pieces(scene, polygons, pieces.parcels[source])
    parts_m = [parts.flown_m(np.array([part]), kinds[piece]) for part, piece in enumerate(source)]
    cut_m = np.bincount(cut_of_part, parts_m, len(kerfs))
    added_m = np.bincount(cut_of_part, shapely.length(polygons), len(kerfs))
    seam_m = (added_m - shapely.length(pieces.polygons[piece_of_cut])) / 2
    cut_m = np.where(
        (seam_m + swath_m) * swath_m <= _SEAM_SHARE * pieces.area_m2[piece_of_cut], cut_m, np.inf
    )
    chosen = []
    for piece in np.unique(piece_of_cut):
        first, end = np.searchsorted(piece_of_cut, [piece, piece + 1])
        if cut_m[first:end].min() < _SAVING * pieces.flown_m(np.array([piece]), kinds[piece]):
            chosen.append(first + cut_m[first:end].argmin())
    kept = np.isin(cut_of_part, chosen)
    return polygons[kept], source[kept]


def _rays(polygon: shapely.Polygon, swath_m: float) -> Floats:
    """Lines that carry the longest edges on past an inward corner, right across the polygon."""
    shell = shapely.Polygon(polygon.exterior).simplify(max(swath_m / 2, 0.03 * math.sqrt(polygon.area)))
    corners = shapely.get_coordinates(shapely.orient_polygons(shell))[:-1]
    before, after = corners - np.roll(corners, 1, axis=0), corners - np.roll(corners, -1, axis=0)
    inward = before[:, 0] * after[:, 1] > before[:, 1] * after[:, 0]
    starts, along = np.tile(corners[inward], (2, 1)), np.concatenate([before[inward], after[inward]])
    length_m = np.hypot(*along.T)
    longest = np.argsort(-length_m, kind="stable")[:_CUTS_TRIED]
    ends = starts[longest] + along[longest] * (polygon.length / 2 / length_m[longest, None])
    return np.stack([starts[longest], ends], axis=1)
