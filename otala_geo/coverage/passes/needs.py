"""A piece's need: how much of it must be wet for its parcel to count as treated.

At first every piece needs the same share of its area. If a zone keeps one too dry, the others of its parcel
are asked to make up for it.
"""

from collections.abc import Iterator

import numpy as np

from otala_geo.coverage.ground.pieces import Pieces
from otala_geo.coverage.targets import Targets
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.domain.plan import NEEDED_COVERAGE, TREATED_COVERAGE

JUST_ENOUGH = TREATED_COVERAGE / NEEDED_COVERAGE  # of the need is still treated, with no margin
_LEAST_OF_A_REST, _MOST_OF_A_REST = 0.9, 0.99  # the share of a begun parcel's rest that it may need


def counted_m2(targets: Targets) -> Floats:
    """The area of each parcel from which its need follows.

    A begun parcel needs what it lacks of its coverage, unless its slivers put that out of reach.
    """
    left_m2, whole_m2 = targets.area_m2, targets.open_m2 + targets.sprayed_m2
    lacking_m2 = whole_m2 - targets.sprayed_m2 / NEEDED_COVERAGE
    in_reach = NEEDED_COVERAGE * lacking_m2 <= _MOST_OF_A_REST * left_m2
    return np.where(in_reach, np.maximum(lacking_m2, _LEAST_OF_A_REST * left_m2), left_m2)


def even_needs_m2(pieces: Pieces, targets_m2: Floats) -> Floats:
    """The same share of each piece of a parcel, with a little more for its dropped fragments."""
    kept_m2 = np.bincount(pieces.parcels, pieces.area_m2, len(targets_m2))
    return NEEDED_COVERAGE * pieces.area_m2 * targets_m2[pieces.parcels] / kept_m2[pieces.parcels]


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
            if most_m2.sum() >= JUST_ENOUGH * total_m2:
                shared_m2[own] = most_m2
    return shared_m2


def _parcels_with_a_dry_piece(pieces: Pieces, dry: Bools) -> Iterator[Ints]:
    """The pieces of each such parcel, if it has several."""
    for parcel in np.unique(pieces.parcels[dry]):
        own = np.arange(*np.searchsorted(pieces.parcels, [parcel, parcel + 1]))
        if len(own) > 1:
            yield own
