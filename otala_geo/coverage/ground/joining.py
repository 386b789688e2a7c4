"""Groups neighbouring pieces of ground wherever shared passes shorten the flying.

Here a field is a set of touching pieces that may share passes. If they are small, they are called its cells.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from otala_geo.coverage.bases import ExpectedBases
from otala_geo.coverage.ground.estimate import Estimator
from otala_geo.coverage.ground.group_cost import GroupCost
from otala_geo.coverage.ground.grouping import Grouping
from otala_geo.coverage.ground.neighbours import (
    TOUCHING_M,
    Group,
    join_keys,
    neighbour_sets,
    pairs_within,
    too_narrow,
)
from otala_geo.coverage.ground.pieces import Pieces
from otala_geo.coverage.ground.sets import Sets
from otala_geo.coverage.targets import Targets
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.domain.neighbours import linked_groups
from otala_geo.performance.sortie import SortieModel

_CELL_LOADS = 0.25  # touching pieces of less than this, on average, are taken for the cells of one field
_SOLID = 0.9  # such a field is flown whole at once if it fills this share of its convex hull
_ABOUT_THE_SAME = 1.01  # any other is, if that costs no more than this many times its best groups


class JoinedPieces(NamedTuple):
    """What step 1 hands to step 2."""

    pieces: Pieces
    groups: list[Group]  # every piece is in one, maybe alone
    neighbours: list[set[int]]  # of each piece: what holds a group together, should some of it leave
    fixed: Bools  # the pieces that must stay in their group, as they would otherwise be dosed twice
    cells: Bools  # the pieces whose group holds the whole of the field that they form


def join_pieces(
    pieces: Pieces,
    targets: Targets,
    bases: ExpectedBases,
    models: Sequence[SortieModel],
    estimator: Estimator,
    gap_m: float,
    most_loads: Floats | float = np.inf,
) -> JoinedPieces:
    """Parcels up to `gap_m` apart may join. `most_loads` limits a group: one figure, or one a parcel."""
    count, types = len(pieces.parcels), bases.likely_type[pieces.parcels]
    keys, doses = join_keys(pieces, targets, bases.likely_type)
    touching = pairs_within(pieces, min(gap_m, TOUCHING_M), keys, of_one_parcel=False)
    swath_m = np.array([spec.swath_m for spec in estimator.specs])[types]
    narrow = too_narrow(pieces, touching, doses, swath_m)
    fixed = np.isin(np.arange(count), narrow)

    def alike(pairs: Ints) -> Ints:
        return pairs[:, np.equal(*doses[pairs]) & ~fixed[pairs].any(axis=0)]

    field = linked_groups(touching := alike(touching), count)
    cost = GroupCost(pieces, targets, bases, models, estimator, most_loads, field)
    pairs = alike(pairs_within(pieces, gap_m, keys))
    pairs = np.concatenate([pairs[:, cost.may_join[pairs].all(axis=0)], touching], axis=1)
    grouping = Grouping(shapely.get_coordinates(shapely.centroid(pieces.polygons)), cost.of)
    whole = _form_fields(grouping, cost, pieces, field, touching)
    grouping.merge(pairs)
    settled = len(grouping.cost_m)
    grouping.move(pairs, ~whole)
    grouping.merge(pairs, since=settled)
    labels = np.where(fixed, -1 - linked_groups(narrow, count), grouping.group_of)
    sets = Sets.by_label(np.unique(labels, return_inverse=True)[1])
    groups = sorted((frozenset(sets.of(row).tolist()) for row in range(len(sets.sizes))), key=min)
    return JoinedPieces(pieces, groups, neighbour_sets(pairs, count), fixed, whole)


def _form_fields(grouping: Grouping, cost: GroupCost, pieces: Pieces, field: Ints, touching: Ints) -> Bools:
    """Makes one group of the cells of each field, where that is about the cheapest. Returns their pieces."""
    fields = Sets.by_label(field)
    of_cells = (fields.sizes > 2) & (fields.reduced(np.add, cost.loads) < _CELL_LOADS * fields.sizes)
    fields, whole = fields.picked(of_cells), np.zeros(len(field), dtype=bool)
    if not of_cells.any():
        return whole
    priced = cost.of(fields, any_size=True)
    hulls = shapely.convex_hull(
        shapely.geometrycollections(pieces.polygons[fields.members], indices=fields.owner)
    )
    solid = np.isfinite(priced[:, 1]) & (
        fields.reduced(np.add, pieces.area_m2) > _SOLID * shapely.area(hulls)
    )
    grouping.merge(touching[:, np.isin(touching[0], fields.picked(~solid).members)])
    shares_m = (
        grouping.cost_m / np.maximum(np.bincount(grouping.group_of, minlength=len(grouping.cost_m)), 1)
    )[grouping.group_of]
    taken = solid | (priced[:, 1] <= _ABOUT_THE_SAME * fields.reduced(np.add, shares_m))
    grouping.form(fields.picked(taken), priced[taken])
    whole[fields.picked(taken & solid).members] = True
    return whole
