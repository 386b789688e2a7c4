"""Field boundaries that were drawn or recorded as lines, to polygons."""

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from otala_geo.errors import InputError
from otala_geo.ingest.closed_lines import are_closed, enclosed, joined_lines
from otala_geo.ingest.crs.transform import WGS84
from otala_geo.ingest.files.vector.layer import Layer, Selection
from otala_geo.ingest.shapes import Shapes, repaired, simple_parts

LOOSE_GAP_SHARE = 1 / 10  # of a line's length


def with_closed_lines_filled(shapes: Shapes) -> tuple[Shapes, NDArray[np.bool_]]:
    """The shapes with each closed line as a polygon, and which of them had one. They are in degrees."""
    lines, owners = joined_lines(shapes)
    closed = are_closed(lines, WGS84)
    result, changed = shapes.copy(), np.zeros(len(shapes), dtype=bool)
    if not closed.any():
        return result, changed
    for row, own in pd.Series(owners).groupby(owners).indices.items():
        if not closed[own].any():
            continue
        parts = simple_parts(shapes[[row]])[0]
        others = parts[shapely.get_dimensions(parts) != 1]
        rings, rest = lines[own[closed[own]]], lines[own[~closed[own]]]
        # Beside a polygon, a line may trace its edge or its hole, which must not be filled in.
        traces = shapely.intersects(rings, shapely.GeometryCollection(_hulls(others)))
        if not traces.all():
            pieces = [*others, *_nested(enclosed(rings[~traces])), *rings[traces], *rest]
            result[row] = pieces[0] if len(pieces) == 1 else shapely.GeometryCollection(pieces)
            changed[row] = True
    return result, changed


def may_hold_boundaries(layer: Layer) -> bool:
    """Whether a layer of lines has any whose ends nearly meet. Its CRS need not be known."""
    try:
        lines = joined_lines(layer.read(Selection()).shapes)[0]
    except InputError:  # too large or damaged; the note on layers that are passed over names it
        return False
    gaps = shapely.distance(shapely.get_point(lines, 0), shapely.get_point(lines, -1))
    return bool((gaps < LOOSE_GAP_SHARE * shapely.length(lines)).any())


def _hulls(parts: Shapes) -> list[shapely.Geometry]:
    polygons = parts[shapely.get_dimensions(parts) == 2]
    return list(shapely.polygons(shapely.get_exterior_ring(polygons))) if len(polygons) else []


def _nested(areas: Shapes) -> list[shapely.Geometry]:
    """Among one record's rings, a ring inside another is a hole, and a ring inside a hole is an island."""
    if len(areas) == 1:
        return list(areas)
    ground = shapely.Polygon()
    valid = [area for area in repaired(areas) if area is not None]
    for area in sorted(valid, key=lambda area: -area.area):
        is_hole = ground.contains(area) and not ground.equals(area)
        ground = ground.difference(area) if is_hole else ground.union(area)
    return [ground]
