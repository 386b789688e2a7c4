"""`--prescription`: rate zones from polygons or a raster, laid over the parcels. Start at `laying.py`."""

from typing import NamedTuple

import pyproj

from otala_geo.domain.arrays import Floats, Shapes

MAX_ZONES = 200_000


class RateZones(NamedTuple):
    """As the file has them. Rates are in `--rate-unit`."""

    origin: str
    shapes: Shapes
    crs: pyproj.CRS
    rates: Floats
