"""A log's records, from a table or a layer: each one's shape, time, boom state and width."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time
from typing import Any

import pyproj
import shapely

from otala_geo.domain.units import METRES_PER_FOOT
from otala_geo.errors import InputError
from otala_geo.ingest.crs.datum import note_datum_shift
from otala_geo.ingest.crs.positions import POSITION_COLUMNS, read_positions
from otala_geo.ingest.crs.transform import WGS84, move_shapes, resolve_crs
from otala_geo.ingest.files.paths import name_of
from otala_geo.ingest.files.tables.columns import Column
from otala_geo.ingest.files.tables.headings import key
from otala_geo.ingest.files.tables.numbers import CellError
from otala_geo.ingest.files.tables.sheets import Row
from otala_geo.ingest.files.tables.table import Table, as_text, frame_table, read_table
from otala_geo.ingest.files.tables.values import NO, YES, Quantity
from otala_geo.ingest.files.vector.choice import named_layers
from otala_geo.ingest.files.vector.formats import is_table, open_layers
from otala_geo.ingest.files.vector.layer import Features, Selection
from otala_geo.ingest.findings import Findings, counted, listed, refuse_rows
from otala_geo.ingest.limits import MAX_FEATURES, MAX_VERTICES
from otala_geo.ingest.parcels.own_files import is_plan, is_record_layer
from otala_geo.ingest.shapes import Shapes, as_shapes, only
from otala_geo.ingest.times.written import TimeReader, at_time
from otala_geo.settings.record import MAX_SWATH_M, RecordOptions

WIDTH = Quantity(
    "width_m",
    units={"swath_m": 1.0, "swath_ft": METRES_PER_FOOT},
    synonyms=("width", "swath", "swath_width", "swath_widt", "boom_width"),
    highest=MAX_SWATH_M,
)
_TIME_NAMES = ("timestamp", "date_time", "time_utc", "utc_time", "utc", "gps_time", "local_time", "start")
COLUMNS = (
    Column("time", synonyms=_TIME_NAMES),
    Column("date", synonyms=("day", "date_utc", "utc_date", "gps_date")),
    Column("boom", synonyms=("boom_state", "boom_on", "spray", "spray_on", "spray_state", "spraying")),
    WIDTH,
    Column("product", lenient=True),
    Column("aircraft", synonyms=("aircraft_id", "registration"), lenient=True),
)
_ON, _OFF = (*YES, "on", "open", "t"), (*NO, "off", "closed", "f")
_LAST_DUMMY_YEAR = 1970  # a spreadsheet may put such a date before a time of day


@dataclass(frozen=True)
class LogRow:
    """shape: in WGS 84; None where the position is missing. time: as written. width_m: None if not given."""

    number: int
    shape: shapely.Geometry | None
    time: date | None
    boom_on: bool
    width_m: float | None
    product: str
    aircraft: str


@dataclass(frozen=True)
class LogLayer:
    origin: str
    rows: list[LogRow]
    has_boom: bool


def read_log_layers(options: RecordOptions, findings: Findings) -> list[LogLayer]:
    origin = name_of(options.log, "log")
    if is_table(options.log):
        table = read_table(options.log, "log", (*COLUMNS, *POSITION_COLUMNS), options.encoding, findings)
        return [_layer(table, *_table_points(table, options), options)]
    with open_layers(options.log, "log", options.encoding, findings) as layers:
        if is_plan(layers):
            raise InputError(f"{origin} is a plan, not a log. Record it with --until or --routes.")
        if options.log_layer:
            layers = named_layers(layers, options.log_layer, "log_layer", origin)
        elif len(layers := [layer for layer in layers if layer.dimensions()] or layers) > 1:
            raise InputError(
                f"{origin} has several layers: {listed((layer.name for layer in layers), 30)}. "
                'Choose one with --log-layer, or take them all with --log-layer "*".'
            )
        return [_from_features(layer.read(Selection()), options, findings) for layer in layers]


def _table_points(table: Table, options: RecordOptions) -> tuple[Shapes, pyproj.CRS]:
    """A row with no position is a lost fix, not a fault."""
    if len(table.rows) > MAX_FEATURES:
        raise InputError(f"{table.name} has more than {MAX_FEATURES:,} rows, which is the limit. Split it.")
    axes = [column.name for column in POSITION_COLUMNS]
    placed = [n for n, row in enumerate(table.rows) if any(table.is_filled(row, axis) for axis in axes)]
    points, crs = read_positions(
        replace(table, rows=[table.rows[n] for n in placed]), options.log_crs, "log_crs"
    )
    refuse_rows(table.faults)
    shapes = as_shapes([None] * len(table.rows))
    shapes[placed] = shapely.points(points)
    return shapes, crs


def _from_features(features: Features, options: RecordOptions, findings: Findings) -> LogLayer:
    origin, corners = features.origin, shapely.get_coordinates(features.shapes)
    if is_record_layer(features.attributes):
        raise InputError(f"{origin} is a record, not a log. Name the record with -o.")
    if len(corners) > MAX_VERTICES:
        raise InputError(f"{origin} has more than {MAX_VERTICES:,} vertices, which is the limit. Split it.")
    crs = resolve_crs(corners, features.crs, options.log_crs, "log_crs", origin, findings)
    table = frame_table(features.attributes, features.numbers.tolist(), origin, COLUMNS, findings)
    return _layer(table, features.shapes, crs, options)


def _layer(table: Table, shapes: Shapes, crs: pyproj.CRS, options: RecordOptions) -> LogLayer:
    no_fix = (shapely.bounds(shapes) == 0).all(axis=1) & crs.is_geographic  # as some receivers write it
    note_datum_shift(crs, shapely.get_coordinates(shapes), table.name, table.findings)
    shapes = move_shapes(only(shapes, ~(no_fix | shapely.is_empty(shapes))), crs, WGS84)
    rows = []
    for row, shape, moment in zip(table.rows, shapes, _times(table, options.date), strict=True):
        boom_on = "boom" not in table.found or bool(table.parse(row, "boom", _boom_state))
        width_m = None
        if boom_on and table.is_filled(row, WIDTH.name):
            width_m = table.parse(row, WIDTH.name, lambda cell, factor: WIDTH.value(table, cell, factor))
        texts = table.text(row, "product"), table.text(row, "aircraft")
        rows.append(LogRow(row[0], shape, moment, boom_on, width_m or None, *texts))
    refuse_rows(table.faults)
    if lost := [row.number for row in rows if row.shape is None and row.boom_on]:
        table.findings.note(
            f"{table.name}: NOT recorded, for lack of a position: "
            f"{counted(len(lost), 'row')} ({listed(lost)})."
        )
    return LogLayer(table.name, rows, "boom" in table.found)


def _boom_state(cell: Any, _: float) -> bool:
    """A number above 0 is on: some systems count the sections that are open."""
    word = as_text(cell).lower()
    if word in _ON + _OFF:
        return word in _ON
    if re.fullmatch(r"\d+([.,]0*)?", word):
        return bool(word.strip("0.,"))
    raise CellError("but must be 1 or 0, on or off, or yes or no")


def _times(table: Table, stated_day: date | None) -> list[date | None]:
    """From one column, or from a date's and a time's.

    A time of day alone is on the day that the user states.
    """
    names = [name for name in ("date", "time") if name in table.found]
    cells = (row[1][table.found[name][0].position] for name in names for row in table.rows)
    reader = TimeReader.of(cells)
    in_utc = any("utc" in key(table.found[name][0].heading) for name in names)

    def moment(cell: Any, day: date | None) -> date:
        if day is not None:
            with suppress(CellError):
                if not (isinstance(cell, datetime) and cell.year > _LAST_DUMMY_YEAR):
                    return at_time(day, cell)
        elif isinstance(cell, time) or re.fullmatch(r"\d\d?:[\d:.,]+", as_text(cell)):
            raise CellError("which has no date. Give the day with --date, or add a column date")
        return reader.read(cell)

    def time_of(row: Row) -> date | None:
        found = (
            table.parse(row, "date", lambda cell, _: reader.read(cell))
            if table.is_filled(row, "date")
            else None
        )
        if table.is_filled(row, "time"):
            day = found.date() if isinstance(found, datetime) else found or stated_day
            found = table.parse(row, "time", lambda cell, _: moment(cell, day))
        elif isinstance(found, datetime) and found.time() == time.min:
            found = found.date()  # some formats give a date as its midnight
        return (
            found.replace(tzinfo=UTC)
            if in_utc and isinstance(found, datetime) and not found.tzinfo
            else found
        )

    return [time_of(row) for row in table.rows]
