"""Columns of wind, temperature, humidity and rain, whose unit stands in the heading or in the cells."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from otala_geo.domain.units import KM_PER_MILE, KMH_PER_KNOT, MM_PER_INCH
from otala_geo.ingest.files.tables.headings import key
from otala_geo.ingest.files.tables.numbers import CellError
from otala_geo.ingest.files.tables.table import Table
from otala_geo.ingest.files.tables.values import Quantity

WITH_UNIT = re.compile(r"(.{0,30}\d) ?([^\d.,]{1,12})")


class Scale(NamedTuple):
    """A unit. A value in it, less `zero` and times `factor`, is metric. The first spelling is ours."""

    name: str
    spellings: str
    factor: float = 1.0
    zero: float = 0.0


SPEED = (
    Scale("km/h", "kmh kph kmph kmhr km_per_h"),
    Scale("m/s", "ms mps m_per_s msec", 3.6),
    Scale("mph", "mph mih", KM_PER_MILE),
    Scale("knots", "kt kts kn knot knots", KMH_PER_KNOT),
)
TEMPERATURE = (Scale("°C", "c oc degc celsius"), Scale("°F", "f of degf fahrenheit", 5 / 9, 32))
PER_CENT = (Scale("%", "pct percent %"),)
DEGREES = (Scale("degrees", "deg degrees degree ° o"),)
DEPTH = (Scale("mm", "mm mmh"), Scale("inches", "in inch inches", MM_PER_INCH))


@dataclass(frozen=True)
class Measure(Quantity):
    """A number in any of `scales`. Its name ends in the first of them."""

    scales: tuple[Scale, ...] = ()

    def __post_init__(self) -> None:
        stem = self.name.rpartition("_")[0]
        headings = {f"{stem}_{s}": scale.factor for scale in self.scales for s in scale.spellings.split()}
        object.__setattr__(self, "units", headings)

    @cached_property
    def scale_by_spelling(self) -> dict[str, Scale]:
        return {key(spelling): scale for scale in self.scales for spelling in scale.spellings.split()}

    def value(self, table: Table, cell: object, factor: float) -> float:
        return self.metric(table, cell, next(scale for scale in self.scales if scale.factor == factor))

    def metric(self, table: Table, cell: object, scale: Scale | None) -> float:
        """`scale` is the heading's; None where only the cell can state one. Raises CellError."""
        parts = WITH_UNIT.fullmatch(cell) if isinstance(cell, str) else None
        if parts and (own := self.scale_by_spelling.get(key(parts[2]))):
            if scale not in (None, own):
                raise CellError(f"but the heading says {scale.name}. Make the two agree")
            cell, scale = parts[1], own
        elif parts and parts[2] == "°" and self.scales == TEMPERATURE:
            cell = parts[1]
        number = table.number(cell)
        if scale is None:
            raise CellError("with no unit. Put the unit in the heading")
        value = round((number - scale.zero) * scale.factor, 9)  # so that 86 °F is exactly 30 °C
        if not self.lowest <= value <= self.highest:
            lowest, highest = (limit / scale.factor + scale.zero for limit in (self.lowest, self.highest))
            hint = ". Is it in another unit?" if len(self.scales) > 1 and number > 0 else ""
            raise CellError(f"but must be from {lowest:.3g} to {highest:.4g} {scale.name}{hint}")
        return value
