"""Which pieces of ground may share passes."""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from otala_geo.coverage.bases import Bases
from otala_geo.coverage.estimate import Pieces
from otala_geo.domain.arrays import Bools, Ints

_NEAREST = 16
# Near the end of the range, a longer block could be the one that cannot be flown.
_FERRY_SHARE = 0.7


def neighbours_of(pieces: Pieces, bases: Bases, join_gap_m: float) -> list[set[int]]:
    """For each piece: the nearest others of its parcel, and the nearest within the gap that are like it."""
    scene, parcels = pieces.scene, pieces.parcels
    pairs = np.concatenate([_of_one_parcel(pieces), _within(pieces, join_gap_m)], axis=1)
    traits = [scene.product, scene.rate_l_m2, scene.fixed_deg, bases.lead, *scene.allowed.T]
    sort = pd.DataFrame(dict(enumerate(traits))).groupby(list(range(len(traits))), dropna=False).ngroup()
    like = np.equal(*sort.to_numpy()[parcels[pairs]])
    pairs = pairs[:, like & _joinable(pieces, bases)[pairs].all(axis=0) & (pairs[0] != pairs[1])]
    neighbours: list[set[int]] = [set() for _ in parcels]
    for piece, other in pairs.T.tolist():
        neighbours[piece].add(other)
        neighbours[other].add(piece)
    return neighbours


def _joinable(pieces: Pieces, bases: Bases) -> Bools:
    kinds = bases.lead[pieces.parcels]
    range_m = np.array([aircraft.range_km * 1000 for aircraft in pieces.scene.fleet])
    return bases.ferry_m[kinds, pieces.parcels] < _FERRY_SHARE * range_m[kinds]


def _of_one_parcel(pieces: Pieces) -> Ints:
    pairs = [np.empty((2, 0), dtype=np.int64)]
    _, firsts, counts = np.unique(pieces.parcels, return_index=True, return_counts=True)
    for first, count in zip(firsts[counts > 1], counts[counts > 1], strict=True):
        xy = shapely.get_coordinates(shapely.centroid(pieces.polygons[first : first + count]))
        nearest = KDTree(xy).query(xy, min(count, _NEAREST))[1]
        pairs.append(first + np.stack([np.arange(count).repeat(nearest.shape[1]), nearest.ravel()]))
    return np.concatenate(pairs, axis=1)


def _within(pieces: Pieces, gap_m: float) -> Ints:
    if gap_m == 0 or len(pieces.polygons) < 2:
        return np.empty((2, 0), dtype=np.int64)
    xy = shapely.get_coordinates(shapely.centroid(pieces.polygons))
    # However wide the gap, the pairs must stay in proportion to the pieces.
    reach_m = np.minimum(KDTree(xy).query(xy, [_NEAREST])[0][:, 0], gap_m)
    return shapely.STRtree(pieces.polygons).query(pieces.polygons, "dwithin", reach_m)
