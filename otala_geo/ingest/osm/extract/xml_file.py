"""Reads OpenStreetMap XML in one pass, holding little more than the positions of its nodes."""

from array import array
from io import BufferedIOBase
from xml.parsers import expat

import numpy as np

from otala_geo.ingest.osm.extract.elements import Elements, Node, Way
from otala_geo.ingest.osm.tags import KEYS, rules_for


class BadXmlError(Exception):
    """The text is not whole OpenStreetMap XML. The message completes "The file ..."."""


def read_xml(stream: BufferedIOBase) -> Elements:
    scan = _Scan()
    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = scan.refuse_doctype
    parser.StartElementHandler = scan.start
    parser.EndElementHandler = scan.end
    parser.CharacterDataHandler = scan.text
    try:
        parser.ParseFile(stream)
    except expat.ExpatError as error:
        raise BadXmlError(f"{'is cut short or damaged' if scan.begun else 'is not XML'} ({error})") from None
    except (LookupError, ValueError, OverflowError) as error:
        line = parser.CurrentLineNumber
        raise BadXmlError(f"has a missing or wrong value on line {line} ({error})") from None
    return scan.finish()


class _Scan:
    def __init__(self) -> None:
        self.begun = False
        self._found = Elements()
        self._node_ids, self._lonlat = array("q"), array("d")
        # Any way may turn out to be part of a relation, which comes later in the file.
        self._way_nodes = array("q")
        self._spans: dict[int, range] = {}
        self._way_tags: dict[int, dict[str, str]] = {}
        self._attributes: dict[str, str] = {}
        self._tags: dict[str, str] = {}
        self._roles: dict[int, str] = {}
        self._first_node = 0
        self._remark: list[str] | None = None

    def refuse_doctype(self, *_: object) -> None:
        """A DOCTYPE can name other files and addresses, and OpenStreetMap never has one."""
        raise BadXmlError("is not OpenStreetMap XML (it has a DOCTYPE)")

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if not self.begun:
            if name != "osm":
                raise BadXmlError(f"is not OpenStreetMap XML (it begins with <{name}>, not <osm>)")
            self.begun, self._found.date = True, attributes.get("timestamp", "")
        elif name == "nd":
            self._way_nodes.append(int(attributes["ref"]))
        elif name == "tag":
            self._tags[attributes["k"]] = attributes["v"]
        elif name in ("node", "way", "relation"):
            self._attributes, self._tags, self._roles = attributes, {}, {}
            self._first_node = len(self._way_nodes)
        elif name == "member":
            if attributes["type"] == "way":
                self._roles[int(attributes["ref"])] = attributes.get("role", "")
        elif name == "bounds" and not self._attributes:
            west, south, east, north = (
                float(attributes[k]) for k in ("minlon", "minlat", "maxlon", "maxlat")
            )
            if west < east and south < north:
                self._found.bounds.append((*_on_earth(west, south), *_on_earth(east, north)))
        elif name == "meta":
            self._found.date = attributes.get("osm_base", "")
        elif name in ("remark", "error"):
            self._remark = []

    def text(self, text: str) -> None:
        if self._remark is not None:
            self._remark.append(text)

    def end(self, name: str) -> None:
        if self._remark is not None:
            said = "".join(filter(str.isprintable, " ".join("".join(self._remark).split())))
            raise BadXmlError(f'is incomplete: the server that made it remarked "{said[:200]}"')
        attributes, tags = self._attributes, self._tags
        if name not in ("node", "way", "relation"):
            return
        if attributes.get("action") == "delete" or attributes.get("visible") == "false":
            return
        osm_id, wanted = int(attributes["id"]), not KEYS.isdisjoint(tags) and rules_for(tags)
        if name == "node":
            lonlat = _on_earth(float(attributes["lon"]), float(attributes["lat"]))
            self._node_ids.append(osm_id)
            self._lonlat.extend(lonlat)
            if wanted:
                self._found.nodes[osm_id] = Node(tags, lonlat)
        elif name == "way":
            self._spans[osm_id] = range(self._first_node, len(self._way_nodes))
            if wanted:
                self._way_tags[osm_id] = tags
        else:
            self._found.add_relation(osm_id, tags, self._roles)

    def finish(self) -> Elements:
        order = np.argsort(self._node_ids)
        lonlat = np.asarray(self._lonlat).reshape(-1, 2)[order]
        # One more row stands for the nodes that are missing.
        ids, lonlat = np.append(np.asarray(self._node_ids)[order], 0), np.vstack([lonlat, [np.nan, np.nan]])
        way_nodes = np.asarray(self._way_nodes)
        row = np.searchsorted(ids[:-1], way_nodes)
        row[ids[row] != way_nodes] = -1
        for osm_id in sorted((self._way_tags.keys() | self._found.member_ids()) & self._spans.keys()):
            span = slice(self._spans[osm_id].start, self._spans[osm_id].stop)
            self._found.ways[osm_id] = Way(self._way_tags.get(osm_id, {}), way_nodes[span], lonlat[row[span]])
        return self._found


def _on_earth(lon: float, lat: float) -> tuple[float, float]:
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise ValueError(f"longitude {lon} and latitude {lat} are not on Earth")
    return lon, lat
