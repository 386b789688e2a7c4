"""Rate zones from a layer of polygons."""

import re
from functools import partial

import numpy as np
import pandas as pd
import shapely

from otala_geo.errors import InputError
from otala_geo.ingest.attributes import require_attribute
from otala_geo.ingest.crs.datum import note_datum_shift
from otala_geo.ingest.crs.surroundings import Surroundings
from otala_geo.ingest.crs.transform import resolve_crs
from otala_geo.ingest.files.paths import name_of
from otala_geo.ingest.files.tables.headings import key, unit_of
from otala_geo.ingest.files.tables.numbers import CellError, is_blank, parse_number
from otala_geo.ingest.files.tables.table import cells_of
from otala_geo.ingest.files.vector.formats import open_layers
from otala_geo.ingest.files.vector.layer import Features, Selection
from otala_geo.ingest.findings import Findings, listed, quoted, refuse_rows
from otala_geo.ingest.prescription import RateZones
from otala_geo.ingest.shapes import polygons_of, repaired
from otala_geo.settings import Settings

_RATE_NAME = re.compile("rate|^rx|dose|target|^tgt|prescr|menge|taxa")  # as farm software names it
_UNITS = {
    "litres per hectare": "l/ha",
    "gallons per acre": "gal/ac",
    "kilograms per hectare": "kg/ha",
    "pounds per acre": "lb/ac",
}


def read_polygons(settings: Settings, surroundings: Surroundings, findings: Findings) -> RateZones:
    origin = name_of(settings.prescription, "prescription")
    with open_layers(settings.prescription, "prescription", settings.encoding, findings) as layers:
        if len(areas := [layer for layer in layers if 2 in layer.dimensions()]) != 1:
            held = (
                f"several layers of polygons: {listed(own.name for own in areas)}" if areas else "no polygons"
            )
            raise InputError(
                f"{origin} has {held}. Save the rate zones as a file with one layer of polygons."
            )
        features = areas[0].read(Selection(window=partial(surroundings.bounds_in, margin_m=0)))
    shapes = repaired(polygons_of(features.shapes))
    if (bad := features.damaged | shapely.is_missing(shapes)).any():
        raise InputError(
            f"{origin}: record {listed(features.numbers[bad])} is no polygon. Mend or remove it."
        )
    points = shapely.get_coordinates(shapes)
    crs = resolve_crs(points, features.crs, settings.parcels_crs, "parcels_crs", origin, findings)
    note_datum_shift(crs, points, origin, findings)
    rates = _rates(features, _rate_column(features, settings, findings))
    if (blank := np.isnan(rates)).any():
        findings.note(f"{origin}: record {listed(features.numbers[blank])} has no rate, so is no rate zone.")
    return RateZones(origin, shapes[~blank], crs, rates[~blank])


def _rate_column(features: Features, settings: Settings, findings: Findings) -> pd.Series:
    attributes = features.attributes
    if settings.prescription_field is not None:
        column = require_attribute(attributes, settings.prescription_field, "prescription_field")
    elif len(likely := [name for name in attributes if _RATE_NAME.search(key(name))]) == 1:
        column = attributes[likely[0]]
    else:
        raise InputError(
            f"Cannot tell which attribute of {features.origin} is the rate. "
            "Name it with --prescription-field. "
            f"It has: {listed(map(quoted, attributes), 20) or 'none'}."
        )
    unit = unit_of(column.name)
    if unit and _UNITS.get(unit.name, settings.rate_unit) != settings.rate_unit:
        raise InputError(
            f"{features.origin}: {quoted(column.name)} seems to be in {unit.name}, but the job is in "
            f"{settings.rate_unit}. Give --rate-unit {_UNITS[unit.name]}, or rename the attribute."
        )
    findings.note(
        f"{features.origin}: its rates are those of {quoted(column.name)}, in {settings.rate_unit}."
    )
    return column


def _rates(features: Features, column: pd.Series) -> np.ndarray:
    rates, faults = np.full(len(column), np.nan), []
    for row, cell in enumerate(cells_of(column)):
        try:
            if not is_blank(cell):
                rates[row] = parse_number(cell)
        except CellError as error:
            faults.append(
                f"{features.origin}, record {features.numbers[row]}: "
                f"{column.name} is {quoted(cell)}, {error}."
            )
    refuse_rows(faults)
    return rates
