"""Columns that read their own cells: numbers, words from a list, and yes or no."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from otala_geo.domain.units import KG_PER_POUND, KM_PER_MILE, KMH_PER_KNOT, LITRES_PER_GALLON, METRES_PER_FOOT
from otala_geo.ingest.files.tables.columns import Column
from otala_geo.ingest.files.tables.headings import key
from otala_geo.ingest.files.tables.numbers import CellError
from otala_geo.ingest.files.tables.sheets import Row
from otala_geo.ingest.files.tables.table import Table, as_text

# The ending of a metric column's name, and its US twins' endings with their factors to it.
US_TWINS = {
    "_l": {"_gal": LITRES_PER_GALLON},
    "_l_per_h": {"_gal_per_h": LITRES_PER_GALLON, "_gph": LITRES_PER_GALLON},
    "_kg": {"_lb": KG_PER_POUND, "_lbs": KG_PER_POUND},
    "_m": {"_ft": METRES_PER_FOOT},
    "_kmh": {"_mph": KM_PER_MILE, "_kt": KMH_PER_KNOT},
}
YES = ("yes", "y", "true", "1", "x")
NO = ("no", "n", "false", "0")


@dataclass(frozen=True)
class Quantity(Column):
    """A number, whose US twins follow from its name. Its range catches a value in the wrong unit."""

    lowest: float = 0
    highest: float = 1e12
    whole: bool = False

    def __post_init__(self) -> None:
        twins = {
            self.name.removesuffix(ending) + twin: factor
            for ending, factors in US_TWINS.items()
            if self.name.endswith(ending)
            for twin, factor in factors.items()
        }
        object.__setattr__(self, "units", {**twins, **self.units})

    def value(self, table: Table, cell: object, factor: float) -> float:
        value = table.number(cell) * factor
        if self.lowest >= 0 and (value < 0 or (value == 0 and self.lowest)):
            rule = "more than 0" if self.lowest else "0 or more"
            unlimited = ". Leave it empty for no limit" if self.name.startswith("max_") else ""
            raise CellError(f"but must be {rule}{unlimited}")
        if self.whole and not value.is_integer():
            raise CellError("but must be a whole number")
        if not self.lowest <= value <= self.highest:
            lowest, highest = self.lowest / factor, self.highest / factor
            raise CellError(f"but must be from {lowest:.3g} to {highest:,.0f}. Is it in another unit?")
        return int(value) if self.whole else value


@dataclass(frozen=True)
class Choice(Column):
    """One of `words`, in any case. `aliases` gives other ways to write some of them."""

    words: tuple[str, ...] = ()
    aliases: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def value(self, table: Table, cell: object, factor: float) -> str:
        for word in self.words:
            if key(cell) in map(key, (word, *self.aliases.get(word, ()))):
                return word
        raise CellError(f"but must be {', '.join(self.words[:-1])} or {self.words[-1]}")


@dataclass(frozen=True)
class YesNo(Column):
    """`yes` and `no` are the words that mean each."""

    yes: tuple[str, ...] = YES
    no: tuple[str, ...] = NO

    def value(self, table: Table, cell: object, factor: float) -> bool:
        word = as_text(cell).lower()
        if word not in self.yes + self.no:
            raise CellError("but must be yes or no")
        return word in self.yes


ValueColumn = Quantity | Choice | YesNo


def added_later(*columns: ValueColumn) -> tuple[ValueColumn, ...]:
    """Optional columns that a released table gains. A table that planned before must still plan."""
    return tuple(replace(column, lenient=True) for column in columns)


def read_values(table: Table, row: Row, columns: Iterable[ValueColumn]) -> dict[str, Any]:
    """The row's values by column name, in metric units. Empty cells and bad ones are left out."""
    values = {
        column.name: table.parse(row, column.name, partial(column.value, table))
        for column in columns
        if column.required or table.is_filled(row, column.name)
    }
    return {name: value for name, value in values.items() if value is not None}
