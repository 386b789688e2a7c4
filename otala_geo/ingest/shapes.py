"""Array operations on shapes that shapely lacks."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

Shapes = NDArray[np.object_]  # shapely geometries, or None


def as_shapes(shapes: Sequence[shapely.Geometry | None]) -> Shapes:
    array = np.empty(len(shapes), dtype=object)
    array[:] = shapes
    return array


def only(shapes: Shapes, kept: NDArray[np.bool_]) -> Shapes:
    """A copy with None in place of each shape that is not kept."""
    result = shapes.copy()
    result[~kept] = None
    return result


def simple_parts(shapes: Shapes) -> tuple[Shapes, NDArray[np.intp]]:
    """Every point, line and polygon, however deep in collections, and the index of the shape it is in."""
    parts, owners = shapes, np.arange(len(shapes))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, within = shapely.get_parts(parts, return_index=True)
        owners = owners[within]
    present = shapely.get_num_coordinates(parts) > 0
    return parts[present], owners[present]


def assemble(polygons: Shapes, owners: NDArray[np.intp], count: int) -> Shapes:
    """One shape for each of `count` owners: its polygon, a multipolygon of several, or None."""
    shapes = np.full(count, None, dtype=object)
    alone = np.bincount(owners, minlength=count)[owners] == 1
    shapes[owners[alone]] = polygons[alone]
    if not alone.all():
        shapely.multipolygons(polygons[~alone], indices=owners[~alone], out=shapes)
    return shapes


def polygons_of(shapes: Shapes) -> Shapes:
    """Each shape's polygons alone; None where it has none."""
    parts, owners = simple_parts(shapes)
    is_polygon = shapely.get_dimensions(parts) == 2
    return assemble(parts[is_polygon], owners[is_polygon], len(shapes))


def repaired(polygons: Shapes) -> Shapes:
    """Keeps both lobes of a crossed ring, and ground that parts share. A valid one is the same object."""
    result = polygons.copy()
    invalid = ~shapely.is_valid(polygons) & ~shapely.is_missing(polygons)
    result[invalid] = polygons_of(
        shapely.make_valid(polygons[invalid], method="structure", keep_collapsed=False)
    )
    return result


def centres(shapes: Shapes) -> NDArray[np.float64]:
    """The middle of each shape's bounds, as rows of x and y; NaN where there is no shape."""
    bounds = shapely.bounds(shapes)
    return np.asarray((bounds[:, :2] + bounds[:, 2:]) / 2)


def first_corners(shapes: Shapes) -> NDArray[np.float64]:
    """One vertex of each shape that has any. Unlike a centre, it is right across the antimeridian."""
    coordinates, owners = shapely.get_coordinates(shapes, return_index=True)
    return np.asarray(coordinates[np.flatnonzero(np.diff(owners, prepend=-1))])
