"""`--obstacles`: points and lines with heights, as hazards and as the no-fly zones round them."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from otala_geo.domain.arrays import Bools, Floats
from otala_geo.domain.units import METRES_PER_FOOT
from otala_geo.errors import InputError
from otala_geo.ingest.buffers import covering_buffer
from otala_geo.ingest.crs.positions import POSITION_COLUMNS, read_positions
from otala_geo.ingest.crs.surroundings import Surroundings
from otala_geo.ingest.crs.transform import WGS84, move_shapes, resolve_crs
from otala_geo.ingest.files.paths import name_of, reading
from otala_geo.ingest.files.tables.columns import Column
from otala_geo.ingest.files.tables.table import Table, frame_table, read_table
from otala_geo.ingest.files.tables.values import Quantity, read_values
from otala_geo.ingest.files.vector.formats import is_table, open_layers
from otala_geo.ingest.files.vector.layer import Selection
from otala_geo.ingest.findings import Findings, listed, refuse_rows
from otala_geo.ingest.heights.faa import is_faa_file, read_faa_file
from otala_geo.ingest.zones.frame import zone_rows
from otala_geo.settings import Settings

ZONE_SOURCE = "obstacle"
# AGL, OAS, LATDEC and LONDEC are the headings of the FAA's file in its CSV form.
_HEIGHT = Quantity("height_m", units={"agl": METRES_PER_FOOT}, clues=("height",), highest=1000)
_COLUMNS = (_HEIGHT, Column("kind", synonyms=("type",)), Column("name", synonyms=("oas", "id")))
_FAA_POSITION = {"latitude": ("latdec",), "longitude": ("londec",)}
_POSITION_COLUMNS = tuple(
    Column(column.name, synonyms=column.synonyms + _FAA_POSITION.get(column.name, ()))
    for column in POSITION_COLUMNS
)


def read_obstacles(
    source: Any, settings: Settings, surroundings: Surroundings, reach_m: float, findings: Findings
) -> gpd.GeoDataFrame:
    """Those within reach of the parcels, as `Site.hazards`. A height of 0 is taken as unknown."""
    frames = []
    for frame in _frames(source, settings, surroundings, reach_m, findings):
        parts, owners = surroundings.bring_in(frame.geometry.to_numpy(), frame.crs, reach_m)
        table = pd.DataFrame(frame[["kind", "name", "height_m"]]).iloc[owners]
        frames.append(gpd.GeoDataFrame(table, geometry=parts, crs=surroundings.crs))
    if not any(map(len, frames)):
        findings.note(
            f"NO obstacle of {name_of(source, 'obstacles')} lies near the parcels, so it had no effect. "
            "Is it for another region, or are its longitudes and latitudes swapped?"
        )
        return gpd.GeoDataFrame({"kind": [], "name": [], "height_m": []}, geometry=[], crs=surroundings.crs)
    obstacles = pd.concat([frame for frame in frames if len(frame)], ignore_index=True)
    return obstacles.assign(height_m=obstacles["height_m"].where(obstacles["height_m"] > 0))


def obstacle_zones(obstacles: gpd.GeoDataFrame, clearance_m: float) -> gpd.GeoDataFrame:
    """A zone round each, up to the clearance above it. Where its height is unknown, it has no ceiling."""
    polygons = covering_buffer(obstacles.geometry.to_numpy(), clearance_m)
    zones = zone_rows("no_fly", ZONE_SOURCE, clearance_m, polygons, obstacles.crs)
    return zones.assign(ceiling_m=obstacles["height_m"].to_numpy(float) + clearance_m)


def _frames(
    source: Any, settings: Settings, surroundings: Surroundings, reach_m: float, findings: Findings
) -> Iterator[gpd.GeoDataFrame]:
    """Each layer in its own CRS."""
    if isinstance(source, Path) and is_table(source):
        with reading(source):
            if is_faa_file(source):
                yield read_faa_file(source, partial(_is_within, surroundings, reach_m), findings)
                return
    if is_table(source):
        table = read_table(source, "obstacles", _COLUMNS + _POSITION_COLUMNS, settings.encoding, findings)
        points, crs = read_positions(table, settings.parcels_crs, "parcels_crs")
        yield gpd.GeoDataFrame(_attributes(table), geometry=shapely.points(points), crs=crs)
        return
    with open_layers(source, "obstacles", settings.encoding, findings) as layers:
        read = [
            layer.read(Selection(None, partial(surroundings.bounds_in, margin_m=reach_m))) for layer in layers
        ]
    for features in read:
        origin, shapes = features.origin, features.shapes
        points = shapely.get_coordinates(shapes)
        crs = resolve_crs(points, features.crs, settings.parcels_crs, "parcels_crs", origin, findings)
        lost = shapely.is_missing(move_shapes(shapes, crs, WGS84)) | shapely.is_empty(shapes)
        if (damaged := features.damaged | lost).any():
            raise InputError(
                f"{origin}: the shape of record {listed(features.numbers[damaged], 30)} is missing or "
                "damaged. An obstacle is never left out: mend or remove it."
            )
        table = frame_table(features.attributes, features.numbers.tolist(), origin, _COLUMNS, findings)
        yield gpd.GeoDataFrame(_attributes(table), geometry=shapes, crs=crs)


def _attributes(table: Table) -> dict[str, list[Any]]:
    heights_m = [read_values(table, row, [_HEIGHT]).get("height_m", np.nan) for row in table.rows]
    refuse_rows(table.faults)
    return {
        "kind": [table.text(row, "kind").lower() or "obstacle" for row in table.rows],
        "name": [table.text(row, "name") for row in table.rows],
        "height_m": heights_m,
    }


def _is_within(surroundings: Surroundings, reach_m: float, lonlat: Floats) -> Bools:
    west, south, east, north = surroundings.bounds_in(WGS84, reach_m)
    return np.asarray(((lonlat >= (west, south)) & (lonlat <= (east, north))).all(axis=1))
