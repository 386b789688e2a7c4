"""Which pieces of ground may share passes. Pairs are (2, N) arrays of pieces, which hold both orders."""

from collections.abc import Iterable

import numpy as np
import shapely

from otala_geo.cores import in_lots
from otala_geo.coverage.ground.pieces import Pieces
from otala_geo.coverage.targets import Targets
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.domain.neighbours import linked_groups, nearest

Group = frozenset[int]  # pieces that share passes

TOUCHING_M = 0.5
_NEAREST = 16  # about how many others a piece may have as neighbours
# On lines of their own, two neighbours would both spray a strip of about a quarter of a swath along their
# border. They must share lines if that is over this share of the smaller one.
_MOST_DOSED_TWICE = 0.01


def join_keys(pieces: Pieces, targets: Targets, likely_type: Ints) -> tuple[Ints, Ints]:
    """Two numbers for each piece. Those that agree in the first may share lines, and in both, passes.

    This is the one list of what joined parcels must agree in. Later steps read these values from the
    first parcel of a patch.
    """
    by_parcel = [targets.product, targets.fixed_deg, likely_type, targets.pins, *targets.window_s.T]
    seam_heading = np.full(len(pieces.parcels), np.nan)
    seam_heading[list(pieces.seams)] = [round(seam.heading, 5) for seam in pieces.seams.values()]
    allowed = targets.allowed_on(pieces.polygons, pieces.parcels).T
    one_rate = ~targets.varies_rate[likely_type]
    # A type with one rate flies a prescription once for each of its rates, so such a parcel joins no other.
    own_map = (1 + np.arange(len(likely_type))) * (targets.is_prescribed & one_rate)
    doses = [targets.mix, targets.rate_l_m2 * one_rate, own_map]
    return (
        _numbered([seam_heading, *allowed, *(column[pieces.parcels] for column in by_parcel)]),
        _numbered([column[pieces.parcels] for column in doses]),
    )


def pairs_within(pieces: Pieces, gap_m: float, keys: Ints, of_one_parcel: bool = True) -> Ints:
    """Near pieces with equal keys that are within the gap or, if `of_one_parcel`, of one parcel."""
    pairs = np.concatenate([_within(pieces, gap_m), *(_of_one_parcel(pieces) if of_one_parcel else ())])
    pairs = pairs[np.equal(*keys[pairs.T]) & (pairs[:, 0] != pairs[:, 1])]
    count = len(keys)
    return np.array(np.divmod(np.unique([pairs @ [count, 1], pairs @ [1, count]]), max(count, 1)))


def too_narrow(pieces: Pieces, touching: Ints, doses: Ints, swath_m: Floats) -> Ints:
    """The pairs that hold together each field whose zones of different doses are too small for own lines."""
    one, other = mixed = touching[:, np.not_equal(*doses[touching])]
    beside = shapely.buffer(pieces.polygons[other], TOUCHING_M, join_style="bevel")
    border_m = shapely.length(shapely.intersection(shapely.boundary(pieces.polygons[one]), beside))
    narrow = mixed[:, border_m * swath_m[one] / 4 > _MOST_DOSED_TWICE * pieces.area_m2[mixed].min(axis=0)]
    links = np.concatenate([narrow, touching[:, np.equal(*doses[touching])]], axis=1)
    field = linked_groups(links, len(doses))
    return links[:, np.isin(field[links[0]], field[narrow[0]])]


def neighbour_sets(pairs: Ints, count: int) -> list[set[int]]:
    neighbours: list[set[int]] = [set() for _ in range(count)]
    for piece, other in pairs.T.tolist():
        neighbours[piece].add(other)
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


def _numbered(columns: list[np.ndarray]) -> Ints:
    return np.unique(np.nan_to_num(np.column_stack(columns), nan=-1), axis=0, return_inverse=True)[1].ravel()


def _of_one_parcel(pieces: Pieces) -> Iterable[Ints]:
    _, firsts, counts = np.unique(pieces.parcels, return_index=True, return_counts=True)
    for first, count in zip(firsts[counts > 1].tolist(), counts[counts > 1].tolist(), strict=True):
        xy = shapely.get_coordinates(shapely.centroid(pieces.polygons[first : first + count]))
        near = nearest(xy, xy, min(count, _NEAREST))[1]
        yield first + np.column_stack([np.arange(count).repeat(near.shape[1]), near.ravel()])


def _within(pieces: Pieces, gap_m: float) -> Ints:
    """Rows of two pieces."""
    if gap_m == 0 or len(pieces.polygons) < 2:
        return np.empty((0, 2), dtype=np.int64)
    xy, shells = shapely.get_coordinates(shapely.centroid(pieces.polygons)), pieces.polygons
    # However wide the gap, the pairs must stay in proportion to the pieces.
    reach_m = np.full(len(xy), float(gap_m))
    if len(xy) >= _NEAREST:
        reach_m = np.minimum(nearest(xy, xy, _NEAREST)[0][:, -1], gap_m)
    boxes = shapely.box(*(shapely.bounds(shells) + reach_m[:, None] * [-1, -1, 1, 1]).T)
    one, other = shapely.STRtree(shells).query(boxes)
    once = (reach_m[one] > reach_m[other]) | ((reach_m[one] == reach_m[other]) & (one < other))
    one, other = one[once], other[once]
    near = in_lots(
        lambda lot: shapely.dwithin(shells[one[lot]], shells[other[lot]], reach_m[one[lot]]), len(one), 500
    )
    return np.column_stack([one, other])[near]
