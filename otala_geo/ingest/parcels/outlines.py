"""Parcel outlines, projected and repaired, with a reason for each that has no ground."""

import operator
from dataclasses import dataclass

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from otala_geo.errors import InputError
from otala_geo.ingest.crs.projection import middle, project, working_crs
from otala_geo.ingest.crs.transform import GEOD, WGS84, Points, move_points
from otala_geo.ingest.findings import Findings, counted, listed, quoted, refuse_rows
from otala_geo.ingest.limits import MAX_PARCEL_HA, MAX_PARCEL_SPAN_KM
from otala_geo.ingest.parcels.obstacles import FIELD, MARKER, OBSTACLE
from otala_geo.ingest.parcels.records import ParcelRecords
from otala_geo.ingest.shapes import Shapes, centres, first_corners, polygons_of, repaired

MIN_AREA_M2 = 1.0


@dataclass(frozen=True)
class Outlines:
    """shapes: valid polygons or None, in `crs`. reasons: why a parcel has nothing to spray, or "".

    places: the longitude and latitude of each parcel that has a polygon.
    """

    crs: pyproj.CRS
    shapes: Shapes
    reasons: NDArray[np.object_]
    places: Points


def prepare_outlines(records: ParcelRecords, given_crs: str | None, findings: Findings) -> Outlines:
    ids = np.array(records.ids, dtype=object)
    polygons = polygons_of(records.shapes)
    drawn = ~shapely.is_missing(polygons)
    if not drawn.any():
        raise InputError("No parcel has a polygon that lies on the map. Is --parcels-crs needed, or wrong?")
    corners = first_corners(polygons)
    _check_spans(polygons[drawn], corners, ids[drawn])
    crs = working_crs(corners, ids[drawn].tolist(), given_crs, findings)
    projected = project(polygons, crs, middle(corners)[0])
    shapes = repaired(projected)

    area_m2 = np.nan_to_num(shapely.area(shapes))
    refuse_rows(
        [
            f"Parcel {ids[row]} covers {area_m2[row] / 1e4:,.0f} ha; the limit is {MAX_PARCEL_HA:,} ha. "
            "Is it a district rather than a field, or in another CRS? If not, cut it up."
            for row in np.flatnonzero(area_m2 > MAX_PARCEL_HA * 1e4)
        ]
    )
    if area_m2.max() < MIN_AREA_M2:
        raise InputError("No parcel is as large as a square metre. Is their CRS right (--parcels-crs)?")

    reasons = np.full(len(ids), "", dtype=object)
    reasons[area_m2 < MIN_AREA_M2] = "it has no area"
    reasons[~drawn] = "it is a point, or a line that is not closed"
    reasons[shapely.get_num_coordinates(records.shapes) == 0] = "it has no geometry"
    reasons[records.roles == MARKER] = "it is a reference point, not a field"
    is_obstacle = records.roles == OBSTACLE  # noted with the zones
    for reason in sorted(set(reasons[~records.damaged & ~is_obstacle]) - {""}):
        skipped = ids[(reasons == reason) & ~records.damaged & ~is_obstacle]
        findings.note(f"Skipped {counted(len(skipped), 'parcel')} ({listed(skipped)}): {reason}.")
    reasons[is_obstacle] = "it is an obstacle, and is kept as a no-fly zone"
    if (strange := (reasons == "") & (records.roles != FIELD)).any():
        roles = listed(map(quoted, sorted(set(records.roles[strange]))))
        findings.note(
            f"The funcType {roles} is not known, so these records ARE sprayed as parcels: "
            f"{listed(ids[strange])}. If they are zones, see --no-spray-where and --no-fly-where."
        )
    reasons[records.damaged] = "its record is damaged, and its shape cannot be read"

    mended = ids[(reasons == "") & list(map(operator.is_not, shapes, projected))]
    if len(mended):
        findings.note(
            f"Repaired the crossing or touching rings of {counted(len(mended), 'parcel')}: {listed(mended)}."
        )
    trimmed = ids[
        drawn & (shapely.get_num_coordinates(polygons) < shapely.get_num_coordinates(records.shapes))
    ]
    if len(trimmed):
        findings.note(
            f"Left out the points and lines in {counted(len(trimmed), 'parcel')}: {listed(trimmed)}."
        )
    if not (reasons == "").any():
        raise InputError(
            "The parcels hold only obstacles and reference points. Give a file with a field in it."
        )
    return Outlines(crs, shapes, reasons, move_points(centres(shapes[reasons == ""]), crs, WGS84))


def _check_spans(polygons: Shapes, corners: Points, ids: NDArray[np.object_]) -> None:
    """Refuse a vast parcel before anything is projected: it may not fit any projection."""
    points, owners = shapely.get_coordinates(polygons, return_index=True)
    offsets = points - corners[owners]
    offsets[:, 0] = ((offsets[:, 0] + 180) % 360 - 180) * np.cos(np.radians(points[:, 1]))
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    spans = np.maximum.reduceat(offsets, starts) - np.minimum.reduceat(offsets, starts)
    span_km = np.radians(spans.max(axis=1)) * GEOD.a / 1000
    refuse_rows(
        [
            f"Parcel {ids[row]} is {span_km[row]:,.0f} km across; the limit is {MAX_PARCEL_SPAN_KM} km. "
            "Is it a district rather than a field, or in another CRS, or has it a stray vertex? "
            "If it is many fields in one, split it into single parts."
            for row in np.flatnonzero(span_km > MAX_PARCEL_SPAN_KM)
        ]
    )
