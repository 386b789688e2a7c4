"""Widths and heights, as mappers spell them."""

import math
import re

from otala_geo.domain.units import METRES_PER_FOOT
from otala_geo.ingest.osm.tags import Tags

_TALLEST_M = 1000  # no structure is this tall, so such a height is a slip
_WIDEST_M = 10_000
_NUMBER = r"[0-9]{1,5}(?:[.,][0-9]+)?"
_LENGTH = re.compile(
    rf"""(?:~|≈|ca?\.?|approx\.?|about)?
    (?:(?P<lowest>{_NUMBER})[-–])?(?P<number>{_NUMBER})
    (?: m\.? | met(?:er|re)s? | м
      | (?P<feet>ft\.?|feet|foot|['′’]) (?:(?P<inches>{_NUMBER})(?:["″”]|''|in)?)? )?
    """,
    re.VERBOSE,
)


def width_m(tags: Tags) -> float:
    """A waterway's mapped width; 0 where it has none that can be read."""
    width = _metres(tags.get("width", ""))
    return width if width < _WIDEST_M else 0.0


def height_m(tags: Tags) -> float:
    """Above the ground; NaN where it is not known. A wind turbine's is to the tip of its blades."""
    tip_m = _metres(tags.get("height:hub", "")) + _metres(tags.get("rotor:diameter", "")) / 2
    heights = (_metres(tags.get("height", "")), tip_m)
    return max((height for height in heights if 0 < height < _TALLEST_M), default=math.nan)


def _metres(text: str) -> float:
    """Of a range such as "8-12" or a list such as "8;12", the largest. NaN if any part cannot be read."""
    lengths = []
    for part in text.lower().split(";"):
        match = _LENGTH.fullmatch("".join(part.split()))
        if not match or re.search(r"[0-9]\s+[0-9]", part):
            return math.nan
        for number in filter(None, (match["lowest"], match["number"])):
            # In feet, the comma of 1,200 sets off thousands. Any other comma is a decimal mark.
            thousands = match["feet"] and re.fullmatch(r"[0-9],[0-9]{3}", number)
            value = float(number.replace(",", "" if thousands else "."))
            inches = float((match["inches"] or "0").replace(",", "."))
            lengths.append((value + inches / 12) * METRES_PER_FOOT if match["feet"] else value)
    return max(lengths)
