"""How well positions on another datum can be placed on WGS 84, which the aircraft's GPS uses.

A datum may have many shifts to WGS 84, each for its own area. PROJ chooses one for each point, and where
none applies it makes no shift at all. So only the operation that it really used says how good a position is.
"""

import math

import numpy as np
import pyproj
from pyproj.crs import BoundCRS
from pyproj.crs.coordinate_operation import ToWGS84Transformation
from pyproj.exceptions import ProjError

from otala_geo.ingest.crs.transform import GEOD, WGS84, Points, apart_m, move_points, transformer
from otala_geo.ingest.findings import Findings

POOR_ACCURACY_M = 5  # a drone's swath. The shifts of modern datums are stated at up to 4 m
_ROUNDING_M = 0.1
_ADVICE = "Check them against imagery before flying."


def note_datum_shift(crs: pyproj.CRS, points: Points, origin: str, findings: Findings) -> None:
    """Note if the points, which are in `crs`, get no shift to WGS 84 or a poor one."""
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        return
    outermost = points[np.unique([*points.argmin(axis=0), *points.argmax(axis=0), len(points) // 2])]
    used = [operation for point in outermost if (operation := _operation_at(point, crs, WGS84))]
    # With no shift, a datum on WGS 84's own ellipsoid is still within a metre or two.
    modern = crs.ellipsoid is None or math.isclose(crs.ellipsoid.semi_major_metre, GEOD.a, abs_tol=0.5)
    if not modern and any("Ballpark" in operation.description for operation in used):
        findings.note(
            f"{origin}: no shift to WGS 84 is known for its datum at this place, so positions may be off by "
            f"some hundred metres. {_ADVICE}"
        )
    elif (worst_m := max((operation.accuracy for operation in used), default=0)) > POOR_ACCURACY_M:
        findings.note(
            f"{origin}: the shift from its datum to WGS 84 is only accurate to {worst_m:g} m here, so "
            f"positions may be off by as much. {_ADVICE}"
        )


def shift_error_m(places: Points, crs: pyproj.CRS) -> float:
    """How far from their true position these longitudes and latitudes would be flown, if planned in `crs`.

    That is more than rounding where PROJ takes one shift into the CRS and another out of it, or changes
    from one shift to another among the places, which would tear the map.
    """
    projected = move_points(places, WGS84, crs)
    errors_m = apart_m(places, move_points(projected, crs, WGS84))
    if first := _operation_at(places[0], WGS84, crs):
        by_one_shift = np.column_stack(first.transform(*places.T.tolist()))
        with np.errstate(invalid="ignore"):
            errors_m = np.maximum(errors_m, np.hypot(*(projected - by_one_shift).T))
    return float(errors_m[np.isfinite(errors_m)].max(initial=0))


def with_one_shift(crs: pyproj.CRS, place: Points) -> pyproj.CRS | None:
    """The CRS tied everywhere to the shift that PROJ uses at this longitude and latitude.

    None if that shift is no plain set of three or seven parameters, which is all that a file can hold.
    """
    point = move_points(place[None], WGS84, crs)
    used = _operation_at(point[0], crs, WGS84)
    shifts = [step.towgs84 for step in (used and used.operations) or () if step.towgs84]
    parameters = shifts[0] if shifts else ()
    tied = BoundCRS(crs, WGS84, ToWGS84Transformation(crs.geodetic_crs, *parameters))
    is_same = math.dist(move_points(place[None], WGS84, tied)[0], point[0]) < _ROUNDING_M
    return tied if is_same else None


def _operation_at(point: Points, source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer | None:
    """None for a point that has no place in the target."""
    chooser = transformer(source, target)
    if not np.isfinite(chooser.transform(*point.tolist())).all():
        return None
    try:
        return chooser.get_last_used_operation()
    except ProjError:  # There was only one to choose from.
        return chooser
