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
from otala_geo.ingest.files.vector.layer import Features, Layer, Selection, check_count, dimensions_of
from otala_geo.ingest.findings import Findings, counted, listed, quoted
from otala_geo.ingest.jitter import without_jitter
from otala_geo.ingest.limits import MAX_VERTICES
from otala_geo.ingest.parcels.boundaries import may_hold_boundaries, with_closed_lines_filled
from otala_geo.ingest.parcels.obstacles import OBSTACLE, has_roles, roles_of
from otala_geo.ingest.parcels.own_files import check_layer_named, vetted
from otala_geo.ingest.shapes import Shapes
from otala_geo.settings import Settings


@dataclass(frozen=True)
class ParcelRecords:
    """One row per input record. Shapes are in longitude and latitude, and are not yet repaired.

    labels: the ids as the user wrote them, which may repeat; the record's number where there is none.
    ids: the labels made unique.
    roles: whether each is a field, an obstacle or a marker; see `obstacles.py`.
    obstacles: those records again, as each layer drew them.
    source_crs: of the first file.
    """

    attributes: pd.DataFrame
    shapes: Shapes
    damaged: NDArray[np.bool_]
    labels: list[str]
    ids: list[str]
    roles: NDArray[np.object_]
    obstacles: list[Features]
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
            own = []
            for part in _read_source(source, settings, findings):
                systems.append(_crs_of(part, settings, findings))
                own.append(_in_degrees(part, systems[-1], findings))
            _check_polygons(own, name_of(source, "parcels"))
            parts += own
        check_count(sum(map(len, parts)), "The job")
    if failures.faults:
        raise failures.error()
    if settings.where and all((roles_of(part.attributes) == OBSTACLE).all() for part in parts):
        raise InputError(f"--where {quoted(settings.where)} selects no parcel.")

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
    obstacles = [part.take(np.flatnonzero(roles_of(part.attributes) == OBSTACLE)) for part in parts]
    return ParcelRecords(
        attributes,
        shapes,
        damaged,
        labels,
        ids,
        roles_of(attributes),
        list(filter(len, obstacles)),
        systems[0],
    )


def _read_source(source: Any, settings: Settings, findings: Findings) -> list[Features]:
    """The layers chosen from one source."""
    origin = name_of(source, "parcels")
    with open_layers(source, "parcels", settings.encoding, findings) as layers:
        # Among several files, --layer is for those that have a choice.
        no_choice = len(layers) == 1 and (len(settings.parcels) > 1 or not isinstance(source, Path))
        wanted = None if no_choice else settings.layer
        check_layer_named(layers, wanted, origin)
        chosen = choose_layers(layers, 2, wanted, "layer", origin, findings, may_hold_boundaries)
        parts = [part for layer in chosen if len(part := _selected(layer, settings.where))]
        parts = [vetted(part, layers, findings) for part in parts]
    if not parts and settings.where:
        return []
    held = set[int]().union(*(dimensions_of(part.shapes) for part in parts))
    if not held and any(part.damaged.any() for part in parts):
        raise InputError(f"{origin} is damaged: none of its shapes can be read. Export it again.")
    if held <= {0}:
        raise wrong_kind(origin, held, 2)
    vertices = sum(shapely.get_num_coordinates(part.shapes).sum() for part in parts)
    if vertices > MAX_VERTICES:
        raise InputError(
            f"{origin} has {vertices:,} vertices; the limit is {MAX_VERTICES:,}. Simplify it, or select less."
        )
    return parts


def _selected(layer: Layer, where: str | None) -> Features:
    """The records that `where` selects. Obstacles are in the way of any of them, so they are always kept."""
    part = layer.read(Selection(where))
    if not (where and has_roles(part.attributes)):
        return part
    whole = layer.read(Selection())
    kept = np.isin(whole.numbers, part.numbers) | (roles_of(whole.attributes) == OBSTACLE)
    return whole.take(np.flatnonzero(kept))


def _check_polygons(parts: list[Features], origin: str) -> None:
    held = set[int]().union(*(dimensions_of(part.shapes) for part in parts))
    if 1 in held and 2 not in held:
        raise wrong_kind(origin, held, 2)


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
    vertices = shapely.get_num_coordinates(shapes)
    shapes, moved_m = without_jitter(shapes, WGS84)
    if (smoothed := moved_m > 0).any():
        left = shapely.get_num_coordinates(shapes[smoothed]).sum()
        findings.note(
            f"{part.origin}, record {listed(part.numbers[smoothed])}: GPS jitter was smoothed, from "
            f"{vertices[smoothed].sum():,} vertices to {left:,}. "
            f"No vertex lay more than {moved_m.max():.1f} m from the outline that is planned."
        )
    shapes, filled = with_closed_lines_filled(shapes)
    if filled.any():
        findings.note(
            f"{part.origin}, record {listed(part.numbers[filled])}: a closed line was taken as a field's "
            "boundary, so the ground inside it is a parcel."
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
