"""OpenStreetMap XML built by hand, in metres east and north of a point near Novi Sad."""

from itertools import count
from xml.sax.saxutils import quoteattr

import pyogrio
import pyproj

from tests.support.plans import CRS

TO_DEGREES = pyproj.Transformer.from_crs(CRS, 4326, always_xy=True)


def ring(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north), (west, south)]


class Extract:
    """Equal points are one node. Nodes at the points in `missing` are left out of the file."""

    def __init__(self):
        self.missing = set()
        self._ids = count(1)
        self._nodes, self._ways, self._relations = {}, [], []

    def node(self, point, **tags):
        if point not in self._nodes:
            self._nodes[point] = (next(self._ids), tags)
        return self._nodes[point][0]

    def way(self, points, **tags):
        refs = "".join(f'<nd ref="{self.node(point)}"/>' for point in points)
        self._ways.append(f'<way id="{(osm_id := next(self._ids))}">{refs}{_tags(tags)}</way>')
        return osm_id

    def relation(self, outer, inner=(), **tags):
        roles = [*((way, "outer") for way in outer), *((way, "inner") for way in inner)]
        members = "".join(f'<member type="way" ref="{way}" role="{role}"/>' for way, role in roles)
        tags = _tags({"type": "multipolygon"} | tags)
        self._relations.append(f'<relation id="{(osm_id := next(self._ids))}">{members}{tags}</relation>')
        return osm_id

    def xml(self, tail=""):
        (west, south), (east, north) = TO_DEGREES.transform(-5000, -5000), TO_DEGREES.transform(5000, 5000)
        nodes = [
            '<node id="{}" lon="{:.7f}" lat="{:.7f}">{}</node>'.format(
                osm_id, *TO_DEGREES.transform(*at), _tags(tags)
            )
            for at, (osm_id, tags) in self._nodes.items()
            if at not in self.missing
        ]
        head = [
            '<?xml version="1.0" encoding="UTF-8"?><osm version="0.6">',
            '<meta osm_base="2024-05-01T00:00:00Z"/>',
            f'<bounds minlon="{west:.7f}" minlat="{south:.7f}" maxlon="{east:.7f}" maxlat="{north:.7f}"/>',
        ]
        return "\n".join([*head, *nodes, *self._ways, *self._relations, tail, "</osm>"]).encode()

    def write(self, folder):
        path = folder / "extract.osm"
        path.write_bytes(self.xml())
        return path


def countryside():
    """Two fields, a stream across one, a pond, a village, a power line, a mast and an airstrip."""
    extract = Extract()
    extract.way(ring(0, 0, 600, 200), landuse="farmland", crop="wheat")
    hole = extract.way(ring(200, 500, 300, 600), natural="water")
    halves = [(0, 400), (600, 400), (600, 700)], [(600, 700), (0, 700), (0, 400)]
    extract.relation([extract.way(half) for half in halves], [hole], landuse="farmland")
    extract.way([(300, -500), (300, 0), (300, 300)], waterway="stream", name="Jegrička", width="4")
    extract.way(ring(-900, 0, -600, 500), landuse="residential")
    extract.way(ring(-800, 100, -790, 110), building="yes")
    extract.way([(-200, -30), (900, -30)], power="line")
    extract.node((2000, 2000), man_made="mast", name="Radio", height="45")
    extract.way(ring(-2100, 0, -1400, 400), aeroway="aerodrome", name="Čenej")
    extract.way([(-2000, 200), (-1500, 200)], aeroway="runway", surface="grass")
    extract.way([(0, -900), (900, -900)], highway="track")
    return extract


def as_release_1(package, target):
    """A copy of the output of `otala osm`, with only the layers and columns that release 1 wrote."""
    for layer in ("farmland", "water", "settlements", "hazards", "airstrips", "extent"):
        frame = pyogrio.read_dataframe(package, layer=layer).drop(columns="height_m", errors="ignore")
        pyogrio.write_dataframe(frame, target, layer=layer)
    return target


def _tags(tags):
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())
