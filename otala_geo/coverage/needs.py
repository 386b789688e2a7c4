"""How much of each piece must be wet. A parcel's pieces make up for one that a zone keeps too dry."""

from collections.abc import Iterator

import numpy as np
import shapely

from otala_geo.coverage.estimate import Pieces
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.domain.plan import TREATED_COVERAGE

# A margin over the line between treated and partial, so that no way of measuring falls below it.
_NEEDED_COVERAGE = TREATED_COVERAGE + 0.005
_JUST_ENOUGH = TREATED_COVERAGE / _NEEDED_COVERAGE  # of the need


def even_needs_m2(pieces: Pieces) -> Floats:
    """The same share of each piece of a parcel, with a little more for its crumbs."""
    targets_m2 = shapely.area(pieces.scene.targets)
    kept_m2 = np.bincount(pieces.parcels, pieces.area_m2, len(targets_m2))
    return _NEEDED_COVERAGE * pieces.area_m2 * targets_m2[pieces.parcels] / kept_m2[pieces.parcels]


def raised_needs_m2(pieces: Pieces, need_m2: Floats, wet_m2: Floats) -> Floats:
    """Asks more of the pieces that have their need, where that could get their parcel treated.

    `wet_m2` is by type, then piece.
    """
    raised_m2, most_m2 = need_m2.copy(), wet_m2.max(axis=0)
    for own in _parcels_with_a_dry_piece(pieces, most_m2 < need_m2):
        able = own[most_m2[own] >= need_m2[own]]
        lack_m2, spare_m2 = (need_m2[own] - most_m2[own]).sum(), pieces.area_m2[able] - most_m2[able]
        if 0 < lack_m2 < spare_m2.sum():
            raised_m2[able] = most_m2[able] + lack_m2 * spare_m2 / spare_m2.sum()
    return raised_m2


def shared_needs_m2(pieces: Pieces, need_m2: Floats, wet_m2: Floats, lead: Ints) -> Floats:
    """Shares a parcel's need by what its pieces can get, so that no type is barred for one dry corner."""
    shared_m2, flies = need_m2.copy(), pieces.scene.allowed[pieces.parcels].T
    least_m2 = wet_m2.min(axis=0, where=flies, initial=np.inf)
    for own in _parcels_with_a_dry_piece(pieces, least_m2 < need_m2):
        total_m2, most_m2 = need_m2[own].sum(), wet_m2[:, own].max(axis=0)
        # The first leaves every type free to fly any piece; the last gives each piece to its wettest.
        for sure_m2 in (least_m2[own], wet_m2[lead[pieces.parcels[own[0]]], own], most_m2):
            if sure_m2.sum() >= total_m2:
                shared_m2[own] = sure_m2 * total_m2 / sure_m2.sum()
                break
        else:
            if most_m2.sum() >= _JUST_ENOUGH * total_m2:
                shared_m2[own] = most_m2
    return shared_m2


def _parcels_with_a_dry_piece(pieces: Pieces, dry: Bools) -> Iterator[Ints]:
    """The pieces of each such parcel, if it has several."""
    for parcel in np.unique(pieces.parcels[dry]):
        own = np.arange(*np.searchsorted(pieces.parcels, [parcel, parcel + 1]))
        if len(own) > 1:
            yield own
