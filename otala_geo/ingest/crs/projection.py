"""The working CRS: metres that are true on the ground throughout the job."""

from collections.abc import Sequence

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import TransverseMercatorConversion

from otala_geo.errors import InputError
from otala_geo.ingest.crs.datum import shift_error_m, with_one_shift
from otala_geo.ingest.crs.stored import LOCAL_NAME, as_stored
from otala_geo.ingest.crs.transform import (
    GEOD,
    WGS84,
    Points,
    crs_name,
    move_points,
    move_shapes,
    parse_crs,
    wrap_longitudes,
)
from otala_geo.ingest.findings import Findings, listed
from otala_geo.ingest.shapes import Shapes

# A plan promises lengths within 0.3% of the ground's. The rest is room for turns and detours.
MAX_DISTORTION = 0.0025
MAX_WIDTH_KM = 900  # the width of the band in which a transverse Mercator keeps to that
FALSE_ORIGIN_M = 1_000_000
STEP_M = 100.0
MAX_SHIFT_ERROR_M = 0.5  # between a place in the input and the same place read from the plan
_AROUND_DEG = 0.2  # about 20 km round the parcels, where their zones and airfields are
REMEDY = "Leave --crs out to use a local one."


def middle(places: Points) -> tuple[float, float]:
    """The centre of the bounds of these longitudes and latitudes, also across the antimeridian."""
    radians = np.radians(places[:, 0])
    longitudes = wrap_longitudes(
        places[:, 0], np.degrees(np.arctan2(np.sin(radians).sum(), np.cos(radians).sum()))
    )
    longitude = ((longitudes.min() + longitudes.max()) / 2 + 180) % 360 - 180
    return float(longitude), float(places[:, 1].min() + places[:, 1].max()) / 2


def local_crs(longitude: float, latitude: float) -> pyproj.CRS:
    """A transverse Mercator whose scale is true, and whose north is true, at this place."""
    longitude, latitude = round(longitude, 2), round(latitude, 2)
    conversion = TransverseMercatorConversion(latitude, longitude, FALSE_ORIGIN_M, FALSE_ORIGIN_M, 1.0)
    name = f"{LOCAL_NAME} lat {latitude:g} lon {longitude:g}"
    # WKT 1 is what a GeoPackage stores, so the CRS read back from a plan equals this one.
    return pyproj.CRS(ProjectedCRS(conversion, name, geodetic_crs=WGS84).to_wkt("WKT1_GDAL"))


def working_crs(places: Points, ids: Sequence[str], given: str | None, findings: Findings) -> pyproj.CRS:
    """The CRS for parcels at these longitudes and latitudes: the user's if it is fit, else a local one."""
    if given:
        crs = parse_crs(given, "crs")
        _check_axes(crs)
        crs = as_stored(crs)
        _check_distortion(places, crs)
        error_m = shift_error_m(np.vstack([places, _around(places)]), crs)
        if error_m <= MAX_SHIFT_ERROR_M:
            return crs
        uneven = f"--crs {crs_name(crs)} changes its shift to WGS 84 near the parcels, by {error_m:,.1f} m."
        if tied := with_one_shift(crs, places[0]):
            findings.note(f"{uneven} The plan uses one shift throughout, so its CRS has no EPSG code.")
            return as_stored(tied)
        findings.note(f"{uneven} It was not used: the plan is in a local CRS on WGS 84.")
    crs = local_crs(*middle(places))
    _check_width(places, ids, distortion(places, crs).max())
    return crs


def distortion(places: Points, crs: pyproj.CRS) -> NDArray[np.float64]:
    """The largest relative error of a length at each place, in any direction; infinite off the map.

    It is measured against the ellipsoid: PROJ's own scale factors take Web Mercator's sphere for true.
    """
    count = len(places)
    longitudes, latitudes = places.T.tolist()
    steps = [
        np.column_stack(GEOD.fwd(longitudes, latitudes, [azimuth] * count, [STEP_M] * count)[:2])
        for azimuth in (90, 0)
    ]
    here, east, north = move_points(np.vstack([places, *steps]), WGS84, crs).reshape(3, count, 2)
    with np.errstate(invalid="ignore"):
        jacobians = np.stack([east - here, north - here], axis=-1) / STEP_M
    mapped = np.isfinite(jacobians).all(axis=(1, 2))
    errors = np.full(count, np.inf)
    errors[mapped] = np.abs(np.linalg.svd(jacobians[mapped], compute_uv=False) - 1).max(axis=1)
    return errors


def project(shapes: Shapes, crs: pyproj.CRS, centre_longitude: float) -> Shapes:
    """From longitude and latitude. 180°E and 180°W land on the same line, so parts split there rejoin."""

    def wrapped(points: Points) -> Points:
        return np.column_stack([wrap_longitudes(points[:, 0], centre_longitude), points[:, 1]])

    west, _, east, _ = shapely.total_bounds(shapes)
    return move_shapes(shapely.transform(shapes, wrapped) if east - west > 180 else shapes, WGS84, crs)


def _around(places: Points) -> Points:
    """The eight neighbours of each cell of a grid that holds a place."""
    steps = np.array([(east, north) for east in (-1, 0, 1) for north in (-1, 0, 1)])
    cells = np.unique(np.round(places / _AROUND_DEG), axis=0)
    return (cells[:, None] + steps).reshape(-1, 2) * _AROUND_DEG


def _check_distortion(places: Points, crs: pyproj.CRS) -> None:
    worst = distortion(places, crs).max()
    if worst > MAX_DISTORTION:
        amount = f"by {worst:.2%}" if worst < 1 else "beyond measure"
        raise InputError(
            f"--crs {crs_name(crs)} distorts lengths at the parcels {amount}; the limit is "
            f"{MAX_DISTORTION:.2%}. {REMEDY}"
        )


def _check_axes(crs: pyproj.CRS) -> None:
    units = {axis.unit_name for axis in crs.axis_info if axis.unit_conversion_factor != 1}
    if units or not crs.is_projected:
        raise InputError(f"--crs {crs_name(crs)} counts in {listed(units)}, not metres. {REMEDY}")
    if {axis.direction for axis in crs.axis_info} != {"east", "north"}:
        raise InputError(f"--crs {crs_name(crs)} has axes that do not run east and north. {REMEDY}")


def _check_width(places: Points, ids: Sequence[str], worst: float) -> None:
    centre = np.median(
        np.column_stack([wrap_longitudes(places[:, 0], middle(places)[0]), places[:, 1]]), axis=0
    )
    count = len(places)
    away_km = np.array(GEOD.inv([centre[0]] * count, [centre[1]] * count, *places.T.tolist())[2]) / 1000
    if worst <= MAX_DISTORTION and away_km.max() <= 2 * MAX_WIDTH_KM:
        return
    strays = [ids[index] for index in np.argsort(-away_km) if away_km[index] > MAX_WIDTH_KM / 2]
    raise InputError(
        f"The parcels are spread too widely for one projection: some lie {away_km.max():,.0f} km from the "
        f"middle of the rest (the furthest: {listed(strays or [ids[int(away_km.argmax())]], 5)}). "
        f"If those are not misplaced, split the job into parts under {MAX_WIDTH_KM} km across, "
        "with --where or split_by."
    )
