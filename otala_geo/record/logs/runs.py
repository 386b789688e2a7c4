"""A log's polygons, lines and tracks as runs: ground that was sprayed without a break."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby

import numpy as np
import pyproj
import shapely

from otala_geo.domain.arrays import Floats
from otala_geo.errors import InputError
from otala_geo.ingest.crs.projection import MAX_WIDTH_KM, local_crs
from otala_geo.ingest.crs.transform import WGS84, apart_m, move_points, move_shapes
from otala_geo.ingest.findings import Findings, counted, listed
from otala_geo.ingest.shapes import as_shapes, first_corners, polygons_of, repaired, simple_parts
from otala_geo.record.logs.rows import LogLayer, LogRow, read_log_layers
from otala_geo.record.logs.straight import line_of_strip, line_of_track
from otala_geo.record.logs.tracks import tracks_of
from otala_geo.settings.record import RecordOptions

_DETAIL_M = 0.1  # a track is simplified by this much


@dataclass(frozen=True)
class Run:
    """shape and line (two points, where it is straight) are in the log's local CRS.

    logged: its longitudes and latitudes as the log has them, which tell it from any other run.
    """

    shape: shapely.Geometry
    logged: Floats
    start: date | None
    end: date | None
    product: str
    aircraft: str
    swath_m: float | None
    line: Floats | None


def read_runs(options: RecordOptions, findings: Findings) -> tuple[list[Run], pyproj.CRS]:
    layers = read_log_layers(options, findings)
    pieces = [(layer.origin, rows) for layer in layers for rows in _pieces(layer, findings)]
    if not pieces:
        return [], WGS84
    crs = _crs_for(pieces)
    runs, without_width, without_ground = [], [], []
    for origin, rows in pieces:
        dimension = shapely.get_dimensions(rows[0].shape)
        if dimension < 2 and not options.swath and not all(row.width_m for row in rows[:-1] or rows):
            without_width.append((origin, next(row.number for row in rows if not row.width_m)))
        elif run := _run(rows, crs, options.swath):
            runs.append(run)
        else:
            without_ground.append(rows[0].number)
    if without_width:
        raise InputError(
            f"{without_width[0][0]} gives no width in row {listed(number for _, number in without_width)}. "
            "Give the swath in metres with --swath, or in a column width."
        )
    if without_ground:
        findings.note(
            f"NOT recorded, as they cover no ground: {counted(len(without_ground), 'run')} of the log "
            f"(row {listed(without_ground)})."
        )
    if options.swath and any(rows[0].width_m for _, rows in pieces):
        findings.note("Where the log gives a width, that was used, not --swath.")
    return runs, crs


def _pieces(layer: LogLayer, findings: Findings) -> Iterator[list[LogRow]]:
    """The rows of each run: one line or polygon, or a track of points."""
    dimensions = shapely.get_dimensions([row.shape for row in layer.rows]).tolist()
    yield from ([row] for row, kind in zip(layer.rows, dimensions, strict=True) if kind > 0 and row.boom_on)
    if 0 in dimensions and max(dimensions) > 0 and not layer.has_boom:
        findings.note(f"{layer.origin}: its points have no boom state, and were NOT recorded.")
    elif 0 in dimensions:
        points = [
            row
            for row, kind in zip(layer.rows, dimensions, strict=True)
            if kind == 0 or (kind < 0 and row.time)
        ]
        yield from tracks_of(layer, points, findings)


def _crs_for(pieces: list[tuple[str, list[LogRow]]]) -> pyproj.CRS:
    places = first_corners(as_shapes([rows[0].shape for _, rows in pieces]))
    centre = places[np.argsort(places[:, 0])[len(places) // 2]]
    for origin, rows in pieces:
        corners = shapely.get_coordinates([row.shape for row in rows])
        if (away_km := apart_m(corners, np.tile(centre, (len(corners), 1))).max() / 1000) > MAX_WIDTH_KM / 2:
            raise InputError(
                f"{origin}, row {rows[0].number}: it reaches {away_km:,.0f} km from the log's middle, and "
                f"the limit is {MAX_WIDTH_KM // 2} km. Remove it if it is misplaced, or split the log."
            )
    return local_crs(*centre)


def _run(rows: list[LogRow], crs: pyproj.CRS, default_swath_m: float | None) -> Run | None:
    first = rows[0]
    logged = shapely.get_coordinates([row.shape for row in rows])
    widths_m = [row.width_m or default_swath_m or 0.0 for row in rows[:-1] or rows]
    swath_m: float | None = float(np.median(widths_m))
    if len(rows) > 1:
        points = move_points(logged, WGS84, crs)
        shape, line = _swath(points, widths_m), line_of_track(shapely.LineString(points), max(widths_m))
    else:
        drawn = move_shapes(as_shapes([first.shape]), WGS84, crs)
        if shapely.get_dimensions(drawn[0]) == 2:
            shape = repaired(polygons_of(drawn))[0]
            line, swath_m = line_of_strip(shape, widths_m[0]) if shape else (None, None)
        else:
            parts = map(shapely.get_coordinates, simple_parts(drawn)[0])
            shape = shapely.union_all([_swath(part, widths_m * (len(part) - 1)) for part in parts])
            line = line_of_track(drawn[0], widths_m[0])
    if not shape or not shape.area:
        return None
    end = rows[-1].time if len(rows) > 1 else None
    return Run(shape, logged, first.time, end, first.product, first.aircraft, swath_m, line)


def _swath(points: Floats, widths_m: list[float]) -> shapely.Geometry:
    """`widths_m` has one for each step between the points."""
    bands, start = [], 0
    for width_m, steps in groupby(widths_m):
        stop = start + len(list(steps))
        line = shapely.LineString(points[start : stop + 1]).simplify(_DETAIL_M)
        bands.append(line.buffer(width_m / 2, quad_segs=4, cap_style="flat"))
        start = stop
    return shapely.union_all(bands)
