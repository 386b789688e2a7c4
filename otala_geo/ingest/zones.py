"""The user's no-spray and no-fly files, to buffered polygons near the job."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely
from numpy.typing import NDArray

from otala_geo.domain.units import METRES_PER_FOOT
from otala_geo.errors import InputError
from otala_geo.ingest.buffers import covering_buffer
from otala_geo.ingest.crs.datum import note_datum_shift
from otala_geo.ingest.crs.positions import POSITION_COLUMNS, read_positions
from otala_geo.ingest.crs.surroundings import Surroundings
from otala_geo.ingest.crs.transform import WGS84, move_shapes, place_text, resolve_crs
from otala_geo.ingest.files.paths import name_of
from otala_geo.ingest.files.tables.columns import Column
from otala_geo.ingest.files.tables.headings import key
from otala_geo.ingest.files.tables.numbers import CellError
from otala_geo.ingest.files.tables.table import Table, frame_table, read_table
from otala_geo.ingest.files.vector.choice import is_osm_output, named_layers
from otala_geo.ingest.files.vector.formats import is_table, open_layers
from otala_geo.ingest.files.vector.layer import Features, Selection
from otala_geo.ingest.findings import Findings, listed, refuse_rows
from otala_geo.ingest.shapes import Shapes, first_corners, polygons_of, repaired, simple_parts
from otala_geo.settings import MAX_BUFFER_M, Settings, flag

BUFFER = Column("buffer_m", units={"buffer_ft": METRES_PER_FOOT}, clues=("buffer",))
SPRAY_MARGIN_M = 2000  # no swath strays further from the parcels


@dataclass(frozen=True)
class _Kind:
    """margin_m: how far from the parcels such a zone can matter."""

    name: str
    default_buffer_m: float
    margin_m: float


@dataclass(frozen=True)
class _Drawn:
    """One layer's zones as drawn, each with its record's number and its buffer."""

    origin: str
    shapes: Shapes
    crs: pyproj.CRS
    numbers: NDArray[np.int64]
    buffers_m: NDArray[np.float64]


def zone_frame(crs: pyproj.CRS, parts: list[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    """All the zones in one frame, which has its columns even when there are none."""
    if filled := [part for part in parts if len(part)]:
        return pd.concat(filled, ignore_index=True)
    text = pd.Series([], dtype=str)
    return gpd.GeoDataFrame({"kind": text, "source": text, "buffer_m": np.zeros(0)}, geometry=[], crs=crs)


def read_zones(
    settings: Settings, surroundings: Surroundings | None, reach_m: float, findings: Findings
) -> list[gpd.GeoDataFrame]:
    """Faults go to `findings`. With no surroundings (the parcels failed), the files are only checked."""
    if settings.no_spray_buffer and not settings.no_spray:
        findings.note("--no-spray-buffer had no effect: it is for --no-spray files, and none is given.")
    frames = []
    for kind in (_Kind("no_spray", settings.no_spray_buffer, SPRAY_MARGIN_M), _Kind("no_fly", 0, reach_m)):
        window = (
            partial(surroundings.bounds_in, margin_m=kind.margin_m + MAX_BUFFER_M) if surroundings else None
        )
        for source in getattr(settings, kind.name):
            with findings.gathering():
                if is_table(source):
                    layers = [_from_table(source, kind, settings, findings)]
                else:
                    read = _read_layers(source, kind, Selection(window=window), settings, findings)
                    layers = [_from_layer(features, kind, settings, findings) for features in read]
                if surroundings:
                    placed = [_buffered(drawn, kind, surroundings) for drawn in layers]
                    if not any(map(len, placed)):
                        _explain_absence(layers, name_of(source, kind.name), surroundings, findings)
                    frames += placed
    return frames


def _from_table(source: Any, kind: _Kind, settings: Settings, findings: Findings) -> _Drawn:
    table = read_table(source, kind.name, (BUFFER, *POSITION_COLUMNS), settings.encoding, findings)
    points, crs = read_positions(table, settings.parcels_crs, "parcels_crs")
    buffers_m = _buffers(table, kind)
    numbers = np.array([number for number, _ in table.rows], dtype=np.int64)
    return _Drawn(table.name, shapely.points(points), crs, numbers, buffers_m)


def _from_layer(features: Features, kind: _Kind, settings: Settings, findings: Findings) -> _Drawn:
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
    candidates = features.attributes.loc[:, ["buf" in key(name) for name in features.attributes.columns]]
    table = frame_table(candidates, features.numbers.tolist(), origin, (BUFFER,), findings)
    return _Drawn(origin, shapes, crs, features.numbers, _buffers(table, kind))


def _read_layers(
    source: Any, kind: _Kind, selection: Selection, settings: Settings, findings: Findings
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
        elif len(layers) > 1 and _has_other_use(source, kind, settings):
            raise InputError(
                f"{origin} holds more than these zones. Choose their layer with {flag(option)}: {names}."
            )
        elif len(layers) > 1:
            findings.note(
                f"{flag(kind.name)} took every layer of {origin} ({names}); {flag(option)} chooses."
            )
        return [layer.read(selection) for layer in layers]


def _has_other_use(source: Path, kind: _Kind, settings: Settings) -> bool:
    others = (
        *settings.parcels,
        settings.airfields,
        *(settings.no_fly if kind.name == "no_spray" else settings.no_spray),
    )
    return any(isinstance(other, Path) and other.resolve() == source.resolve() for other in others)


def _buffers(table: Table, kind: _Kind) -> NDArray[np.float64]:
    def metres(cell: object, factor: float) -> float:
        value = table.number(cell) * factor
        if not 0 <= value <= MAX_BUFFER_M:
            raise CellError(f"but a buffer is from 0 to {MAX_BUFFER_M:,} m")
        return value

    buffers = [
        table.parse(row, "buffer_m", metres) if table.is_filled(row, "buffer_m") else kind.default_buffer_m
        for row in table.rows
    ]
    refuse_rows(table.faults)
    return np.array(buffers, dtype=float)


def _explain_absence(
    layers: list[_Drawn], origin: str, surroundings: Surroundings, findings: Findings
) -> None:
    """A zone file with no effect may be misplaced, which the user must hear of."""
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


def _buffered(drawn: _Drawn, kind: _Kind, surroundings: Surroundings) -> gpd.GeoDataFrame:
    buffers = drawn.buffers_m
    parts, owners = surroundings.bring_in(drawn.shapes, drawn.crs, kind.margin_m + buffers.max(initial=0))
    near = shapely.dwithin(parts, surroundings.box, kind.margin_m + buffers[owners])
    parts, owners = parts[near], owners[near]
    widths = buffers[owners]
    # A pin that labels a polygon is part of the same feature, and needs no width.
    flat = np.setdiff1d(owners[widths == 0], owners[shapely.get_dimensions(parts) == 2])
    if len(flat):
        remedy = (
            "--no-spray-buffer or an attribute buffer_m"
            if kind.name == "no_spray"
            else "an attribute buffer_m"
        )
        raise InputError(
            f"{drawn.origin}: points and lines cover no ground without a buffer, and "
            f"there is none for record {listed(drawn.numbers[flat])}. Give {remedy}."
        )
    parts[widths > 0] = covering_buffer(parts[widths > 0], widths[widths > 0])
    polygons, within = simple_parts(repaired(polygons_of(parts)))
    return gpd.GeoDataFrame(
        {"kind": kind.name, "source": drawn.origin, "buffer_m": widths[within]},
        geometry=polygons,
        crs=surroundings.crs,
    )
