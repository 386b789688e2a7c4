"""Bringing the nearby part of a layer, which may span the globe, into the working CRS."""

import math
from dataclasses import dataclass

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from otala_geo.ingest.crs.transform import WGS84, move_points, move_shapes, transformer
from otala_geo.ingest.shapes import Shapes, centres, simple_parts

METRES_PER_DEGREE = 110_500  # of latitude, at the least
# An edge that is straight in one CRS bends in another: over this length, by a few centimetres.
LONGEST_EDGE_M = 1000
MAX_MARGIN_M = 1_000_000  # much further out, the working CRS folds over


@dataclass(frozen=True)
class Surroundings:
    """`box` holds the parcels, in the working CRS."""

    crs: pyproj.CRS
    box: shapely.Polygon

    def bounds_in(self, crs: pyproj.CRS, margin_m: float) -> tuple[float, float, float, float]:
        """The bounds of the box and its margin in another CRS."""
        west, south, east, north = self._window(margin_m).bounds
        if west < -180 or east > 180:
            west, east = -180, 180
        return transformer(WGS84, crs).transform_bounds(west, south, east, north)

    def bring_in(self, shapes: Shapes, crs: pyproj.CRS, margin_m: float) -> tuple[Shapes, NDArray[np.intp]]:
        """The points, lines and valid polygons within the margin, and the index of the shape each is from."""
        if crs.is_projected:
            shapes = _with_short_edges(shapes, LONGEST_EDGE_M / crs.axis_info[0].unit_conversion_factor)
        parts, owners = self.clip(move_shapes(shapes, crs, WGS84), margin_m)
        parts = move_shapes(_with_short_edges(parts, LONGEST_EDGE_M / METRES_PER_DEGREE), WGS84, self.crs)
        parts, within = _valid_parts(parts)
        return parts, owners[within]

    def clip(self, shapes: Shapes, margin_m: float) -> tuple[Shapes, NDArray[np.intp]]:
        """The same, but from and to longitude and latitude."""
        window = self._window(margin_m)
        parts, owners = simple_parts(shapes)
        parts = _beside(parts, window.centroid.x)
        near = shapely.intersects(shapely.box(*shapely.bounds(parts).T), window) if len(parts) else []
        parts, within = _valid_parts(parts[near])
        owners = owners[near][within]
        crossing = ~shapely.covers(window, parts)
        parts[crossing] = shapely.intersection(parts[crossing], window)
        parts, within = simple_parts(parts)
        return parts, owners[within]

    def _window(self, margin_m: float) -> shapely.Polygon:
        """A box of longitudes and latitudes, a little more than the margin. It may run past 180°."""
        edge = shapely.get_coordinates(shapely.segmentize(self.box, 20_000))
        places = move_points(edge, self.crs, WGS84)
        longitudes = np.unwrap(places[:, 0], period=360)
        margin = 1.05 * min(margin_m, MAX_MARGIN_M) / METRES_PER_DEGREE
        south, north = max(places[:, 1].min() - margin, -89.9), min(places[:, 1].max() + margin, 89.9)
        across = min(margin / math.cos(math.radians(max(-south, north))), 45)
        return shapely.box(longitudes.min() - across, south, longitudes.max() + across, north)


def _with_short_edges(shapes: Shapes, longest: float) -> Shapes:
    # A ring that has collapsed to a point cannot be divided, and has no long edge.
    long = shapely.length(shapes) > longest
    result = shapes.copy()
    result[long] = shapely.segmentize(shapes[long], longest)
    return result


def _valid_parts(shapes: Shapes) -> tuple[Shapes, NDArray[np.intp]]:
    """A polygon that has collapsed is kept as its line, which a buffer gives width."""
    shapes = shapes.copy()
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure")
    return simple_parts(shapes)


def _beside(parts: Shapes, longitude: float) -> Shapes:
    """Renumber longitudes so that each part is in one piece, and as near to this meridian as can be."""
    points, owners = shapely.get_coordinates(parts, return_index=True)
    west, _, east, _ = shapely.bounds(parts).T
    # A part that spans over half the globe is taken to cross the antimeridian, unless it runs right round.
    crosses = (east - west > 180) & ((west > -180) | (east < 180))
    points[crosses[owners] & (points[:, 0] < 0), 0] += 360
    joined = shapely.set_coordinates(parts.copy(), points)
    points[:, 0] -= 360 * np.round((centres(joined)[:, 0] - longitude) / 360)[owners]
    return np.asarray(shapely.set_coordinates(joined, points))
