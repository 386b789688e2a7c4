"""Which pieces of ground may share passes."""

from collections.abc import Iterable

import numpy as np
import shapely
from scipy.spatial import KDTree

from otala_geo.coverage.ground.pieces import Pieces
from otala_geo.coverage.targets import Targets
from otala_geo.domain.arrays import Bools, Ints

Group = frozenset[int]  # pieces that share passes

_NEAREST = 16  # about how many others a piece may have as neighbours


def join_keys(pieces: Pieces, targets: Targets, likely_type: Ints) -> Ints:
    """A number for each piece. Pieces may share passes only if theirs are equal.

    This is the one list of what joined parcels must agree in. Later steps read these values from the
    first parcel of a patch.
    """
    by_parcel = [targets.product, targets.rate_l_m2, targets.fixed_deg, likely_type]
    by_parcel += [targets.pins, *targets.window_s.T]
    seam_heading = np.full(len(pieces.parcels), np.nan)
    seam_heading[list(pieces.seams)] = [round(seam.heading, 5) for seam in pieces.seams.values()]
    columns = [
        seam_heading,
        *(column[pieces.parcels] for column in by_parcel),
        *targets.allowed_on(pieces.polygons, pieces.parcels).T,
    ]
    return np.unique(np.nan_to_num(np.column_stack(columns), nan=-1), axis=0, return_inverse=True)[1].ravel()


def neighbours_of(pieces: Pieces, keys: Ints, may_join: Bools, gap_m: float) -> list[set[int]]:
    """For each piece: the nearest others with its key that are of its parcel, or within the gap."""
    pairs = np.concatenate([_of_one_parcel(pieces), _within(pieces, gap_m)], axis=1)
    pairs = pairs[:, np.equal(*keys[pairs]) & may_join[pairs].all(axis=0) & (pairs[0] != pairs[1])]
    neighbours: list[set[int]] = [set() for _ in keys]
    for piece, other in pairs.T.tolist():
        neighbours[piece].add(other)
        neighbours[other].add(piece)
    return neighbours


def connected(members: Iterable[int], neighbours: list[set[int]]) -> list[Group]:
    """The connected components of the members."""
    left, groups = set(members), []
    while left:
        found = [min(left)]
        left.remove(found[0])
        for piece in found:
            reached = neighbours[piece] & left
            left -= reached
            found += reached
        groups.append(frozenset(found))
    return groups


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
