"""The candidate airfields, from a table or a point layer."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyproj
import shapely

from otala_geo.errors import InputError
from otala_geo.ingest.attributes import distinct
from otala_geo.ingest.crs.datum import note_datum_shift
from otala_geo.ingest.crs.positions import POSITION_COLUMNS, read_positions
from otala_geo.ingest.crs.transform import WGS84, Points, move_points, resolve_crs
from otala_geo.ingest.files.paths import name_of
from otala_geo.ingest.files.tables.columns import Column
from otala_geo.ingest.files.tables.sheets import Row
from otala_geo.ingest.files.tables.table import Table, frame_table, read_table
from otala_geo.ingest.files.tables.values import Quantity, added_later, read_values
from otala_geo.ingest.files.vector.choice import choose_layers, wrong_kind
from otala_geo.ingest.files.vector.formats import is_table, open_layers
from otala_geo.ingest.files.vector.layer import Features, Selection, dimensions_of
from otala_geo.ingest.findings import Findings, counted, listed, quoted, refuse_rows
from otala_geo.ingest.shapes import simple_parts
from otala_geo.settings import Settings

VALUE_COLUMNS = (
    # A shapefile cuts the name to ten letters.
    Quantity(
        "activation_cost", synonyms=("activation",), clues=("activation", "cost", "costs", "fee", "price")
    ),
    *added_later(
        Quantity("runway_m", clues=("runway", "length"), highest=10_000),
        Quantity("bays", clues=("bay", "loading"), lowest=1, highest=10_000, whole=True),
    ),
)
DEFAULTS = {"activation_cost": 0.0}  # any other value that is not given is NaN
COLUMNS = (
    Column("id", synonyms=("airfield_id", "airfield", "icao", "code", "osm_id")),
    Column("ident"),  # OurAirports' code; its `id` is a database key
    Column("name", synonyms=("airfield_name",)),
    Column("type"),
    *VALUE_COLUMNS,
)
UNUSABLE_TYPES = ("closed", "closed_airport", "seaplane_base", "balloonport")


@dataclass(frozen=True)
class AirfieldList:
    """rows: airfield_id, name, the VALUE_COLUMNS, and row (its number in the file).

    places: longitudes and latitudes. published: whether it is OurAirports' list, which has no typing slips.
    """

    origin: str
    rows: pd.DataFrame
    places: Points
    source_crs: pyproj.CRS
    published: bool


def read_airfields(settings: Settings, findings: Findings) -> AirfieldList:
    source = settings.airfields
    origin = name_of(source, "airfields")
    if is_table(source):
        table = read_table(source, "airfields", (*COLUMNS, *POSITION_COLUMNS), settings.encoding, findings)
        table = _in_use(table)
        parts = [_listed(table, *read_positions(table, settings.airfields_crs, "airfields_crs"))]
    else:
        with open_layers(source, "airfields", settings.encoding, findings) as layers:
            chosen = choose_layers(layers, 0, settings.airfields_layer, "airfields_layer", origin, findings)
            parts = [_from_layer(layer.read(Selection()), settings, findings) for layer in chosen]
    rows = pd.concat([part.rows for part in parts], ignore_index=True)
    if rows.empty:
        raise InputError(
            f"{origin} lists no airfield that is in use. Give a table of id, latitude and longitude."
        )
    if settings.start is None and rows["bays"].notna().any():
        findings.note(f"{origin}: bays had no effect. It needs a plan on the clock: give --start.")
    rows["airfield_id"] = distinct(rows["airfield_id"].tolist(), "-")
    return replace(parts[0], origin=origin, rows=rows, places=np.vstack([part.places for part in parts]))


def _is_published(table: Table) -> bool:
    return {"ident", "type"} <= table.found.keys()


def _in_use(table: Table) -> Table:
    """Leave out what the `type` column, as OurAirports fills it, calls closed or not on land."""
    usable = [row for row in table.rows if table.text(row, "type").lower() not in UNUSABLE_TYPES]
    if dropped := len(table.rows) - len(usable):
        table.findings.note(
            f"{table.name}: left out {counted(dropped, 'airfield')}, closed or for seaplanes or balloons."
        )
    return replace(table, rows=usable)


def _from_layer(features: Features, settings: Settings, findings: Findings) -> AirfieldList:
    held = dimensions_of(features.shapes)
    if len(features) and 0 not in held:
        raise wrong_kind(features.origin, held, 0)
    table = _in_use(
        frame_table(features.attributes, range(len(features)), features.origin, COLUMNS, findings)
    )
    features = features.take(np.array([position for position, _ in table.rows], dtype=int))
    table.rows = [
        (number, cells) for number, (_, cells) in zip(features.numbers.tolist(), table.rows, strict=True)
    ]

    parts, owners = simple_parts(features.shapes)
    is_point = shapely.get_dimensions(parts) == 0
    points = np.full((len(features), 2), np.nan)
    points[owners[is_point]] = shapely.get_coordinates(parts[is_point])
    for position in np.flatnonzero(np.bincount(owners[is_point], minlength=len(features)) != 1):
        table.fault(table.rows[position], "an airfield must be one point. Mend or remove this feature")
    crs = resolve_crs(
        points, features.crs, settings.airfields_crs, "airfields_crs", features.origin, findings
    )
    return _listed(table, points, crs)


def _listed(table: Table, points: Points, crs: pyproj.CRS) -> AirfieldList:
    places = move_points(points, crs, WGS84)
    on_map = np.isfinite(places).all(axis=1) & (np.abs(places[:, 1]) <= 90)
    for position in np.flatnonzero(~on_map & np.isfinite(points).all(axis=1)):
        table.fault(table.rows[position], "its position lies off the map")
    values = [read_values(table, row, VALUE_COLUMNS) for row in table.rows]
    rows = pd.DataFrame(
        {
            "airfield_id": _ids(table),
            "name": [table.text(row, "name") for row in table.rows],
            **{
                column.name: [given.get(column.name, DEFAULTS.get(column.name, np.nan)) for given in values]
                for column in VALUE_COLUMNS
            },
            "row": [number for number, _ in table.rows],
        }
    )
    refuse_rows(table.faults)
    note_datum_shift(crs, points, table.name, table.findings)
    if table.delimiter and not _is_published(table) and (unused := table.unused_headings()):
        table.findings.note(f"{table.name}: these columns were not used: {listed(unused, 20)}.")
    return AirfieldList(table.name, rows, places, crs, _is_published(table))


def _ids(table: Table) -> list[str]:
    """The id; where there is none, the name or else the row's number."""
    column = "ident" if _is_published(table) or "id" not in table.found else "id"
    first_rows: dict[str, int] = {}

    def id_of(row: Row) -> str:
        id_ = table.text(row, column)
        if id_ and first_rows.setdefault(id_, row[0]) != row[0]:
            table.fault(
                row, f"the id {quoted(id_)} is also in row {first_rows[id_]}. Give each airfield its own"
            )
        return id_ or table.text(row, "name") or f"row-{row[0]}"

    return [id_of(row) for row in table.rows]
