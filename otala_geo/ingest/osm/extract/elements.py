"""The nodes, ways and relations of interest, as both file readers give them."""

from dataclasses import dataclass, field
from typing import NamedTuple

from otala_geo.domain.arrays import Floats, Ints
from otala_geo.ingest.osm.tags import Tags, rules_for

Bounds = tuple[float, float, float, float]  # west, south, east and north, in degrees


class Node(NamedTuple):
    tags: Tags
    lonlat: tuple[float, float]


class Way(NamedTuple):
    """`lonlat` has a row for each of `nodes`: NaN where the file lacks that node."""

    tags: Tags
    nodes: Ints
    lonlat: Floats


class Relation(NamedTuple):
    """A multipolygon or a boundary, as the ids of its ways."""

    tags: Tags
    outer: list[int]
    inner: list[int]


@dataclass
class Elements:
    """`ways` also holds the members of `relations`. `bounds` and `date` are the file's, where it has them."""

    nodes: dict[int, Node] = field(default_factory=dict)
    ways: dict[int, Way] = field(default_factory=dict)
    relations: dict[int, Relation] = field(default_factory=dict)
    bounds: list[Bounds] = field(default_factory=list)
    date: str = ""

    def add_relation(self, osm_id: int, tags: Tags, roles: dict[int, str]) -> None:
        """Keep an area of interest. In old data a multipolygon is untagged, and its outline has its tags."""
        untagged = set(tags) <= {"type", "name", "source", "note", "created_by"}
        is_reserve = tags.get("type") == "boundary" and any(r.layer == "sensitive" for r in rules_for(tags))
        if is_reserve or (tags.get("type") == "multipolygon" and (untagged or rules_for(tags))):
            outer = [way for way, role in roles.items() if role in ("outer", "")]
            inner = [way for way, role in roles.items() if role == "inner"]
            self.relations[osm_id] = Relation(tags, outer, inner)

    def member_ids(self) -> set[int]:
        return {way for relation in self.relations.values() for way in (*relation.outer, *relation.inner)}
