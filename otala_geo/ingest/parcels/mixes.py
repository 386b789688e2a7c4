"""Each parcel's product and rate, and the labels of those products."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from otala_geo.domain.arrays import Floats
from otala_geo.domain.label import Label
from otala_geo.domain.units import L_HA_PER_UNIT
from otala_geo.ingest.attributes import find_attribute
from otala_geo.ingest.files.tables.headings import unit_of
from otala_geo.ingest.files.tables.numbers import CellError, is_blank, parse_number
from otala_geo.ingest.files.tables.table import as_text, cells_of
from otala_geo.ingest.findings import Findings, counted, listed, quoted
from otala_geo.ingest.limits import MAX_RATE_L_HA
from otala_geo.ingest.parcels.fields import Fields
from otala_geo.ingest.parcels.own_files import PLANNED_PRODUCT
from otala_geo.ingest.parcels.unused import likely_attributes
from otala_geo.ingest.products import FOR_A_LIQUID, FOR_DRY_PRODUCT, Product, Products, read_products
from otala_geo.settings import Settings, did_you_mean

MAX_MISSING_NAMED = 20


class Mixes(NamedTuple):
    products: list[str]
    rates_l_ha: Floats
    labels: dict[str, Label]


def read_mixes(fields: Fields, table: Products | None, findings: Findings) -> Mixes:
    """A parcel's own rate wins over its product's, and that wins over --rate. Faults go to `fields`.

    `table` is None where none is given, or where it could not be read.
    """
    own_l_ha = _own_rates(fields)
    _check_sort_of_rate_field(fields, findings)
    names = _product_names(fields, findings)
    found: dict[str, Product] = {}
    if table is not None:
        wanted = fields.has_ground & (own_l_ha != 0)
        if len(table.by_name) == 1 and not (wanted & (names != "")).any():
            names[:] = next(iter(table.by_name))
        found = _look_up(fields, names, wanted, table)
        fields.faults += [product.misfit for product in found.values() if product.misfit]
    listed_l_ha = np.array([found[name].rate_l_ha if name in found else math.nan for name in names])
    rates_l_ha = np.where(np.isnan(own_l_ha), listed_l_ha, own_l_ha)
    prescribed = (
        fields.settings.prescription is not None
    )  # a parcel with no rate then keeps NaN, for that to fill
    if not prescribed and (table is not None or fields.settings.products is None):
        _check_rates_are_given(fields, np.isnan(rates_l_ha) & fields.has_ground, table, findings)
    if (
        table
        and fields.settings.rate
        and (rows := np.isnan(own_l_ha) & (listed_l_ha >= 0) & fields.has_ground).any()
    ):
        findings.note(
            f"{counted(int(rows.sum()), 'parcel')} took the rate in {table.origin}, and not --rate."
        )
    fallback_l_ha = (fields.settings.rate or (math.nan if prescribed else 0.0)) * L_HA_PER_UNIT[
        fields.settings.rate_unit
    ]
    rates_l_ha = np.nan_to_num(rates_l_ha, nan=fallback_l_ha)
    sprayed = fields.has_ground & (rates_l_ha != 0)
    labels = {name: replace(found[name].label, product=name) for name in sorted({*names[sprayed]} & {*found})}
    for name, label in () if fields.settings.is_dry else labels.items():
        if (thin := sprayed & (names == name) & (rates_l_ha < label.concentrate_l_ha * (1 - 1e-9))).any():
            fields.faults.append(
                f"{quoted(name)} has {label.concentrate_l_ha:g} L/ha of concentrate, which is more than the "
                f"rate of {fields.named(thin)}. The rate is that of the whole mix: "
                "check both, and their units."
            )
    return Mixes(list(names), rates_l_ha, labels)


def has_rate_zero(attributes: pd.DataFrame, settings: Settings) -> NDArray[np.bool_]:
    """Which parcels ask for no spray. What cannot be read is left for `read_mixes` to refuse."""
    findings = Findings()
    table = None if settings.products is None else findings.attempt(read_products, settings, findings)

    def cells(name: str | None) -> list[Any]:
        found = name and find_attribute(attributes, name)
        return cells_of(attributes[found]) if found else [None] * len(attributes)

    names = [as_text(cell) for cell in cells(settings.product_field)]
    if table and len(table.by_name) == 1 and not any(names):
        names = list(table.by_name) * len(names)
    listed_l_ha = {name: product.rate_l_ha for name in set(names) if table and (product := table.find(name))}

    def is_zero(cell: Any, name: str) -> bool:
        if is_blank(cell):
            rate = listed_l_ha.get(name, math.nan)
            return (settings.rate if math.isnan(rate) else rate) == 0
        try:
            return parse_number(cell) == 0
        except CellError:
            return False

    return np.array(list(map(is_zero, cells(settings.rate_field), names)), dtype=bool)


def _own_rates(fields: Fields) -> Floats:
    settings = fields.settings
    factor = L_HA_PER_UNIT[settings.rate_unit]
    highest = f"{MAX_RATE_L_HA / factor:,.0f} {settings.rate_unit}"

    def checked(rate: float) -> float:
        if not 0 <= rate * factor <= MAX_RATE_L_HA:
            raise CellError(f"but a rate must be from 0 to {highest}")
        return rate

    rates = np.array(fields.numbers("rate_field", checked, math.nan))
    if settings.rate and settings.rate * factor > MAX_RATE_L_HA:
        fields.faults.append(
            f"--rate {settings.rate:g} is past the limit of {highest}. Is it in another unit?"
        )
    return rates * factor


def _check_sort_of_rate_field(fields: Fields, findings: Findings) -> None:
    """An attribute whose name ends in a unit of the other sort, liquid or dry, than the job's."""
    settings = fields.settings
    unit = unit_of(settings.rate_field or "")
    if unit and unit.dimension == ("a volume per area" if settings.is_dry else "a mass per area"):
        mismatch = f"--rate-field {settings.rate_field} seems to be in {unit.name}, but"
        if settings.is_dry:
            fields.faults.append(f"{mismatch} the job is in {settings.rate_unit}. {FOR_A_LIQUID}")
        else:  # release 1 planned this
            findings.note(f"{mismatch} was read in {settings.rate_unit}. {FOR_DRY_PRODUCT}")


def _check_rates_are_given(
    fields: Fields, lacking: NDArray[np.bool_], table: Products | None, findings: Findings
) -> None:
    settings = fields.settings
    if table and (fields.faults or not lacking.any()):
        return
    if settings.rate is None and settings.rate_field is None:
        likely = likely_attributes(fields.records.attributes, "rate_field", settings)
        hint = f" The parcels have {listed(map(quoted, likely))}." if likely else ""
        which = f" for {fields.named(lacking)}" if table else ""
        fill = f"fill in the rate in {table.origin}, " if table else ""
        fields.faults.append(
            f"No rate is given{which}. Give --rate, {fill}or name an attribute with --rate-field.{hint}"
        )
    elif lacking.any() and settings.rate_field and not fields.faults:
        lack = f"{settings.rate_field} is empty for {fields.named(lacking)}"
        lack += f", and {table.origin} has no rate for them" if table else ""
        if settings.rate is None:
            fields.faults.append(
                f"{lack}. Fill it in, or give --rate for such parcels. A rate of 0 skips them."
            )
        else:
            findings.note(
                f"{lack}; " + ("--rate was used there." if settings.rate else "--rate 0 skips them.")
            )


def _product_names(fields: Fields, findings: Findings) -> NDArray[np.object_]:
    cells, attributes = fields.cells("product_field"), fields.records.attributes
    if fields.settings.product_field is None and PLANNED_PRODUCT in attributes:
        cells = cells_of(attributes[PLANNED_PRODUCT])
    products = np.array([as_text(cell) for cell in cells], dtype=object)
    names = sorted(set(products))
    unnamed = int((fields.has_ground & (products == "")).sum())
    if len(names) > 1 and unnamed and fields.settings.products is None:
        findings.note(f"No product is named for {counted(unnamed, 'parcel')}, loaded apart from all others.")
    folded = pd.Series(names).str.casefold()
    if alike := [name for name, repeats in zip(names, folded.duplicated(keep=False), strict=True) if repeats]:
        findings.note(f"Products that differ only by case are loaded apart: {listed(alike)}.")
    return products


def _look_up(
    fields: Fields, names: NDArray[np.object_], wanted: NDArray[np.bool_], table: Products
) -> dict[str, Product]:
    """A parcel with no label would be sprayed with no limits, so that is a fault."""
    settings = fields.settings
    found, missing = {}, []
    for name in dict.fromkeys(names[wanted]):
        if product := table.find(name):
            found[name] = product
        elif name or settings.rate != 0 or not settings.product_field:  # --rate 0 skips those with no product
            missing.append(name)
        if len(missing) == MAX_MISSING_NAMED:
            break
    for name in missing:
        parcels = fields.named(wanted & (names == name))
        if name:
            hint = did_you_mean(name, table.by_name) or f" It has: {listed(table.by_name)}."
            fault = f"{table.origin} has no row for {quoted(name)}, the product of {parcels}. Add one.{hint}"
        elif settings.product_field:
            fault = (
                f"{settings.product_field} is empty for {parcels}. Name a product of {table.origin} there."
            )
        else:
            fault = (
                f"{table.origin} lists {len(table.by_name)} products, but the parcels name none. "
                "Give --product-field, or keep only one row."
            )
        fields.faults.append(fault)
    return found
