"""Metric quantities as numbers and text in the reader's units."""

import math
import unicodedata
from datetime import datetime
from typing import NamedTuple

from otala_geo.domain.dry import is_dry
from otala_geo.domain.plan import Plan
from otala_geo.domain.units import (
    HECTARES_PER_ACRE,
    KG_PER_POUND,
    KM_PER_MILE,
    LITRES_PER_GALLON,
    METRES_PER_FOOT,
)


class Unit(NamedTuple):
    """`key` ends the name of a column that holds it; `size` is its worth in the plan's metric unit.

    `zero` is what it reads at 0 of that unit.
    """

    symbol: str
    key: str
    size: float
    zero: float = 0

    def of(self, metric: float) -> float:
        return metric / self.size + self.zero

    def text(self, metric: float) -> str:
        return f"{number(self.of(metric))} {self.symbol}"


class Units(NamedTuple):
    """`load` and `rate` are of the product, which is a liquid or dry."""

    area: Unit
    load: Unit
    fuel: Unit
    distance: Unit
    width: Unit
    rate: Unit
    speed: Unit
    temperature: Unit
    rain: Unit

    def near_or_far(self, km: float) -> str:
        """
        >>> METRIC.near_or_far(0.0113), METRIC.near_or_far(2.5)
        ('11 m', '2.5 km')
        """
        if self.distance.of(km) < 0.5:
            return f"{self.width.of(1000 * km):,.0f} {self.width.symbol}"
        return self.distance.text(km)


METRIC = Units(
    area=Unit("ha", "ha", 1),
    load=Unit("L", "l", 1),
    fuel=Unit("L", "l", 1),
    distance=Unit("km", "km", 1),
    width=Unit("m", "m", 1),
    rate=Unit("L/ha", "l_ha", 1),
    speed=Unit("km/h", "kmh", 1),
    temperature=Unit("°C", "c", 1),
    rain=Unit("mm", "mm", 1),
)
US = Units(
    area=Unit("ac", "ac", HECTARES_PER_ACRE),
    load=Unit("gal", "gal", LITRES_PER_GALLON),
    fuel=Unit("gal", "gal", LITRES_PER_GALLON),
    distance=Unit("mi", "mi", KM_PER_MILE),
    width=Unit("ft", "ft", METRES_PER_FOOT),
    rate=Unit("gal/ac", "gal_ac", LITRES_PER_GALLON / HECTARES_PER_ACRE),
    speed=Unit("mph", "mph", KM_PER_MILE),
    temperature=Unit("°F", "f", 5 / 9, zero=32),
    rain=Unit("in", "in", 1000 * METRES_PER_FOOT / 12),
)
KWH = Unit("kWh", "kwh", 1)
_DRY = {
    METRIC: METRIC._replace(load=Unit("kg", "kg", 1), rate=Unit("kg/ha", "kg_ha", 1)),
    US: US._replace(
        load=Unit("lb", "lb", KG_PER_POUND), rate=Unit("lb/ac", "lb_ac", KG_PER_POUND / HECTARES_PER_ACRE)
    ),
}


def units_of(plan: Plan, asked: str | None = None) -> Units:
    """The units asked for ("metric" or "us"), or else the plan's own."""
    return units_named(asked or plan.summary.get("units"), is_dry(plan))


def units_named(name: str | None, dry: bool = False) -> Units:
    units = US if name == "us" else METRIC
    return _DRY[units] if dry else units


def number(value: float) -> str:
    """Three significant digits or more, so that a drone's load reads as truly as an aeroplane's.

    >>> number(12345.6), number(31.26), number(20.0), number(0.04321)
    ('12,346', '31.3', '20', '0.0432')
    """
    decimals = min(max(2 - math.floor(math.log10(abs(value))), 0), 4) if value else 0
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def money(value: float, currency: str = "") -> str:
    """
    >>> money(1234.5), money(1234.5, "USD"), money(1234.5, "R$")
    ('1,234.50', '1,234.50 USD', 'R$1,234.50')
    """
    if currency and unicodedata.category(currency[-1]) == "Sc":
        return f"{currency}{value:,.2f}"
    return f"{value:,.2f} {currency}".rstrip()


def duration(minutes: float) -> str:
    """
    >>> duration(4.26), duration(59.7), duration(135)
    ('4.3 min', '1 h 00 min', '2 h 15 min')
    """
    hours, rest = divmod(round(minutes), 60)
    if hours:
        return f"{hours:,} h {rest:02d} min"
    return f"{round(minutes, 1):g} min" if minutes < 10 else f"{rest} min"


def zone_name(time: datetime) -> str:
    """CEST; or UTC-03, for a zone that is known only by its offset."""
    name = time.tzname() or ""
    return f"UTC{name}" if name.startswith(("+", "-")) else name


def counted(count: int, noun: str) -> str:
    plural = "" if count == 1 else "es" if noun.endswith("s") else "s"
    return f"{count:,} {noun}{plural}"
