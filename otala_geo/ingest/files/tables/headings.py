"""What a heading says: its words, and the unit that it ends in."""

import re
import unicodedata
from typing import NamedTuple

WITH_UNIT = re.compile(r"(.{0,30}\d) ?([A-Za-z/]{1,8})")


class Unit(NamedTuple):
    """`name` is as in "the values are in litres", and `dimension` as in "it holds a volume"."""

    name: str
    dimension: str


MONEY = Unit("money", "a cost")
MONEY_WORDS = frozenset({"cost", "costs", "price", "fee", "fees", "usd", "eur"})
# By dimension: each unit, and the ways it is written once "per" and punctuation are taken out.
_SPELLINGS = {
    "a volume": {"litres": "l lt ltr litre litres liter liters", "gallons": "gal gals gallon gallons usg"},
    "a mass": {"kilograms": "kg kgs kilos kilograms", "pounds": "lb lbs pounds", "tonnes": "t tonnes tons"},
    "a length": {
        "metres": "m metre metres meter meters",
        "feet": "ft foot feet",
        "yards": "yd yards",
        "kilometres": "km",
        "miles": "mi miles",
        "nautical miles": "nm",
    },
    "a time": {
        "seconds": "s sec secs seconds",
        "minutes": "min mins minute minutes",
        "hours": "h hr hrs hour hours",
        "": "time",
    },
    "a speed": {"km/h": "kmh kph kmph kmhr", "mph": "mph", "knots": "kt kts kn knot knots", "m/s": "ms mps"},
    "a volume per hour": {
        "litres per hour": "lh lph lhr lhour litreshour litershour",
        "gallons per hour": "galh gph galhr galhour gallonshour",
    },
    "a mass per hour": {"kilograms per hour": "kgh kghr kghour", "pounds per hour": "lbh lbhr lbshr pph"},
    "an energy": {"kWh": "kwh", "Wh": "wh"},
    "a power": {"kW": "kw", "horsepower": "hp"},
    "a temperature": {"°C": "c degc celsius", "°F": "f degf fahrenheit"},
    "a volume per area": {
        "litres per hectare": "lha",
        "millilitres per hectare": "mlha",
        "gallons per acre": "galac galacre gpa",
        "quarts per acre": "qtac",
        "pints per acre": "ptac",
    },
    "a mass per area": {"kilograms per hectare": "kgha", "pounds per acre": "lbac lbacre"},
    "a density": {"kilograms per litre": "kgl", "kg/m3": "kgm3", "lb/ft3": "lbft3"},
    "a share": {"per cent": "pct percent"},
}
UNITS = {
    spelling: Unit(name, dimension)
    for dimension, units in _SPELLINGS.items()
    for name, spellings in units.items()
    for spelling in spellings.split()
}


def words_of(heading: object) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", str(heading)[:200]).casefold())


def key(heading: object) -> str:
    """A heading less its case, spaces and punctuation, so that "Hopper (L)" is "hopper_l"."""
    return "".join(words_of(heading))


def unit_of(heading: object) -> Unit | None:
    """The unit that a heading ends in, if any.

    >>> unit_of("Burn (gal/h)").name, unit_of("cost per hour").name, unit_of("swath")
    ('gallons per hour', 'money', None)
    """
    words = [word for word in words_of(heading) if word != "per"]
    if not MONEY_WORDS.isdisjoint(words):
        return MONEY
    return UNITS.get("".join(words[-2:])) or UNITS.get("".join(words[-1:]))


def without_unit(cell: object, heading: str) -> object:
    """A cell less a unit that its heading ends in: "680 L" under hopper_l is "680"."""
    if isinstance(cell, str) and (parts := WITH_UNIT.fullmatch(cell)):
        words = [word for word in words_of(heading) if word != "per"]
        if key(parts[2]) in ("".join(words[start:]) for start in range(1, len(words))):
            return parts[1]
    return cell
