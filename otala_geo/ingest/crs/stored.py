"""A CRS in the form that a file holds exactly.

GDAL, pyogrio and QGIS all prefer an EPSG code to the definition beside it, and pyogrio adds the code of any
CRS that is 70% alike. A near match can lie hundreds of metres away, so only a true code may be written.
"""

import warnings
from functools import lru_cache
from typing import Any

import pyproj
from pyproj.exceptions import CRSError

LOCAL_NAME = "WGS 84 / Transverse Mercator at"  # how the name of a job's own projection begins


def exact_epsg(crs: pyproj.CRS) -> int | None:
    """The EPSG code of this very CRS, its datum included."""
    return _exact_epsg(crs.to_wkt())


def as_stored(crs: pyproj.CRS) -> pyproj.CRS:
    """The same CRS as it is read back from a GeoPackage. Its `srs` is the text to hand to GDAL."""
    return _as_stored(crs.to_wkt())


@lru_cache(maxsize=32)
def _exact_epsg(wkt: str) -> int | None:
    crs = pyproj.CRS(wkt)
    # PROJ takes a datum with no name as equal to any on the same ellipsoid.
    if crs.is_bound or crs.datum is None or crs.datum.name.lower().startswith("unknown"):
        return None
    code = None if crs.name.startswith(LOCAL_NAME) else crs.to_epsg()  # a search in vain is slow
    return code if code and _is_defined_by(crs, "EPSG", code) else None


@lru_cache(maxsize=32)
def _as_stored(wkt: str) -> pyproj.CRS:
    if code := _exact_epsg(wkt):
        return pyproj.CRS.from_epsg(code)
    crs = pyproj.CRS(wkt)
    definition = crs.to_json_dict()
    if crs.is_bound:
        _hide_datum(definition["source_crs"])
    elif "id" in definition and not _is_defined_by(crs, **definition["id"]):
        del definition["id"]
    crs = pyproj.CRS.from_json_dict(definition)
    with warnings.catch_warnings(action="ignore"):
        try:
            return pyproj.CRS(crs.to_wkt("WKT1_GDAL"))
        except CRSError:  # WKT 1 has no name for the newer projections.
            return pyproj.CRS(crs.to_wkt())


def _is_defined_by(crs: pyproj.CRS, authority: str, code: int | str, **_: Any) -> bool:
    try:
        official = pyproj.CRS.from_authority(authority, code)
    except CRSError:
        return False
    return crs.equals(official, ignore_axis_order=True)


def _hide_datum(definition: dict[str, Any]) -> None:
    """GDAL drops a shift to WGS 84 (TOWGS84) from a datum that it knows, and PROJ then applies another."""
    geographic = definition.get("base_crs", definition)
    datum = geographic.pop("datum_ensemble", None) or geographic["datum"]
    if not datum["name"].lower().startswith("unknown"):
        geographic["name"] = "unknown"
        datum["name"] = f"Unknown based on {datum['name']}"
    kept = {key: datum[key] for key in ("name", "ellipsoid", "prime_meridian") if key in datum}
    geographic["datum"] = {"type": "GeodeticReferenceFrame", **kept}
    for part in (definition, geographic):
        part.pop("id", None)
        part.pop("ids", None)
