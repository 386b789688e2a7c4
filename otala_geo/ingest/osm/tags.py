"""Which OpenStreetMap tags put a feature in which layer. Downloads and extracts both go by this table."""

import re
from collections.abc import Mapping
from typing import Literal, NamedTuple

from otala_geo.ingest.osm.roads import BARRIER, FIXED_BARRIERS, GATES, ROADS, is_open

Tags = Mapping[str, str]


class Rule(NamedTuple):
    """`shape` is what a closed way stands for: the area within it, or only its line."""

    layer: str
    kind: str
    shape: Literal["area", "line"] = "area"


def _each(layer: str, values: str, shape: Literal["area", "line"] = "area") -> dict[str, Rule]:
    return {value: Rule(layer, value.replace("_", " "), shape) for value in values.split()}


_APIARY = Rule("sensitive", "apiary")
_RESERVE = Rule("sensitive", "nature reserve")
_UTILITY_POLE = Rule("hazards", "utility pole")
_CABLE = Rule("hazards", "overhead cable", "line")
_TELECOM = {"line": Rule("hazards", "communication line", "line"), "pole": _UTILITY_POLE}

RULES: dict[str, dict[str, Rule]] = {
    "landuse": _each("farmland", "farmland orchard vineyard")
    | _each("water", "reservoir basin aquaculture")
    | _each("settlements", "residential farmyard commercial retail industrial allotments")
    | dict.fromkeys(["apiary", "beehive"], _APIARY),
    "natural": _each("water", "water wetland spring") | _each("water", "coastline", "line"),
    "waterway": _each("water", "river stream canal ditch drain tidal_channel", "line")
    | _each("water", "riverbank"),
    "amenity": _each("settlements", "school kindergarten hospital"),
    "place": _each("settlements", "city town village hamlet isolated_dwelling"),
    "power": {
        "line": Rule("hazards", "power line", "line"),
        "minor_line": Rule("hazards", "power line", "line"),
        "cable": _CABLE,
        "tower": Rule("hazards", "pylon"),
        "pole": Rule("hazards", "power pole"),
    },
    "communication": _TELECOM,
    "telecom": _TELECOM,
    "telephone": _TELECOM,
    "man_made": _each("hazards", "mast antenna tower communications_tower water_tower chimney")
    | _each("hazards", "utility_pole silo windpump windmill crane")
    | {"beehive": Rule("sensitive", "beehive"), "apiary": _APIARY, "water_well": Rule("sensitive", "well")},
    "generator:source": {"wind": Rule("hazards", "wind turbine")},
    "aerialway": dict.fromkeys(
        [
            *("cable_car", "gondola", "chair_lift", "mixed_lift", "goods", "zip_line"),
            *("drag_lift", "t-bar", "j-bar", "platter", "rope_tow"),
        ],
        Rule("hazards", "cableway", "line"),
    ),
    "aeroway": _each("airstrips", "aerodrome airstrip heliport helipad runway"),
    "building": _each("hazards", "silo") | dict.fromkeys(["apiary", "beehive", "beehouse"], _APIARY),
    "highway": _each("roads", " ".join(ROADS), "line"),
    "barrier": dict.fromkeys([*FIXED_BARRIERS, *GATES], Rule("roads", BARRIER)),
    "craft": {"beekeeper": _APIARY},
    "leisure": _each("sensitive", "playground pitch nature_reserve"),
    "tourism": _each("sensitive", "camp_site caravan_site"),
    # Strict reserves, wilderness and habitat reserves. Parks and protected landscapes take in whole farms.
    "protect_class": dict.fromkeys(["1", "1a", "1b", "4"], _RESERVE),
}
# Most houses are tagged only `building=yes`, so every building counts unless it is known to be empty.
BUILDING = Rule("settlements", "building")
EMPTY_BUILDINGS = (
    *("no", "barn", "bunker", "carport", "collapsed", "garage", "garages", "greenhouse", "hangar"),
    *("roof", "ruins", "service", "shed", "silo", "slurry_tank", "storage_tank", "transformer_tower"),
)
KEYS = frozenset(RULES)


def rules_for(tags: Tags) -> list[Rule]:
    """The layers that a feature belongs in: at most one rule for each."""
    found: dict[str, Rule] = {}
    for key, by_value in RULES.items():
        # A place's official boundary takes in its fields too.
        if key not in tags or (key == "place" and "boundary" in tags):
            continue
        for value in tags[key].split(";"):
            if rule := by_value.get(value.strip()):
                found.setdefault(rule.layer, rule)
    if tags.get("building", "no") not in EMPTY_BUILDINGS:
        found.setdefault(BUILDING.layer, BUILDING)
    return [rule for rule in found.values() if not _out_of_reach(rule, tags)]


def _out_of_reach(rule: Rule, tags: Tags) -> bool:
    if rule.kind == BARRIER:
        return is_open(tags, unless_tagged=tags["barrier"] in GATES)
    if rule.layer == "roads":
        return not is_open(tags) or tags.get("area") == "yes"
    if rule.layer == "airstrips":
        return "yes" in (tags.get("disused"), tags.get("abandoned"))
    location = tags.get("location", "")
    if rule == _CABLE:  # a power cable is buried unless it is said not to be
        return not re.search("overhead|overground|aerial|outdoor", location)
    under_sea = tags.get("submarine") == "yes" or tags.get("seamark:type") == "cable_submarine"
    buried = location in ("underground", "underwater") or under_sea or tags.get("tunnel", "no") != "no"
    return rule.shape == "line" and buried
