"""Which OpenStreetMap tags put a feature in which layer. Downloads and extracts both go by this table."""

import re
from collections.abc import Mapping
from typing import Literal, NamedTuple

Tags = Mapping[str, str]


class Rule(NamedTuple):
    """`shape` is what a closed way stands for: the area within it, or only its line."""

    layer: str
    kind: str
    shape: Literal["area", "line"] = "area"


def _each(layer: str, values: str, shape: Literal["area", "line"] = "area") -> dict[str, Rule]:
    return {value: Rule(layer, value.replace("_", " "), shape) for value in values.split()}


RULES: dict[str, dict[str, Rule]] = {
    "landuse": _each("farmland", "farmland orchard vineyard")
    | _each("water", "reservoir basin aquaculture")
    | _each("settlements", "residential farmyard commercial retail industrial allotments"),
    "natural": _each("water", "water wetland spring") | _each("water", "coastline", "line"),
    "waterway": _each("water", "river stream canal ditch drain tidal_channel", "line")
    | _each("water", "riverbank"),
    "amenity": _each("settlements", "school kindergarten hospital"),
    "place": _each("settlements", "city town village hamlet isolated_dwelling"),
    "power": {
        "line": Rule("hazards", "power line", "line"),
        "minor_line": Rule("hazards", "power line", "line"),
        "tower": Rule("hazards", "pylon"),
        "pole": Rule("hazards", "power pole"),
    },
    "man_made": _each("hazards", "mast antenna tower communications_tower water_tower chimney"),
    "generator:source": {"wind": Rule("hazards", "wind turbine")},
    "aerialway": dict.fromkeys(
        ["cable_car", "gondola", "chair_lift", "goods", "zip_line"], Rule("hazards", "cableway", "line")
    ),
    "aeroway": _each("airstrips", "aerodrome airstrip heliport helipad runway"),
}
# Most houses are tagged only `building=yes`, so every building counts unless it is known to be empty.
BUILDING = Rule("settlements", "building")
EMPTY_BUILDINGS = (
    *("no", "barn", "bunker", "carport", "collapsed", "garage", "garages", "greenhouse", "hangar", "hut"),
    *("roof", "ruins", "service", "shed", "silo", "slurry_tank", "storage_tank", "transformer_tower"),
)
KEYS = frozenset([*RULES, "building"])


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


def width_m(tags: Tags) -> float:
    """A waterway's mapped width; 0 where it has none that can be read."""
    match = re.fullmatch(r"([0-9]{1,4}(?:[.,][0-9]+)?) ?(m|ft|')?", tags.get("width", "").strip())
    if not match:
        return 0.0
    return float(match[1].replace(",", ".")) * (0.3048 if match[2] in ("ft", "'") else 1)


def _out_of_reach(rule: Rule, tags: Tags) -> bool:
    if rule.layer == "airstrips":
        return "yes" in (tags.get("disused"), tags.get("abandoned"))
    buried = tags.get("location") in ("underground", "underwater") or tags.get("tunnel", "no") != "no"
    return rule.shape == "line" and buried
