"""The only module that calls osmnx. It uses public names, and never lets osmnx download."""

import tempfile
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple

import shapely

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
