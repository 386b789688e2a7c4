"""What OpenStreetMap's tags say of a road, for a truck on farm business."""

from collections.abc import Mapping

BARRIER = "barrier"  # the kind of a point that no truck can pass
FAST_ROADS = ("motorway", "motorway_link", "trunk", "trunk_link")
ROADS = (
    *FAST_ROADS,
    *("primary", "primary_link", "secondary", "secondary_link", "tertiary", "tertiary_link"),
    *("unclassified", "residential", "living_street", "service", "road", "track"),
)
FIXED_BARRIERS = ("bollard", "block", "stile", "kissing_gate", "cycle_barrier", "turnstile", "log")
GATES = ("gate", "lift_gate", "swing_gate", "chain")

_ACCESS_KEYS = (
    "agricultural",
    "hgv",
    "motorcar",
    "motor_vehicle",
    "vehicle",
    "access",
)  # the most exact first
_OPEN = {"yes", "designated", "permissive", "destination", "agricultural", "delivery", "unknown"}


def is_open(tags: Mapping[str, str], unless_tagged: bool = True) -> bool:
    """Whether a truck may use a road, or pass a barrier."""
    for key in _ACCESS_KEYS:
        # agricultural=no bars tractors from fast roads, and a truck is no tractor.
        if key in tags and (key, tags[key]) != ("agricultural", "no"):
            return not _OPEN.isdisjoint(word.strip() for word in tags[key].split(";"))
    return unless_tagged and tags.get("locked") != "yes" and tags.get("smoothness") != "impassable"


def oneway(tags: Mapping[str, str]) -> str:
    """ "yes" along the way as it is drawn, "-1" against it, or "no"."""
    implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") in FAST_ROADS[:2]
    value = tags.get("oneway", "yes" if implied else "no")
    return "yes" if value in ("yes", "true", "1") else "-1" if value in ("-1", "reverse") else "no"


def stopping(tags: Mapping[str, str]) -> str:
    """ "no" where a truck must not stand to work, else "yes"."""
    fast = tags.get("highway") in FAST_ROADS or tags.get("motorroad") == "yes"
    enclosed = any(tags.get(key, "no") != "no" for key in ("bridge", "tunnel", "junction"))
    return "no" if fast or enclosed else "yes"
