"""The only module that calls osmnx. It uses public names, and never lets osmnx download."""

import tempfile
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

import numpy as np
import shapely

from otala_geo.domain.arrays import Floats, Ints, Shapes
from otala_geo.ingest.osm.extract.elements import Way


class Multipolygon(NamedTuple):
    """Ways that join into closed rings. None of their nodes is missing."""

    outer: Sequence[Way]
    inner: Sequence[Way]


def assemble_areas(multipolygons: Sequence[Multipolygon]) -> list[shapely.Geometry | None]:
    """The area of each, in degrees; None where its rings enclose none.

    osmnx reads local data only from a file, and holds the whole of it in memory. So it is given a
    temporary file with these ways alone.
    """
    if not multipolygons:
        return []
    import osmnx

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "areas.osm")
        with path.open("w", encoding="utf-8") as file:
            file.writelines(_as_xml(multipolygons))
        try:
            shapes = osmnx.features_from_xml(path, tags={"type": "multipolygon"}).geometry
        except (ValueError, shapely.errors.GEOSException):
            # osmnx found no area at all, or rings that cross spoiled the whole lot. Halving finds them.
            half = len(multipolygons) // 2
            if not half:
                return [None]
            return assemble_areas(multipolygons[:half]) + assemble_areas(multipolygons[half:])
    areas = {number: shape for (_, number), shape in shapes.items() if shape.area > 0}
    return [areas.get(number) for number in range(len(multipolygons))]


def road_edges(lines: Shapes, oneway: Sequence[str], barriers: Floats) -> tuple[Floats, Ints, Ints]:
    """The road graph of lines in degrees: its nodes, its directed edges, and the line of each edge.

    Lines meet where they share a vertex. No edge leads to or from a barrier.
    """
    lonlat, line = shapely.get_coordinates(lines, return_index=True)
    lonlat, node = np.unique(np.concatenate([lonlat, barriers]).round(7), axis=0, return_inverse=True)
    node, barred = np.split(node.ravel(), [len(line)])
    if not len(line):
        return lonlat, np.empty((0, 2), dtype=np.int64), line
    import osmnx

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "roads.osm")
        with path.open("w", encoding="utf-8") as file:
            file.write("<osm>")
            file.writelines(
                f'<node id="{n}" lon="{x}" lat="{y}"/>' for n, (x, y) in enumerate(lonlat.tolist())
            )
            for number, nodes in enumerate(np.split(node, np.flatnonzero(np.diff(line)) + 1)):
                refs = "".join(f'<nd ref="{own}"/>' for own in nodes.tolist())
                file.write(f'<way id="{number}">{refs}<tag k="oneway" v={quoteattr(oneway[number])}/></way>')
            file.write("</osm>")
        graph = osmnx.graph_from_xml(path, simplify=False, retain_all=True)
    graph.remove_nodes_from(barred.tolist())
    edges = np.array(list(graph.edges(data="osmid")), dtype=np.int64).reshape(-1, 3)
    edges = edges[edges[:, 0] != edges[:, 1]]
    pairs, first = np.unique(edges[:, :2], axis=0, return_index=True)
    return lonlat, pairs, edges[first, 2]


def _as_xml(multipolygons: Sequence[Multipolygon]) -> Iterator[str]:
    """Each as a relation whose id is its index."""
    yield "<osm>"
    nodes: dict[int, list[float]] = {}
    way_ids = count(1)
    for number, (outer, inner) in enumerate(multipolygons):
        members = ""
        for role, ways in (("outer", outer), ("inner", inner)):
            for way, way_id in zip(ways, way_ids, strict=False):
                nodes.update(zip(way.nodes.tolist(), way.lonlat.tolist(), strict=True))
                members += f'<member type="way" ref="{way_id}" role="{role}"/>'
                refs = "".join(f'<nd ref="{node}"/>' for node in way.nodes.tolist())
                yield f'<way id="{way_id}">{refs}</way>'
        yield f'<relation id="{number}">{members}<tag k="type" v="multipolygon"/></relation>'
    yield from (f'<node id="{node}" lon="{lon}" lat="{lat}"/>' for node, (lon, lat) in nodes.items())
    yield "</osm>"
