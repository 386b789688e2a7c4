"""From elements to shapes, keeping count of what a cut extract has lost."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
import shapely

from otala_geo.ingest.osm.extract.elements import Elements, Relation, Way
from otala_geo.ingest.osm.osmnx_adapter import Multipolygon, assemble_areas
from otala_geo.ingest.osm.tags import Rule, Tags, rules_for


class Feature(NamedTuple):
    """`osm_id` is as n12, w12 or r12. `shape` is in degrees.

    If it is not `whole`, its shape is the lines that could be drawn, or None.
    """

    osm_id: str
    rule: Rule
    tags: Tags
    shape: shapely.Geometry | None
    whole: bool


class _Outline(NamedTuple):
    """The ways of one feature. A way that the file lacks is None."""

    osm_id: str
    rule: Rule
    tags: Tags
    outer: list[Way | None]
    inner: list[Way | None]

    @property
    def ways(self) -> list[Way]:
        return [way for way in (*self.outer, *self.inner) if way is not None]

    @property
    def has_all_nodes(self) -> bool:
        ways = self.ways
        return len(ways) == len(self.outer) + len(self.inner) and not any(
            np.isnan(w.lonlat).any() for w in ways
        )


def features_of(
    elements: Elements, layers: Collection[str], region: shapely.Geometry | None
) -> list[Feature]:
    """The layers' features: all, or those near `region` (in degrees) and those whose place is not known."""
    features = [
        Feature(f"n{osm_id}", rule, node.tags, shapely.Point(node.lonlat), True)
        for osm_id, node in sorted(elements.nodes.items())
        for rule in rules_for(node.tags)
        if rule.layer in set(layers) - {"farmland"}
        and (region is None or shapely.intersects_xy(region, *node.lonlat))
    ]
    outlines = [
        o for o in _outlines(elements) if o.rule.layer in layers and (region is None or _near(o, region))
    ]
    areas = _areas([outline for outline in outlines if _encloses_an_area(outline)])
    for outline in outlines:
        shape = areas.get(outline.osm_id) if outline.rule.shape == "area" else None
        may_be_line = outline.rule.shape == "line" or (
            outline.rule.kind in ("runway", "crane") and len(outline.ways) == 1
        )
        whole = shape is not None or (may_be_line and outline.has_all_nodes)
        shape = _known_lines(outline.ways) if shape is None else shape
        features.append(
            Feature(outline.osm_id, outline.rule, outline.tags, shape, whole and shape is not None)
        )
    return features


def count_cut(elements: Elements) -> int:
    """How many features refer to a node or way that is not there."""
    return len({outline.osm_id for outline in _outlines(elements) if not outline.has_all_nodes})


def _outlines(elements: Elements) -> Iterator[_Outline]:
    drawn_by_relation: set[tuple[int, Rule]] = set()
    for osm_id, relation in sorted(elements.relations.items()):
        tags = _tags_of(relation, elements)
        outer, inner = ([elements.ways.get(way) for way in ids] for ids in (relation.outer, relation.inner))
        for rule in rules_for(tags):
            outline = _Outline(f"r{osm_id}", rule, tags, outer, inner)
            # An outer way that repeats the relation's tags would fill its holes.
            if rule.layer == "farmland" or _encloses_an_area(outline):
                drawn_by_relation.update((way, rule) for way in relation.outer)
            yield outline
    for osm_id, way in sorted(elements.ways.items()):
        for rule in rules_for(way.tags):
            if (osm_id, rule) not in drawn_by_relation:
                yield _Outline(f"w{osm_id}", rule, way.tags, [way], [])


def _tags_of(relation: Relation, elements: Elements) -> Tags:
    outline = [elements.ways[way].tags for way in relation.outer if way in elements.ways]
    if rules_for(relation.tags) or not outline or any(rules_for(t) != rules_for(outline[0]) for t in outline):
        return relation.tags
    return {**outline[0], **relation.tags}


def _near(outline: _Outline, region: shapely.Geometry) -> bool:
    lonlat = np.vstack([np.empty((0, 2)), *(way.lonlat for way in outline.ways)])
    known = lonlat[~np.isnan(lonlat[:, 0])]
    return not len(known) or region.intersects(shapely.box(*known.min(axis=0), *known.max(axis=0)))


def _encloses_an_area(outline: _Outline) -> bool:
    if outline.rule.shape == "line" or not outline.outer or not outline.has_all_nodes:
        return False
    if any(len(way.nodes) < 2 for way in outline.ways):
        return False
    ends = Counter(node for way in outline.ways for node in (way.nodes[0], way.nodes[-1]))
    return all(times % 2 == 0 for times in ends.values())


def _known_lines(ways: list[Way]) -> shapely.Geometry | None:
    """The runs of two or more nodes in a row that the file has."""
    runs = []
    for way in ways:
        pieces = np.split(way.lonlat, np.flatnonzero(np.isnan(way.lonlat[:, 0])))
        known = (piece[~np.isnan(piece[:, 0])] for piece in pieces)
        runs += [shapely.LineString(run) for run in known if len(run) and np.ptp(run, axis=0).any()]
    return shapely.MultiLineString(runs) if len(runs) > 1 else runs[0] if runs else None


def _areas(outlines: list[_Outline]) -> dict[str, shapely.Geometry]:
    """Valid polygons by id, for the outlines that turn out to have an area."""
    rings = {o.osm_id: o.ways[0].lonlat for o in outlines if len(o.ways) == 1}
    drawn = {osm_id: shapely.polygons(ring) for osm_id, ring in rings.items() if len(ring) > 3}
    joined = {
        o.osm_id: Multipolygon(o.ways[: len(o.outer)], o.ways[len(o.outer) :])
        for o in outlines
        if len(o.ways) > 1
    }
    areas = zip(joined, assemble_areas(list(joined.values())), strict=True)
    drawn |= {osm_id: area for osm_id, area in areas if area is not None}
    shapes = np.array(list(drawn.values()), dtype=object)
    valid = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    return {osm_id: shape for osm_id, shape in zip(drawn, valid, strict=True) if not shape.is_empty}
