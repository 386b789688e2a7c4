"""Storing a layer's CRS exactly, and proving from the written file that its shapes are where they belong."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import pyogrio
import pyproj
import shapely
from pyproj.exceptions import CRSError

from otala_geo.errors import VerificationError
from otala_geo.ingest.crs.stored import as_stored, exact_epsg
from otala_geo.ingest.crs.transform import WGS84, Points, apart_m, crs_name, move_points

# With the half metre that the working CRS may lose, a plan stays within a metre of its input.
_TOLERANCE_M = 0.25
_ROWS_READ_BACK = 1000  # of each layer. A wrong CRS moves every row


class ExactCRS(pyproj.CRS):
    """pyogrio stores `to_epsg()` or, failing that, `to_wkt("WKT1_GDAL")`. Here both answers are exact."""

    def to_epsg(self, min_confidence: int = 70) -> int | None:
        return exact_epsg(self)

    def to_wkt(self, version: Any = "WKT2_2019", *args: Any, **kwargs: Any) -> str:
        return as_stored(self).srs if version == "WKT1_GDAL" else super().to_wkt(version, *args, **kwargs)


def verify_positions(frame: gpd.GeoDataFrame, path: Path, layer: str) -> None:
    """Read the layer back as a GIS would, and compare its longitudes and latitudes with the frame's."""
    stored = pyogrio.read_dataframe(
        path.absolute(), layer=layer, columns=[], max_features=_ROWS_READ_BACK, use_arrow=False
    )
    wanted, found = _places(frame.iloc[:_ROWS_READ_BACK]), _places(stored)
    if wanted.shape != found.shape or (apart_m(wanted, found) > _TOLERANCE_M).any():
        raise VerificationError(
            f"The plan is withheld: stored in {crs_name(frame.crs)}, its {layer} would not lie where they "
            "belong. Plan with another --crs, or leave it out."
        )


def crs_mistaken_for(stored: pyproj.CRS, given: Any) -> pyproj.CRS | None:
    """The CRS that `--crs` named, if the plan bears the EPSG code of a near match, as release 1.0 wrote."""
    if not isinstance(given, str) or not stored.srs.startswith("EPSG:"):
        return None
    try:
        true = pyproj.CRS(given.strip()).to_2d()
    except CRSError:
        return None
    if exact_epsg(true) is None and f"EPSG:{true.to_epsg()}" == stored.srs:
        return as_stored(true)
    return None


def _places(frame: gpd.GeoDataFrame) -> Points:
    """The south-west and north-east corner of each shape's bounds."""
    shapes = frame.geometry.to_numpy()
    corners = shapely.bounds(shapes[shapely.get_num_coordinates(shapes) > 0]).reshape(-1, 2)
    return move_points(corners, frame.crs, WGS84)
