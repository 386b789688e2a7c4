"""The zones of a Site, from all their sources."""

from collections.abc import Sequence

import geopandas as gpd
import pandas as pd
import pyproj
from numpy.typing import ArrayLike

from otala_geo.ingest.shapes import Shapes

COLUMNS = {"kind": str, "source": str, "buffer_m": float, "ceiling_m": float, "aircraft_kind": object}


def zone_rows(
    kind: str, source: str, buffers_m: ArrayLike, polygons: Shapes, crs: pyproj.CRS
) -> gpd.GeoDataFrame:
    columns = {"kind": kind, "source": source, "buffer_m": buffers_m}
    return gpd.GeoDataFrame(pd.DataFrame(columns, index=range(len(polygons))), geometry=polygons, crs=crs)


def for_aircraft(zones: gpd.GeoDataFrame, aircraft_kind: str | None) -> gpd.GeoDataFrame:
    """The zones, as holding for one kind of aircraft or, with None, for all."""
    return zones.assign(aircraft_kind=pd.Series([aircraft_kind] * len(zones), zones.index, dtype=object))


def zone_frame(crs: pyproj.CRS, parts: Sequence[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    """All the zones in one frame. A column that a part lacks is null there."""
    if not (filled := [part for part in parts if len(part)]):
        return gpd.GeoDataFrame(pd.DataFrame(columns=list(COLUMNS)).astype(COLUMNS), geometry=[], crs=crs)
    filled = [part if "aircraft_kind" in part else for_aircraft(part, None) for part in filled]
    zones = pd.concat(filled, ignore_index=True)
    nulls = {
        name: pd.Series([None] * len(zones), dtype=dtype)
        for name, dtype in COLUMNS.items()
        if name not in zones
    }
    return zones.assign(**nulls)[[*COLUMNS, "geometry"]]
