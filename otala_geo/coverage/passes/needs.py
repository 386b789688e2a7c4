"""A piece's need: how much of it must be wet for its parcel to count as treated.

At first every piece needs the same share of its area. If a zone keeps one too dry, the others of its parcel
are asked to make up for it.
"""

from collections.abc import Iterator

import numpy as np

from otala_geo.coverage.ground.pieces import Pieces
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.domain.plan import TREATED_COVERAGE

# A margin over the line between treated and partial, so that no way of measuring falls below it.
_NEEDED_COVERAGE = TREATED_COVERAGE + 0.005
_JUST_ENOUGH = (
    TREATED_COVERAGE / _NEEDED_COVERAGE
)  # the share of the need that is still treated, with no margin


def even_needs_m2(pieces: Pieces, targets_m2: Floats) -> Floats:
    """The same share of each piece of a parcel, with a little more for its dropped fragments."""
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


def shared_needs_m2(
    pieces: Pieces, need_m2: Floats, wet_m2: Floats, allowed: Bools, likely_type: Ints
) -> Floats:
    """Shares a parcel's need by what its pieces can get, so that no type is barred for one dry corner.

    `allowed` and `likely_type` are by parcel.
    """
    shared_m2, flies = need_m2.copy(), allowed[pieces.parcels].T
    least_m2 = wet_m2.min(axis=0, where=flies, initial=np.inf)
    for own in _parcels_with_a_dry_piece(pieces, least_m2 < need_m2):
        total_m2, most_m2 = need_m2[own].sum(), wet_m2[:, own].max(axis=0)
        # The first leaves every type free to fly any piece; the last gives each piece to its wettest.
        for sure_m2 in (least_m2[own], wet_m2[likely_type[pieces.parcels[own[0]]], own], most_m2):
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
