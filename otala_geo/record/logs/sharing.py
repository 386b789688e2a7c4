"""Sharing a run's ground among the parcels."""

from typing import Any

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from otala_geo.ingest.crs.transform import WGS84, move_shapes
from otala_geo.ingest.shapes import as_shapes, polygons_of, repaired

OVERHANG_M = 30  # spray this near a parcel that the run touches, and on no other, is booked to that parcel
_LEAST_M2 = 0.01


class Parcels:
    """The parcels in a log's CRS. `frame` has the columns of `plan_parcels`; None if there are no parcels."""

    def __init__(self, frame: gpd.GeoDataFrame | None, crs: pyproj.CRS) -> None:
        self._rows = [] if frame is None else list(frame.itertuples())
        self._shapes = repaired(move_shapes(as_shapes([row.geometry for row in self._rows]), WGS84, crs))
        self._tree = shapely.STRtree(self._shapes)
        self._widened: dict[int, shapely.Geometry] = {}

    def share(self, ground: shapely.Geometry) -> list[tuple[Any, shapely.Geometry]]:
        """Each parcel's row with its part of the ground, the largest first; then None with what is left."""
        touched = self._tree.query(ground, "intersects")
        areas_m2 = shapely.area(shapely.intersection(ground, self._shapes[touched]))
        touched = [int(touched[n]) for n in np.argsort(-areas_m2, kind="stable") if areas_m2[n] > _LEAST_M2]
        rest, parts = ground, []
        for place, parcel in enumerate(touched):
            others = shapely.union_all(self._shapes[touched[place + 1 :]])
            own = shapely.intersection(rest, self._widen(parcel))
            if not others.is_empty:
                own = _polygons(own).difference(others.difference(self._shapes[parcel]))
            parts.append((self._rows[parcel], _polygons(own)))
            rest = _polygons(rest.difference(parts[-1][1]))
        return [(row, shape) for row, shape in [*parts, (None, rest)] if shape.area > _LEAST_M2]

    def _widen(self, parcel: int) -> shapely.Geometry:
        if parcel not in self._widened:
            self._widened[parcel] = self._shapes[parcel].buffer(OVERHANG_M, quad_segs=2)
        return self._widened[parcel]


def _polygons(shape: shapely.Geometry) -> shapely.Geometry:
    return polygons_of(as_shapes([shape]))[0] or shapely.Polygon()
