"""Reads OpenStreetMap PBF.

With osmium, as GDAL's driver joins the nodes on either side of a missing one and says nothing: a lake at
the edge of an extract would shrink unnoticed.
"""

import math
from pathlib import Path
from typing import Any

import numpy as np
import osmium
from osmium.filter import EntityFilter, IdFilter, KeyFilter, TagFilter

from otala_geo.ingest.osm.extract.elements import Elements, Node, Way
from otala_geo.ingest.osm.tags import KEYS, rules_for


def read_pbf(path: Path) -> Elements:
    """Raises RuntimeError or ValueError for a damaged file."""
    # Absolute, or osmium would take a name that begins like a URL for one.
    file, found = osmium.io.File(str(path.absolute()), "pbf"), Elements()
    relations = osmium.FileProcessor(file, osmium.osm.RELATION)
    _read_header(relations.header, found)
    element: Any
    for element in relations.with_filter(TagFilter(("type", "multipolygon"), ("type", "boundary"))):
        roles = {member.ref: member.role for member in element.members if member.type == "w"}
        found.add_relation(element.id, dict(element.tags), roles)

    tagged = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY).with_locations()
    for element in tagged.with_filter(KeyFilter(*KEYS)):
        if not rules_for(tags := dict(element.tags)):
            continue
        if element.is_node():
            found.nodes[element.id] = Node(tags, (element.lon, element.lat))
        else:
            found.ways[element.id] = _way(element, tags)

    members = found.member_ids() - found.ways.keys()
    if members:
        ways = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY).with_locations()
        ways.with_filter(EntityFilter(osmium.osm.WAY))
        if min(members) > 0:  # an editor gives new ways negative ids, which the filter cannot hold
            ways.with_filter(IdFilter(members))
        found.ways |= {way.id: _way(way, {}) for way in ways if way.id in members}
    return found


def _read_header(header: Any, found: Elements) -> None:
    found.date = header.get("osmosis_replication_timestamp") or ""
    if (box := header.box()).valid():
        found.bounds.append((box.bottom_left.lon, box.bottom_left.lat, box.top_right.lon, box.top_right.lat))


def _way(way: Any, tags: dict[str, str]) -> Way:
    nodes, lonlat = [], []
    for node in way.nodes:
        nodes.append(node.ref)
        at = node.location
        lonlat.append((at.lon, at.lat) if at.valid() else (math.nan, math.nan))
    return Way(tags, np.array(nodes, dtype=np.int64), np.array(lonlat).reshape(-1, 2))
