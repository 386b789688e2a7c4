"""A field's rates as a GeoTIFF in WGS 84, with a world file."""

import math
from pathlib import Path

import numpy as np
import shapely
from PIL import Image, TiffImagePlugin, TiffTags

_FINEST_PIXEL_M = 0.7  # no point of it is half a metre from its centre
_MOST_PIXELS = 250_000  # a megabyte, uncompressed. A larger field gets larger pixels
_METRES_PER_DEGREE = 111_700  # the most anywhere
_DESCRIPTION, _PIXEL_SCALE, _TIE_POINT, _GEO_KEYS = 270, 33550, 33922, 34735
# Version 1.1.0 with three keys: geographic coordinates; a pixel is an area; EPSG:4326.
_WGS84_KEYS = (1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, 4326)


def write_prescription(
    path: Path, field: shapely.Polygon, passes: list[shapely.LineString], rates: np.ndarray, rate_unit: str
) -> None:
    """Shapes are in degrees. A pixel whose centre is in the field has the nearest pass's rate; others, 0."""
    west, south, east, north = field.bounds
    metres = np.array([math.cos(math.radians((south + north) / 2)), 1]) * _METRES_PER_DEGREE
    span_m = (east - west, north - south) * metres
    pixel_m = max(_FINEST_PIXEL_M, math.sqrt(span_m.prod() / _MOST_PIXELS))
    width_deg, height_deg = (pixel_m / metres).tolist()
    west, north = west - width_deg, north + height_deg  # a border of one pixel
    columns, rows = np.ceil(span_m / pixel_m).astype(int) + 2

    field, *passes = shapely.transform(
        [field, *passes], lambda xy: (xy - (west, north)) / (width_deg, -height_deg)
    )
    x, y = np.meshgrid(np.arange(columns) + 0.5, np.arange(rows) + 0.5)
    inside = shapely.contains_xy(field, x, y)
    if not inside.any():  # a sliver between the pixels' centres
        spot = field.representative_point()
        inside[int(spot.y), int(spot.x)] = True
    band = np.where(inside, rates[0], 0).astype(np.float32)
    if np.ptp(rates):
        centres = shapely.points(x[inside], y[inside])
        band[inside] = rates[shapely.STRtree(passes).nearest(centres)]

    tags = TiffImagePlugin.ImageFileDirectory_v2()
    for tag, kind, value in (
        (_DESCRIPTION, TiffTags.ASCII, f"Rate in {rate_unit}"),
        (_PIXEL_SCALE, TiffTags.DOUBLE, (width_deg, height_deg, 0.0)),
        (_TIE_POINT, TiffTags.DOUBLE, (0.0, 0.0, 0.0, west, north, 0.0)),
        (_GEO_KEYS, TiffTags.SHORT, _WGS84_KEYS),
    ):
        tags.tagtype[tag], tags[tag] = kind, value
    Image.fromarray(band).save(path, "TIFF", tiffinfo=tags)
    world = (width_deg, 0, 0, -height_deg, west + width_deg / 2, north - height_deg / 2)
    path.with_suffix(".tfw").write_text("".join(f"{value:.14f}\n" for value in world), encoding="ascii")
