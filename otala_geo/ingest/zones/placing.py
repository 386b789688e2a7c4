"""Zones as drawn, to buffered polygons in the working CRS."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely
from numpy.typing import NDArray

from otala_geo.errors import InputError
from otala_geo.ingest.buffers import covering_buffer
from otala_geo.ingest.closed_lines import (
    MAX_GAP_M,
    MAX_GAP_SHARE,
    are_closed,
    enclosed,
    gaps_and_lengths_m,
    joined_lines,
)
from otala_geo.ingest.crs.surroundings import Surroundings
from otala_geo.ingest.findings import Findings, listed
from otala_geo.ingest.jitter import without_jitter
from otala_geo.ingest.shapes import Shapes, assemble, polygons_of, repaired, simple_parts
from otala_geo.ingest.zones.frame import for_aircraft, zone_frame, zone_rows
from otala_geo.settings import flag

ON_THE_EDGE_M = 0.5  # a ditch that was drawn along a parcel's edge still encloses it
SAME_AREA = 0.99


@dataclass(frozen=True)
class ZoneKind:
    """No-spray or no-fly zones.

    name: "no_spray" or "no_fly".
    default_buffers_m: for each kind of aircraft in the fleet.
    margin_m: how far from the parcels such a zone can matter.
    """

    name: str
    default_buffers_m: dict[str, float]
    margin_m: float


@dataclass(frozen=True)
class Drawn:
    """One layer's zones as drawn, each with its record's number and its buffer for each kind of aircraft."""

    origin: str
    shapes: Shapes
    crs: pyproj.CRS
    numbers: NDArray[np.int64]
    buffers_m: pd.DataFrame
    ceilings_m: NDArray[np.float64]  # NaN where it holds at any height


@dataclass(frozen=True)
class Job:
    """What zones are placed round. `parcels` holds the outlines of those to be sprayed."""

    surroundings: Surroundings
    parcels: shapely.STRtree


def place(
    drawn: Drawn, kind: ZoneKind, job: Job, findings: Findings, *, among_parcels: bool
) -> gpd.GeoDataFrame:
    """The zones that can matter to the job. `among_parcels`: whether their file is a parcel file too.

    A zone whose buffer differs between the fleet's kinds of aircraft is placed once for each kind.
    """
    widths_m = drawn.buffers_m
    is_shared = (widths_m.min(axis=1) == widths_m.max(axis=1)).to_numpy()
    groups = [
        (None, is_shared, widths_m.max(axis=1)),
        *((name, ~is_shared, own) for name, own in widths_m.items()),
    ]
    parts = []
    for aircraft_kind, rows, own_m in groups:
        if rows.any():
            some = replace(
                drawn,
                shapes=drawn.shapes[rows],
                numbers=drawn.numbers[rows],
                ceilings_m=drawn.ceilings_m[rows],
            )
            zones = _place(some, own_m.to_numpy()[rows], kind, job, findings, among_parcels)
            parts.append(for_aircraft(zones, aircraft_kind))
    return zone_frame(job.surroundings.crs, parts)


def _place(
    drawn: Drawn,
    own_m: NDArray[np.float64],
    kind: ZoneKind,
    job: Job,
    findings: Findings,
    among_parcels: bool,
) -> gpd.GeoDataFrame:
    """`own_m` holds each record's buffer."""

    def near(shapes: Shapes, records: NDArray[np.intp]) -> tuple[Shapes, NDArray[np.intp]]:
        reach_m = kind.margin_m + own_m[records]
        parts, owners = job.surroundings.bring_in(shapes, drawn.crs, reach_m.max(initial=0))
        kept = shapely.dwithin(parts, job.surroundings.box, reach_m[owners])
        return parts[kept], owners[kept]

    def note(records: NDArray[np.intp], text: str) -> None:
        if len(records):
            findings.note(f"{drawn.origin}, record {listed(drawn.numbers[np.unique(records)])}: {text}.")

    shapes, moved_m = without_jitter(drawn.shapes, drawn.crs)
    parts, owners = near(shapes, np.arange(len(shapes)))
    lines, line_owners = joined_lines(shapes)
    closed = are_closed(lines, drawn.crs)
    # Beside a polygon, a closed line may trace its hole, which must not be filled in.
    closed[closed] = ~_traces(lines[closed], polygons_of(shapes[line_owners[closed]]))
    areas, rings = near(enclosed(lines[closed]), line_owners[closed])
    round_parcel = np.isin(rings, rings[_enclose_a_parcel(areas, job.parcels, among_parcels)])
    filled = ~round_parcel & (shapely.get_dimensions(areas) == 2)
    area_owners = line_owners[closed][rings]
    note(area_owners[filled], "a closed line was taken as an area, so all the ground inside it is a zone")
    note(
        area_owners[round_parcel],
        "a closed line that encloses a whole parcel, as a ring ditch does, was kept as a line. "
        "If the ground inside it is a zone, draw it as a polygon",
    )
    gaps_m, lengths_m = gaps_and_lengths_m(lines, drawn.crs)
    note(
        np.intersect1d(line_owners[(gaps_m > MAX_GAP_M) & (gaps_m <= 2 * MAX_GAP_SHARE * lengths_m)], owners),
        f"a line whose ends are over {MAX_GAP_M:g} m apart was kept as a line, so the ground inside it is "
        "NOT a zone. If it outlines one, close it",
    )
    parts, owners = _with_areas(parts, owners, areas[filled], area_owners[filled])

    buffers_m, dimensions = own_m[owners], shapely.get_dimensions(parts)
    # A pin that labels a polygon is part of the same feature, and needs no width.
    if len(flat := np.setdiff1d(owners[buffers_m == 0], owners[dimensions == 2])):
        has_ditch = np.isin(flat, area_owners[round_parcel]).any()
        ditch = " A closed line round a whole parcel is a line." if has_ditch else ""
        raise InputError(
            f"{drawn.origin}: points and lines cover no ground without a buffer, and there is none for "
            f"record {listed(drawn.numbers[flat])}. Give {flag(kind.name + '_buffer')} in metres, or an "
            f"attribute buffer_m.{ditch}"
        )
    note(
        owners[(buffers_m == 0) & (dimensions == 1)],
        "it has no buffer, so its lines are NOT part of the zone",
    )
    note(
        owners[moved_m[owners] > 0],
        f"GPS jitter was smoothed, and the zone widened by up to {moved_m.max(initial=0):.1f} m to hold "
        "every point as drawn",
    )
    widths_m = buffers_m + moved_m[owners]
    parts[widths_m > 0] = covering_buffer(parts[widths_m > 0], widths_m[widths_m > 0])
    polygons, within = simple_parts(repaired(polygons_of(parts)))
    zones = zone_rows(kind.name, drawn.origin, buffers_m[within], polygons, job.surroundings.crs)
    return zones.assign(ceiling_m=drawn.ceilings_m[owners][within])


def _traces(rings: Shapes, polygons: Shapes) -> NDArray[np.bool_]:
    """Whether each ring lies on or in the polygons of its own record, if that has any."""
    return np.asarray(shapely.covers(repaired(polygons), rings))


def _enclose_a_parcel(areas: Shapes, parcels: shapely.STRtree, among_parcels: bool) -> NDArray[np.intp]:
    """In a file of both parcels and zones, a zone's line is a parcel too, and that one does not count."""
    rows, inside = parcels.query(shapely.buffer(areas, ON_THE_EDGE_M), "covers")
    is_itself = shapely.area(parcels.geometries[inside]) > SAME_AREA * shapely.area(areas[rows])
    return np.asarray(rows[~(is_itself & among_parcels)])


def _with_areas(
    parts: Shapes, owners: NDArray[np.intp], areas: Shapes, area_owners: NDArray[np.intp]
) -> tuple[Shapes, NDArray[np.intp]]:
    """Add the areas. Of their records' lines, only what lies outside them is kept, such as a feeder ditch."""
    parts = parts.copy()
    lines = np.flatnonzero((shapely.get_dimensions(parts) == 1) & np.isin(owners, area_owners))
    inside = repaired(assemble(areas, area_owners, area_owners.max(initial=-1) + 1))[owners[lines]]
    parts[lines] = shapely.difference(parts[lines], shapely.buffer(inside, 0.01, quad_segs=1))
    parts, within = simple_parts(np.concatenate([parts, areas]))
    owners = np.concatenate([owners, area_owners])[within]
    order = np.argsort(owners, kind="stable")
    return parts[order], owners[order]
