"""The parcels' attributes that options name, read with the parcel named in any fault."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from otala_geo.errors import InputError
from otala_geo.ingest.attributes import require_attribute
from otala_geo.ingest.files.tables.numbers import CellError, decimal_marks, is_blank, parse_number
from otala_geo.ingest.files.tables.table import cells_of
from otala_geo.ingest.findings import counted, listed, quoted
from otala_geo.ingest.parcels.records import ParcelRecords
from otala_geo.settings import Settings


@dataclass
class Fields:
    """Reads the attributes that the options name. Faults matter only on parcels that have ground."""

    records: ParcelRecords
    settings: Settings
    has_ground: NDArray[np.bool_]
    faults: list[str] = field(default_factory=list)

    def cells(self, option: str) -> list[Any]:
        """All None where the option is not set, or names no attribute."""
        if name := getattr(self.settings, option):
            try:
                return cells_of(require_attribute(self.records.attributes, name, option))
            except InputError as error:
                self.faults += error.faults
        return [None] * len(self.records.ids)

    def parse(self, option: str, cells: list[Any], parser: Callable[[Any], Any], default: Any) -> list[Any]:
        values = []
        for id_, cell, matters in zip(self.records.ids, cells, self.has_ground, strict=True):
            try:
                values.append(default if is_blank(cell) else parser(cell))
            except CellError as error:
                values.append(default)
                if matters:
                    text = f"Parcel {id_}: {getattr(self.settings, option)} is {quoted(cell)}, {error}"
                    self.faults.append(text if text[-1] in ".?" else text + ".")
        return values

    def numbers(self, option: str, check: Callable[[float], float], default: float) -> list[float]:
        cells = self.cells(option)
        marks = decimal_marks(cells)
        mark = marks.pop() if len(marks) == 1 else None

        def number(cell: Any) -> float:
            return check(parse_number(cell.removesuffix("°") if isinstance(cell, str) else cell, mark))

        return self.parse(option, cells, number, default)

    def named(self, chosen: ArrayLike) -> str:
        """The parcels of a mask, as "2 parcels (7, 12)"."""
        ids = [self.records.ids[row] for row in np.flatnonzero(chosen)]
        return f"{counted(len(ids), 'parcel')} ({listed(ids)})"
