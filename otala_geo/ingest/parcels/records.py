"""The user's parcels as read: every file's records in one table, each with an id."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely
from numpy.typing import NDArray

from otala_geo.errors import InputError
from otala_geo.ingest.attributes import distinct, find_attribute, require_attribute, stack
from otala_geo.ingest.crs.datum import note_datum_shift
from otala_geo.ingest.crs.transform import WGS84, move_shapes, resolve_crs
from otala_geo.ingest.files.paths import name_of
from otala_geo.ingest.files.tables.table import as_text, cells_of
from otala_geo.ingest.files.vector.choice import choose_layers, wrong_kind
from otala_geo.ingest.files.vector.formats import open_layers
from otala_geo.ingest.files.vector.layer import Features, Selection, check_count, dimensions_of
from otala_geo.ingest.findings import Findings, counted, listed, quoted
from otala_geo.ingest.limits import MAX_VERTICES
from otala_geo.ingest.shapes import Shapes
from otala_geo.settings import Settings


@dataclass(frozen=True)
class ParcelRecords:
    """One row per input record. Shapes are in longitude and latitude, and are not yet repaired.

    labels: the ids as the user wrote them, which may repeat; the record's number where there is none.
    ids: the labels made unique.
    source_crs: of the first file.
    """

    attributes: pd.DataFrame
    shapes: Shapes
    damaged: NDArray[np.bool_]
    labels: list[str]
    ids: list[str]
    source_crs: pyproj.CRS


def read_parcel_frame(settings: Settings) -> gpd.GeoDataFrame:
    """The selected parcels with the user's attributes, unrepaired, in longitude and latitude.

    Any of its rows plan as they would in the file: where the parcels have no ids, a `parcel_id`
    column keeps their numbers. What was noticed on reading is in `attrs["notes"]`.
    """
    findings = Findings()
    records = read_parcel_records(settings, findings)
    attributes = records.attributes.rename(columns={"geometry": "user_geometry"})
    if not settings.id_field and _id_attribute(attributes) in (None, find_attribute(attributes, "name")):
        attributes = attributes.assign(parcel_id=records.ids)
    frame = gpd.GeoDataFrame(attributes, geometry=records.shapes, crs=WGS84)
    frame.attrs["notes"] = list(findings.notes)
    return frame


def read_parcel_records(settings: Settings, findings: Findings) -> ParcelRecords:
    parts: list[Features] = []
    systems: list[pyproj.CRS] = []
    failures = Findings()
    for source in settings.parcels:
        with failures.gathering():
            for part in _read_source(source, settings, findings):
                systems.append(_crs_of(part, settings, findings))
                parts.append(part)
        check_count(sum(map(len, parts)), "The job")
    if failures.faults:
        raise failures.error()
    if not parts:
        raise InputError(f"--where {quoted(settings.where)} selects no parcel.")

    parts = [_in_degrees(part, crs, findings) for part, crs in zip(parts, systems, strict=True)]
    shapes = np.concatenate([part.shapes for part in parts])
    damaged = np.concatenate([part.damaged for part in parts])
    attributes = stack([part.attributes for part in parts])
    numbers = np.concatenate([part.numbers for part in parts])
    if len(parts) > 1 and len(np.unique(numbers)) < len(numbers):
        numbers = np.arange(1, len(numbers) + 1)
    labels = _labels(attributes, numbers, settings.id_field, findings)
    ids = distinct(labels, "-")
    if renamed := [id_ for id_, label in zip(ids, labels, strict=True) if id_ != label]:
        findings.note(f"Repeated parcel ids were numbered to tell them apart: {listed(renamed)}.")
    return ParcelRecords(attributes, shapes, damaged, labels, ids, systems[0])


def _read_source(source: Any, settings: Settings, findings: Findings) -> list[Features]:
    """The layers chosen from one source."""
    origin = name_of(source, "parcels")
    with open_layers(source, "parcels", settings.encoding, findings) as layers:
        # Among several files, --layer is for those that have a choice.
        no_choice = len(layers) == 1 and (len(settings.parcels) > 1 or not isinstance(source, Path))
        chosen = choose_layers(layers, 2, None if no_choice else settings.layer, "layer", origin)
        parts = [part for layer in chosen if len(part := layer.read(Selection(settings.where)))]
    if not parts and settings.where:
        return []
    held = set[int]().union(*(dimensions_of(part.shapes) for part in parts))
    if not held and any(part.damaged.any() for part in parts):
        raise InputError(f"{origin} is damaged: none of its shapes can be read. Export it again.")
    if 2 not in held:
        raise wrong_kind(origin, held, 2)
    vertices = sum(shapely.get_num_coordinates(part.shapes).sum() for part in parts)
    if vertices > MAX_VERTICES:
        raise InputError(
            f"{origin} has {vertices:,} vertices; the limit is {MAX_VERTICES:,}. Simplify it, or select less."
        )
    return parts


def _crs_of(part: Features, settings: Settings, findings: Findings) -> pyproj.CRS:
    corners = shapely.get_coordinates(part.shapes)
    crs = resolve_crs(corners, part.crs, settings.parcels_crs, "parcels_crs", part.origin, findings)
    note_datum_shift(crs, corners, part.origin, findings)
    return crs


def _in_degrees(part: Features, crs: pyproj.CRS, findings: Findings) -> Features:
    shapes = move_shapes(part.shapes, crs, WGS84)
    damaged = part.damaged | (shapely.is_missing(shapes) & ~shapely.is_missing(part.shapes))
    if damaged.any():
        findings.note(
            f"{part.origin}: a damaged shape is NOT planned, in {counted(damaged.sum(), 'record')}: "
            f"{listed(part.numbers[damaged], 30)}."
        )
    return replace(part, shapes=shapes, crs=WGS84, damaged=damaged)


def _id_attribute(attributes: pd.DataFrame) -> str | None:
    for name in ("parcel_id", "id", "osm_id", "name"):
        found = find_attribute(attributes, name)
        if found is None:
            continue
        texts = [as_text(cell) for cell in cells_of(attributes[found])]
        # Names serve only if they tell the parcels apart. ArcGIS starts every shapefile with an Id of zeros.
        kinds = len(set(texts) - {""})
        if kinds == len(texts) or (name != "name" and kinds and set(texts) != {"0"}):
            return found
    return None


def _labels(
    attributes: pd.DataFrame, numbers: NDArray[Any], id_field: str | None, findings: Findings
) -> list[str]:
    name = id_field or _id_attribute(attributes)
    if name is None or (name.lower() == "fid" and find_attribute(attributes, name) is None):
        return [str(number) for number in numbers]
    labels = [as_text(cell) for cell in cells_of(require_attribute(attributes, name, "id_field"))]
    if missing := [number for number, label in zip(numbers, labels, strict=True) if not label]:
        findings.note(
            f"Parcels with no {name} are named by their record: {listed(f'record-{n}' for n in missing)}."
        )
    return [label or f"record-{number}" for number, label in zip(numbers, labels, strict=True)]
