"""Opens what `--osm` and `--roads` name: an extract, or the output of `otala osm`."""

from functools import cache
from pathlib import Path
from typing import Any

import geopandas as gpd
import pyproj
import shapely

from otala_geo.ingest.osm.extract.opening import first_bytes, read_extract
from otala_geo.ingest.osm.layers import OsmLayers, layers_of, roads_of
from otala_geo.ingest.osm.package import SQLITE_HEADER, read_package, read_package_roads


class OsmFiles:
    """An extract that both options name is read once. A `region` is in degrees."""

    def __init__(self) -> None:
        self._elements = cache(read_extract)

    def layers(self, path: Path, region: shapely.Geometry) -> OsmLayers:
        is_package = first_bytes(path) == SQLITE_HEADER
        return read_package(path) if is_package else layers_of(self._elements(path), region)

    def roads(self, path: Path, region: shapely.Geometry) -> gpd.GeoDataFrame:
        is_package = first_bytes(path) == SQLITE_HEADER
        roads = read_package_roads(path) if is_package else roads_of(self._elements(path), region)
        return roads[roads.intersects(region)]


def in_degrees(area: shapely.Geometry, crs: Any) -> shapely.Geometry:
    to_degrees = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    west, south, east, north = to_degrees.transform_bounds(*area.bounds)
    if west <= east:
        return shapely.box(west, south, east, north)
    return shapely.MultiPolygon([shapely.box(west, south, 180, north), shapely.box(-180, south, east, north)])
