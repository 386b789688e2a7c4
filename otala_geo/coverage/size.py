"""Refuses a job that would need more passes than fit in memory, before any is laid out."""

import numpy as np
import shapely

from otala_geo.coverage.estimate import Pieces
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.errors import InputError

MOST_PASSES = 5_000_000
MOST_LOADS = 200_000


def refuse_oversize(pieces: Pieces, lead: Ints) -> None:
    """`lead` is the type expected to fly each parcel."""
    scene = pieces.scene
    narrowest = min(scene.fleet, key=lambda aircraft: aircraft.swath_m)
    # Area over half the outline is about a field's width.
    passes = 2 * pieces.area_m2 / shapely.length(pieces.polygons) / narrowest.swath_m + 1
    _refuse_past(
        MOST_PASSES,
        passes,
        "passes",
        f"swath_m of aircraft {narrowest.id!r} ({narrowest.swath_m:g} m)",
        pieces,
    )
    hopper_l = np.array([aircraft.hopper_l for aircraft in scene.fleet])[lead]
    loads = pieces.area_m2 * scene.rate_l_m2[pieces.parcels] / hopper_l[pieces.parcels]
    _refuse_past(MOST_LOADS, loads, "loads", "the rate and the fleet's hopper_l", pieces)


def _refuse_past(limit: int, counts: Floats, what: str, suspect: str, pieces: Pieces) -> None:
    if counts.sum() > limit:
        largest = pieces.scene.site.parcels["parcel_id"].iloc[pieces.parcels[counts.argmax()]]
        raise InputError(
            f"The job needs about {counts.sum():,.0f} {what}, and the limit is {limit:,}. Parcel {largest!r} "
            f"alone needs {counts.max():,.0f}. Check {suspect}, or split the job with --where or split_by."
        )
