"""Which CRS a file's numbers are in, and moving shapes from one CRS to another."""

import math
from functools import lru_cache

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from otala_geo.errors import InputError
from otala_geo.ingest.findings import Findings, quoted
from otala_geo.ingest.shapes import Shapes, only
from otala_geo.settings import flag

WGS84 = pyproj.CRS.from_epsg(4326)
GEOD = pyproj.Geod(ellps="WGS84")
SAMPLE_POINTS = 100_000
LARGEST_COORDINATE = 1e9  # some projections would wrap a larger one round the globe

Points = NDArray[np.float64]  # rows of x and y: easting or longitude first, whatever the CRS's own order


def parse_crs(text: str, option: str) -> pyproj.CRS:
    try:
        crs = pyproj.CRS.from_user_input(text.strip())
    except pyproj.exceptions.CRSError:
        crs = None
    if crs is None or not _is_on_earth(crs):
        raise InputError(f"{flag(option)} {quoted(text)} is not a known map CRS. Give a code, as EPSG:32634.")
    return crs.to_2d()


def resolve_crs(
    points: Points, stated: pyproj.CRS | None, given: str | None, option: str, origin: str, findings: Findings
) -> pyproj.CRS:
    """The CRS that the file states or, where it states none or an impossible one, the user's."""
    stated = stated.to_2d() if stated is not None and _is_on_earth(stated) else None
    chosen = parse_crs(given, option) if given else None
    points = points[:: len(points) // SAMPLE_POINTS + 1]
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        return stated or chosen or WGS84
    if stated is not None and not _misfit(points, stated):
        if chosen is not None and not chosen.equals(stated, ignore_axis_order=True):
            findings.note(
                f"{origin} states its own CRS, {crs_name(stated)}, which was used, not {flag(option)}."
            )
        return stated
    crs = chosen or stated
    if crs is None:
        raise InputError(f"{origin} states no CRS. Name it with {flag(option)}. {_describe(points)}")
    if misfit := _misfit(points, crs):
        raise InputError(
            f"{origin} cannot be in {crs_name(crs)}: {misfit}. Mend the file, or name its true CRS with "
            f"{flag(option)}. {_describe(points)}"
        )
    if stated is not None:
        findings.note(f"{origin} cannot be in {crs_name(stated)} as it states; {crs_name(crs)} was used.")
    return crs


def crs_name(crs: pyproj.CRS) -> str:
    code = crs.to_authority(min_confidence=100)
    return f"{':'.join(code)} ({crs.name})" if code else quoted(crs.name)


@lru_cache(maxsize=32)
def transformer(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


def move_points(points: Points, source: pyproj.CRS, target: pyproj.CRS) -> Points:
    """Infinite where a point has no place in the target."""
    # pyproj takes an array of one for a scalar, at which numpy warns.
    x, y = points.T.tolist() if len(points) == 1 else points.T
    return np.column_stack(transformer(source, target).transform(x, y))


def move_shapes(shapes: Shapes, source: pyproj.CRS, target: pyproj.CRS) -> Shapes:
    """A shape with a vertex that has no place in the target becomes None."""
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    moved = move_points(points, source, target)
    lost = ~(np.isfinite(moved) & (np.abs(points) < LARGEST_COORDINATE)).all(axis=1)
    if target.is_geographic:
        lost |= np.abs(moved[:, 1]) > 90
    kept = np.bincount(owners[lost], minlength=len(shapes)) == 0
    return np.asarray(shapely.set_coordinates(only(shapes, kept), moved[kept[owners]]))


def apart_m(places: Points, others: Points) -> NDArray[np.float64]:
    """The distance on the ground between two lists of longitudes and latitudes, row by row."""
    return np.array(GEOD.inv(*places.T.tolist(), *others.T.tolist())[2])


def wrap_longitudes(longitudes: NDArray[np.float64], centre: float) -> NDArray[np.float64]:
    """The same meridians, numbered within 180° of `centre`."""
    return np.asarray(longitudes - 360 * np.round((longitudes - centre) / 360))


def place_text(point: Points) -> str:
    longitude, latitude = (point[0] + 180) % 360 - 180, point[1]
    return f"{abs(latitude):.2f}°{'NS'[int(latitude < 0)]} {abs(longitude):.2f}°{'EW'[int(longitude < 0)]}"


def _is_on_earth(crs: pyproj.CRS) -> bool:
    # A GeoPackage with no CRS says "Undefined geographic SRS" or the like.
    if not (crs.is_geographic or crs.is_projected) or crs.name.lower().startswith("undefined"):
        return False
    try:
        transformer(crs, WGS84)
    except pyproj.exceptions.ProjError:
        return False
    return True


def _look_like_degrees(points: Points) -> bool:
    x, y = np.median(np.abs(points), axis=0)
    return bool(x <= 360 and y <= 90)


def _misfit(points: Points, crs: pyproj.CRS) -> str:
    """Why most of these numbers cannot be in this CRS; "" if they can."""
    if crs.is_geographic:
        if _look_like_degrees(points):
            return ""
        if _look_like_degrees(points[:, ::-1]):
            return "its latitudes pass 90°, so latitude and longitude seem to be swapped"
        return "its numbers are too big for degrees"
    if _look_like_degrees(points) and np.ptp(points, axis=0).max() < 10 and not _is_site_grid(crs):
        return "its numbers look like degrees"
    middle = np.median(points, axis=0)
    as_given, swapped = move_points(np.array([middle, middle[::-1]]), crs, WGS84)
    if _degrees_outside(as_given, crs) > 10 and _degrees_outside(swapped, crs) == 0:
        return "it fits only with x and y swapped, so northings seem to come first"
    return "" if np.isfinite(as_given).all() else "its numbers lie off the map"


def _is_site_grid(crs: pyproj.CRS) -> bool:
    """Whether the CRS is hand-made with no false origin, so that a site may well lie at (0, 0)."""
    conversion = (crs.source_crs if crs.is_bound and crs.source_crs else crs).coordinate_operation
    offsets = (
        [param.value for param in conversion.params if param.unit_category == "linear"] if conversion else []
    )
    return not any(offsets) and crs.to_authority() is None


def _degrees_outside(point: Points, crs: pyproj.CRS) -> float:
    """How far a longitude and latitude lie from the area that the CRS is meant for."""
    area = crs.area_of_use
    if not np.isfinite(point).all():
        return math.inf
    if area is None:
        return 0.0
    half_width = ((area.east - area.west) % 360 or 360) / 2
    from_middle = abs((point[0] - area.west - half_width + 180) % 360 - 180)
    return float(max(from_middle - half_width, area.south - point[1], point[1] - area.north, 0))


def _describe(points: Points) -> str:
    (x0, y0), (x1, y1) = points.min(axis=0), points.max(axis=0)
    if _look_like_degrees(points) or _look_like_degrees(points[:, ::-1]):
        guess = "longitude and latitude, for which EPSG:4326 is usual"
        return f"Its numbers (x {x0:.3f} to {x1:.3f}, y {y0:.3f} to {y1:.3f}) look like {guess}."
    guess = "metres or feet in a projected CRS, such as a national grid or a state plane"
    if 100_000 < x0 <= x1 < 900_000 and 1_000_000 < y0 <= y1 < 10_000_000:
        guess = "metres in a UTM zone (EPSG:326xx north of the equator, 327xx south) or a national grid"
    return f"Its numbers (x {x0:,.0f} to {x1:,.0f}, y {y0:,.0f} to {y1:,.0f}) look like {guess}."
