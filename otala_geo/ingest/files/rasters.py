"""Opening a raster, with no request to a server."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from otala_geo.errors import InputError
from otala_geo.ingest.files.paths import reading
from otala_geo.ingest.findings import quoted

MAX_VRT_DEPTH = 4
# These fetch from a server, or open files that cannot be checked first.
_REMOTE_DRIVERS = frozenset(
    {"WMS", "WMTS", "WCS", "HTTP", "OGCAPI", "STACIT", "STACTA", "GTI", "DAAS", "EEDAI", "PLMOSAIC", "NGW"}
    | {"KMLSUPEROVERLAY", "MRF", "DERIVED", "GDALG", "PostGISRaster", "VRT"}
)


@contextmanager
def opened(path: Path, option: str, depth: int = 0) -> Iterator[Any]:
    """The raster, if it and all that it refers to are files on this computer."""
    try:
        import rasterio
    except ImportError:
        raise InputError(
            f"A raster for --{option} needs the package rasterio. "
            "Install it with: pip install 'otala-geo[raster]'"
        ) from None
    with reading(path), rasterio.Env() as gdal, warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        drivers = [name for name in gdal.drivers() if name not in _REMOTE_DRIVERS]
        if path.suffix.lower() == ".vrt":
            _check_mosaic(path, option, depth)
            drivers = ["VRT"]
        try:
            with rasterio.io.DatasetReader(path.absolute(), driver=drivers) as raster:
                yield raster
        except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError):
            raise InputError(
                f"{path.name} cannot be read as a raster: it is damaged, or of another kind. "
                f"Give --{option} a grid of numbers, such as a GeoTIFF."
            ) from None


@lru_cache(maxsize=256)
def _check_mosaic(path: Path, option: str, depth: int) -> None:
    try:
        elements = list(ElementTree.parse(path).iter())
    except (ElementTree.ParseError, LookupError, ValueError):
        raise InputError(f"{path.name} is damaged. Give its tiles to --{option} instead.") from None
    for element in elements:
        if element.tag.lower().endswith(("sourcefilename", "sourcedataset")):
            relative = {key.lower(): value for key, value in element.items()}.get("relativetovrt") == "1"
            source = (path.parent if relative else Path()) / (element.text or "")
            if depth >= MAX_VRT_DEPTH or not source.is_file():
                raise InputError(
                    f"{path.name} refers to {quoted(element.text)}, which is no raster on this computer. "
                    f"Give the tiles to --{option} instead."
                )
            with opened(source, option, depth + 1):
                pass
