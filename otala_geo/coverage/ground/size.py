"""Refuses a job that would need more passes or loads than fit in memory, before any is laid out."""

from collections.abc import Sequence

import numpy as np
import shapely

from otala_geo.coverage.ground.pieces import Pieces
from otala_geo.coverage.targets import Targets
from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.errors import InputError

MOST_PASSES = 5_000_000  # in one job
MOST_LOADS = 200_000  # in one job


def refuse_oversize(pieces: Pieces, targets: Targets, fleet: Sequence[Aircraft], likely_type: Ints) -> None:
    """`likely_type` is the type expected to fly each parcel."""
    ids = targets.ids[pieces.parcels]
    narrowest = min(fleet, key=lambda aircraft: aircraft.swath_m)
    # Area over half the outline is about a field's width.
    passes = 2 * pieces.area_m2 / shapely.length(pieces.polygons) / narrowest.swath_m + 1
    swath = f"swath_m of aircraft {narrowest.id!r} ({narrowest.swath_m:g} m)"
    _refuse_past(MOST_PASSES, passes, "passes", swath, ids)
    hopper_l = np.array([aircraft.hopper_l for aircraft in fleet])[likely_type]
    loads = pieces.area_m2 * targets.rate_l_m2[pieces.parcels] / hopper_l[pieces.parcels]
    _refuse_past(MOST_LOADS, loads, "loads", "the rate and the fleet's hopper_l", ids)


def _refuse_past(limit: int, counts: Floats, what: str, suspect: str, parcel_ids: np.ndarray) -> None:
    if counts.sum() > limit:
        largest = parcel_ids[counts.argmax()]
        raise InputError(
            f"The job needs about {counts.sum():,.0f} {what}, and the limit is {limit:,}. Parcel {largest!r} "
            f"alone needs {counts.max():,.0f}. Check {suspect}, or split the job with --where or split_by."
        )
