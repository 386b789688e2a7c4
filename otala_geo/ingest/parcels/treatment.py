"""What each parcel's attributes ask for: its rate, product, heading and aircraft."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from otala_geo.domain.units import HECTARES_PER_ACRE, LITRES_PER_GALLON
from otala_geo.errors import InputError
from otala_geo.ingest.attributes import find_attribute, require_attribute
from otala_geo.ingest.files.tables.numbers import CellError, decimal_marks, is_blank, parse_number
from otala_geo.ingest.files.tables.table import as_text, cells_of
from otala_geo.ingest.findings import Findings, counted, listed, quoted, refuse_rows
from otala_geo.ingest.fleet import split_ids
from otala_geo.ingest.limits import MAX_RATE_L_HA
from otala_geo.ingest.parcels.records import ParcelRecords
from otala_geo.ingest.parcels.unused import likely_attributes, note_unused_attributes
from otala_geo.settings import Settings

L_HA_PER_UNIT = {"l/ha": 1.0, "gal/ac": LITRES_PER_GALLON / HECTARES_PER_ACRE}


@dataclass
class _Fields:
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


def read_treatment(
    records: ParcelRecords,
    has_ground: NDArray[np.bool_],
    aircraft_ids: Collection[str] | None,
    settings: Settings,
    findings: Findings,
) -> pd.DataFrame:
    """parcel_id, rate_l_ha, product, heading_deg and aircraft. `aircraft_ids` is None if the fleet failed."""
    fields = _Fields(records, settings, has_ground)

    def allowed(cell: Any) -> tuple[str, ...]:
        text = " ".join(map(as_text, cell)) if isinstance(cell, list | tuple | np.ndarray) else as_text(cell)
        return () if aircraft_ids is None else split_ids(text, aircraft_ids)

    frame = pd.DataFrame(
        {
            "parcel_id": records.ids,
            "rate_l_ha": _rates(fields, findings),
            "product": _products(fields, findings),
            "heading_deg": fields.numbers("heading_field", _heading, math.nan),
            "aircraft": pd.Series(
                fields.parse("aircraft_field", fields.cells("aircraft_field"), allowed, ())
            ),
            "units": pd.Series([()] * len(records.ids)),
            **dict.fromkeys(["earliest", "latest"], pd.to_datetime([None] * len(records.ids), utc=True)),
        }
    )
    refuse_rows(fields.faults)
    note_unused_attributes(records.attributes, settings, findings)
    return frame


def has_rate_zero(attributes: pd.DataFrame, settings: Settings) -> NDArray[np.bool_]:
    """Which parcels ask for no spray. A rate that cannot be read is left for `read_treatment` to refuse."""
    name = settings.rate_field and find_attribute(attributes, settings.rate_field)

    def is_zero(cell: Any) -> bool:
        try:
            return (settings.rate if is_blank(cell) else parse_number(cell)) == 0
        except CellError:
            return False

    cells = cells_of(attributes[name]) if name else [None] * len(attributes)
    return np.array([is_zero(cell) for cell in cells], dtype=bool)


def _rates(fields: _Fields, findings: Findings) -> NDArray[np.float64]:
    settings = fields.settings
    factor = L_HA_PER_UNIT[settings.rate_unit]
    highest = f"{MAX_RATE_L_HA / factor:,.0f} {settings.rate_unit}"

    def checked(rate: float) -> float:
        if not 0 <= rate * factor <= MAX_RATE_L_HA:
            raise CellError(f"but a rate must be from 0 to {highest}")
        return rate

    rates = np.array(fields.numbers("rate_field", checked, math.nan))
    lacking = [fields.records.ids[row] for row in np.flatnonzero(np.isnan(rates) & fields.has_ground)]
    if settings.rate and settings.rate * factor > MAX_RATE_L_HA:
        fields.faults.append(
            f"--rate {settings.rate:g} is past the limit of {highest}. Is it in another unit?"
        )
    elif settings.rate is None and settings.rate_field is None:
        likely = likely_attributes(fields.records.attributes, "rate_field", settings)
        hint = f" The parcels have {listed(map(quoted, likely))}." if likely else ""
        fields.faults.append(f"No rate is given. Give --rate, or name an attribute with --rate-field.{hint}")
    elif lacking and settings.rate_field and not fields.faults:
        lack = f"{settings.rate_field} is empty for {counted(len(lacking), 'parcel')} ({listed(lacking)})"
        if settings.rate is None:
            fields.faults.append(
                f"{lack}. Fill it in, or give --rate for such parcels. A rate of 0 skips them."
            )
        else:
            findings.note(
                f"{lack}; " + ("--rate was used there." if settings.rate else "--rate 0 skips them.")
            )
    return np.where(np.isnan(rates), settings.rate or 0.0, rates) * factor


def _products(fields: _Fields, findings: Findings) -> list[str]:
    products = [as_text(cell) for cell in fields.cells("product_field")]
    names = sorted(set(products))
    if len(names) > 1 and (count := int((fields.has_ground & (np.array(products) == "")).sum())):
        findings.note(f"No product is named for {counted(count, 'parcel')}, loaded apart from all others.")
    folded = pd.Series(names).str.casefold()
    if alike := [name for name, repeats in zip(names, folded.duplicated(keep=False), strict=True) if repeats]:
        findings.note(f"Products that differ only by case are loaded apart: {listed(alike)}.")
    return products


def _heading(degrees: float) -> float:
    if abs(degrees) > 360:
        raise CellError("but a heading is from 0 to 360 degrees. Leave it empty for a free one")
    return degrees % 360
