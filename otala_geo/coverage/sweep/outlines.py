"""Polygons as arrays of edges, which is how the kernels read them."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from otala_geo.compiled import kernel
from otala_geo.domain.arrays import Floats, Ints, Shapes


class Outlines(NamedTuple):
    """Polygon i has edges first[i] to first[i + 1] - 1. Its inside is to the left of each."""

    first: Ints  # (polygons + 1,)
    edges: Floats  # (E, 4) x and y of the start, then of the end


def outlines_of(polygons: Shapes) -> Outlines:
    parts, owner = shapely.get_parts(shapely.orient_polygons(polygons), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    starts = np.flatnonzero(ring[:-1] == ring[1:])
    first = np.searchsorted(owner[part[ring[starts]]], np.arange(len(polygons) + 1))
    return Outlines(first, np.hstack([xy[starts], xy[starts + 1]]))


def polygons_in(shapes: Shapes) -> tuple[Shapes, Ints]:
    """Every polygon with an area in `shapes`, and the index of the shape that it came from."""
    parts, source = shapely.get_parts(shapes, return_index=True)
    parts, inner = shapely.get_parts(parts, return_index=True)  # a collection may hold a multipolygon
    solid = shapely.area(parts) > 0
    return parts[solid], source[inner][solid]


@kernel
def in_frame(outlines: Outlines, members: Ints, heading: float) -> Outlines:
    """The members' outlines in the heading's frame."""
    first = np.empty(len(members) + 1, np.int64)
    first[0] = 0
    for index in range(len(members)):
        first[index + 1] = first[index] + outlines.first[members[index] + 1] - outlines.first[members[index]]
    edges = np.empty((first[-1], 4))
    cos, sin = math.cos(heading), math.sin(heading)
    for index in range(len(members)):
        shift = outlines.first[members[index]] - first[index]
        for edge in range(first[index], first[index + 1]):
            for column in range(0, 4, 2):
                x, y = outlines.edges[edge + shift, column], outlines.edges[edge + shift, column + 1]
                edges[edge, column] = x * cos + y * sin
                edges[edge, column + 1] = y * cos - x * sin
    return Outlines(first, edges)


@kernel
def u_at(edges: Floats, edge: int, v: float) -> float:
    """Where an edge that is not parallel to the passes reaches `v`."""
    share = (v - edges[edge, 1]) / (edges[edge, 3] - edges[edge, 1])
    return edges[edge, 0] + share * (edges[edge, 2] - edges[edge, 0])


def to_grid(u: Floats, v: Floats, heading: float) -> Floats:
    """Points of a heading's frame as rows of x and y."""
    cos, sin = math.cos(heading), math.sin(heading)
    x = u * cos - v * sin
    points = np.empty((*x.shape, 2))  # np.stack takes longer than the sums
    points[..., 0], points[..., 1] = x, u * sin + v * cos
    return points
