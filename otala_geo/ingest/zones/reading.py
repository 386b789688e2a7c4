"""The user's no-spray and no-fly files, and the obstacles in a parcel file, to zones."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.domain.aircraft import Aircraft
from otala_geo.errors import InputError
from otala_geo.ingest.airfields.reach import reach_km
from otala_geo.ingest.crs.datum import note_datum_shift
from otala_geo.ingest.crs.positions import POSITION_COLUMNS, read_positions
from otala_geo.ingest.crs.surroundings import Surroundings
from otala_geo.ingest.crs.transform import WGS84, move_shapes, place_text, resolve_crs
from otala_geo.ingest.files.paths import name_of
from otala_geo.ingest.files.tables.headings import key
from otala_geo.ingest.files.tables.table import frame_table, read_table
from otala_geo.ingest.files.vector.choice import is_osm_output, named_layers
from otala_geo.ingest.files.vector.formats import is_table, open_layers
from otala_geo.ingest.files.vector.layer import Features, Selection, rows_where
from otala_geo.ingest.findings import Findings, listed, quoted
from otala_geo.ingest.parcels.obstacles import OBSTACLE
from otala_geo.ingest.parcels.records import ParcelRecords
from otala_geo.ingest.shapes import first_corners, polygons_of, repaired
from otala_geo.ingest.zones.ceilings import ceiling_columns, layer_ceilings_m, table_ceilings_m
from otala_geo.ingest.zones.placing import Drawn, Job, ZoneKind, place
from otala_geo.ingest.zones.widths import (
    BUFFER_COLUMNS,
    LENIENT_COLUMNS,
    kinds_of,
    option_widths_m,
    own_widths_m,
)
from otala_geo.settings import MAX_BUFFER_M, Settings, flag

SPRAY_MARGIN_M = 2000  # no swath strays further from the parcels


def read_zones(
    settings: Settings,
    records: ParcelRecords | None,
    job: Job | None,
    fleet: Sequence[Aircraft],
    findings: Findings,
) -> list[gpd.GeoDataFrame]:
    """Faults go to `findings`. With no job (the parcels failed) or no fleet, the files are only checked."""
    kinds = kinds_of(fleet)
    if not fleet:
        job = None
    no_spray = ZoneKind("no_spray", option_widths_m(settings, "no_spray_buffer", kinds), SPRAY_MARGIN_M)
    no_fly = ZoneKind("no_fly", option_widths_m(settings, "no_fly_buffer", kinds), 1000 * reach_km(fleet))
    obstacles = records.obstacles if records else []
    frames = []
    for kind in (no_spray, no_fly):
        sources = getattr(settings, kind.name)
        if any(kind.default_buffers_m.values()) and not sources and not (kind is no_fly and obstacles):
            option = flag(kind.name)
            findings.note(f"{option}-buffer had no effect: it is for {option} files, and none is given.")
        with findings.gathering():
            frames += _read_files(sources, kind, job, settings, findings)
    if job:
        frames += [_place_obstacles(features, no_fly, job, findings) for features in obstacles]
    return frames


def _read_files(
    sources: Sequence[Any], kind: ZoneKind, job: Job | None, settings: Settings, findings: Findings
) -> list[gpd.GeoDataFrame]:
    option = f"{kind.name}_where"
    window = partial(job.surroundings.bounds_in, margin_m=kind.margin_m + MAX_BUFFER_M) if job else None
    selection = Selection(getattr(settings, option), window, option)
    frames, unselected = [], []
    for source in sources:
        with findings.gathering():
            origin = name_of(source, kind.name)
            if is_table(source):
                layers = [_from_table(source, kind, selection, settings, findings)]
            else:
                read = _read_layers(source, kind, selection, settings, findings)
                layers = [_from_layer(features, kind, settings, findings) for features in read]
            if selection.where and not any(len(drawn.shapes) for drawn in layers):
                unselected.append(origin)
            elif job:
                shared = _is_among(source, settings.parcels)
                placed = [place(drawn, kind, job, findings, among_parcels=shared) for drawn in layers]
                if not any(map(len, placed)):
                    _explain_absence(layers, origin, job.surroundings, findings)
                frames += placed
    if unselected:
        text = f"{flag(option)} {quoted(selection.where)} selects no feature of {listed(unselected)}."
        if len(unselected) == len(sources):
            raise InputError(f"{text} Check the spelling and the case of its values.")
        findings.note(text)
    return frames


def _place_obstacles(features: Features, kind: ZoneKind, job: Job, findings: Findings) -> gpd.GeoDataFrame:
    """The obstacles that a parcel file marks. The file plans with no zone option, so nothing is a fault."""
    buffers_m = _layer_buffers(features, kind, findings, lenient=True)
    usable = ~shapely.is_missing(repaired(polygons_of(features.shapes))) | (
        (buffers_m.min(axis=1).to_numpy() > 0) & ~shapely.is_missing(features.shapes)
    )
    for rows, text in (
        (usable, "so kept as a no-fly zone and not sprayed. --no-fly-buffer adds room round it"),
        (~usable, "but it covers no ground, so it is NOT avoided. For a point or line, give --no-fly-buffer"),
    ):
        if rows.any():
            findings.note(
                f"{features.origin}, record {listed(features.numbers[rows])}: marked {OBSTACLE}, {text}."
            )
    origin = f"{OBSTACLE} in {features.origin}"
    drawn = Drawn(
        origin,
        features.shapes[usable],
        WGS84,
        features.numbers[usable],
        buffers_m[usable],
        np.full(usable.sum(), np.nan),
    )
    return place(drawn, kind, job, findings, among_parcels=True)


def _from_table(
    source: Any, kind: ZoneKind, selection: Selection, settings: Settings, findings: Findings
) -> Drawn:
    table = read_table(
        source,
        kind.name,
        (*BUFFER_COLUMNS, *POSITION_COLUMNS, *ceiling_columns(kind)),
        settings.encoding,
        findings,
    )
    if selection.where:
        rows = rows_where(table.as_frame(), selection, table.name)
        table = replace(table, rows=[table.rows[row] for row in rows])
    points, crs = read_positions(table, settings.parcels_crs, "parcels_crs")
    buffers_m = own_widths_m(table, kind.default_buffers_m)
    numbers = np.array([number for number, _ in table.rows], dtype=np.int64)
    return Drawn(table.name, shapely.points(points), crs, numbers, buffers_m, table_ceilings_m(table))


def _from_layer(features: Features, kind: ZoneKind, settings: Settings, findings: Findings) -> Drawn:
    origin, shapes = features.origin, features.shapes
    points = shapely.get_coordinates(shapes)
    crs = resolve_crs(points, features.crs, settings.parcels_crs, "parcels_crs", origin, findings)
    note_datum_shift(crs, points, origin, findings)
    if features.crs is None and len(points):
        findings.note(f"{origin} states no CRS, and was read in that of --parcels-crs.")
    off_map = shapely.is_missing(move_shapes(shapes, crs, WGS84)) & ~shapely.is_missing(shapes)
    if (damaged := features.damaged | off_map).any():
        raise InputError(
            f"{origin}: the shape of record {listed(features.numbers[damaged], 30)} is damaged. "
            "A zone is never left out: mend or remove it."
        )
    if (blank := shapely.get_num_coordinates(shapes) == 0).any():
        findings.note(f"{origin}: record {listed(features.numbers[blank])} has no shape, so is no zone.")
    return Drawn(
        origin,
        shapes,
        crs,
        features.numbers,
        _layer_buffers(features, kind, findings),
        layer_ceilings_m(features, kind, findings),
    )


def _layer_buffers(
    features: Features, kind: ZoneKind, findings: Findings, *, lenient: bool = False
) -> pd.DataFrame:
    candidates = features.attributes.loc[:, ["buf" in key(name) for name in features.attributes.columns]]
    columns = LENIENT_COLUMNS if lenient else BUFFER_COLUMNS
    table = frame_table(candidates, features.numbers.tolist(), features.origin, columns, findings)
    return own_widths_m(table, kind.default_buffers_m, lenient=lenient)


def _read_layers(
    source: Any, kind: ZoneKind, selection: Selection, settings: Settings, findings: Findings
) -> list[Features]:
    """Every layer, unless the user named some: a zone too many is safer than one too few."""
    origin, option = name_of(source, kind.name), f"{kind.name}_layer"
    wanted = getattr(settings, option)
    with open_layers(source, kind.name, settings.encoding, findings) as layers:
        names = listed((layer.name for layer in layers), 30)
        if wanted and (len(layers) > 1 or len(getattr(settings, kind.name)) == 1):
            layers = named_layers(layers, wanted, option, origin)
        elif is_osm_output(layers):
            raise InputError(
                f"{origin} was made by `otala osm`. Give it as --osm, or choose with {flag(option)}: {names}."
            )
        elif len(layers) > 1 and not selection.where and _has_other_use(source, kind, settings):
            raise InputError(
                f"{origin} holds more than these zones. Choose their layer with {flag(option)}: {names}."
            )
        elif len(layers) > 1 and not selection.where:
            findings.note(
                f"{flag(kind.name)} took every layer of {origin} ({names}); {flag(option)} chooses."
            )
        return [layer.read(selection) for layer in layers]


def _has_other_use(source: Path, kind: ZoneKind, settings: Settings) -> bool:
    others = (
        *settings.parcels,
        settings.airfields,
        *(settings.no_fly if kind.name == "no_spray" else settings.no_spray),
    )
    return _is_among(source, others)


def _is_among(source: Any, others: Sequence[Any]) -> bool:
    if not isinstance(source, Path):
        return any(other is source for other in others)
    return any(isinstance(other, Path) and other.resolve() == source.resolve() for other in others)


def _explain_absence(
    layers: list[Drawn], origin: str, surroundings: Surroundings, findings: Findings
) -> None:
    """A zone file with no effect may be misplaced, which the user must hear of."""
    if not any(len(drawn.shapes) for drawn in layers):
        findings.note(f"{origin} holds NO zone near the parcels, so it had no effect. Is it empty?")
        return
    where = ""
    for drawn in layers:
        swapped = shapely.transform(drawn.shapes, lambda points: points[:, ::-1])
        if len(surroundings.clip(move_shapes(swapped, drawn.crs, WGS84), SPRAY_MARGIN_M)[0]):
            raise InputError(
                f"{drawn.origin} lies far from the parcels, but would lie among them with x and y "
                "(longitude and latitude) swapped. Swap them in the file."
            )
        for corner in first_corners(move_shapes(drawn.shapes, drawn.crs, WGS84))[:1]:
            where = f" One is at {place_text(corner)}; if it should not be, the file's CRS is wrong."
    findings.note(f"NO zone of {origin} lies near the parcels, so it had no effect.{where}")
