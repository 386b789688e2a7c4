"""The tables of format 1, and how a new record looks in QGIS."""

import sqlite3

from otala_geo.export.geopackage.database import column_types
from otala_geo.export.geopackage.qgis_tables import add_styles
from otala_geo.export.maps.palette import MUTED
from otala_geo.export.qgis.styles import Style
from otala_geo.export.qgis.symbols import HORIZONTAL, Category, categorized, fill, labels, symbol
from otala_geo.export.qgis.xml import node
from otala_geo.ingest.crs.transform import WGS84

FORMAT_VERSION = 1
FORMAT_TABLE = "otala_record"
SRS_ID = 4326
LINE_COLUMNS = ("line_lon1", "line_lat1", "line_lon2", "line_lat2")

_APPLICATION_ID, _GEOPACKAGE_VERSION = 0x47504B47, 10300  # "GPKG", 1.3
_LABEL_SCALE = 25_000

# As the GeoPackage standard defines them.
_STANDARD_TABLES = (
    """gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY,
    organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL,
    description TEXT)""",
    """gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
    description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER,
    CONSTRAINT fk_gc_r_srs_id FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys(srs_id))""",
    """gpkg_geometry_columns (table_name TEXT NOT NULL, column_name TEXT NOT NULL,
    geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL, z TINYINT NOT NULL, m TINYINT NOT NULL,
    CONSTRAINT pk_geom_cols PRIMARY KEY (table_name, column_name),
    CONSTRAINT uk_gc_table_name UNIQUE (table_name),
    CONSTRAINT fk_gc_tn FOREIGN KEY (table_name) REFERENCES gpkg_contents(table_name),
    CONSTRAINT fk_gc_srs FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys (srs_id))""",
)

# Each table's description, its primary key, and its other columns.
_TABLES = {
    "sprayed": (
        "The ground under the swaths, by flight and parcel",
        "fid",
        """geom MULTIPOLYGON, date TEXT, start TEXT, "end" TEXT, parcel_id TEXT, product TEXT, area_ha REAL,
        quantity REAL, quantity_unit TEXT, quantity_basis TEXT, aircraft_id TEXT, unit INTEGER, pilot TEXT,
        certificate TEXT, customer TEXT, source TEXT, route_id INTEGER, swath_m REAL, line_lon1 REAL,
        line_lat1 REAL, line_lon2 REAL, line_lat2 REAL, entry INTEGER, flight INTEGER, undone BOOLEAN""",
    ),
    "flights": (
        "Each sortie, move and run of a log",
        "flight",
        """entry INTEGER, kind TEXT, date TEXT, start TEXT, "end" TEXT, aircraft_id TEXT, unit INTEGER,
        airfield_id TEXT, "plan" TEXT, route_id INTEGER, sortie INTEGER, first_pass INTEGER,
        last_pass INTEGER, source_date TEXT, "key" TEXT""",
    ),
    "entries": ("Each addition to the record", "entry", "recorded TEXT, file TEXT, taken TEXT, undone TEXT"),
    FORMAT_TABLE: ("The version of the record's format", "fid", "format_version INTEGER"),
}


def create_record(db: sqlite3.Connection) -> None:
    """Make an empty database a record, within the caller's transaction."""
    db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
    db.execute(f"PRAGMA user_version = {_GEOPACKAGE_VERSION}")
    for table in _STANDARD_TABLES:
        db.execute(f"CREATE TABLE {table}")
    db.executemany(
        "INSERT INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)",
        [
            ("Undefined Cartesian SRS", -1, "NONE", -1, "undefined"),
            ("Undefined geographic SRS", 0, "NONE", 0, "undefined"),
            (WGS84.name, SRS_ID, "EPSG", SRS_ID, WGS84.to_wkt("WKT1_GDAL")),
        ],
    )
    for name, (description, key, columns) in _TABLES.items():
        db.execute(f"CREATE TABLE {name} ({key} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {columns})")
        kind, srs_id = ("features", SRS_ID) if name == "sprayed" else ("attributes", 0)
        db.execute(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, description, srs_id) "
            "VALUES (?, ?, ?, ?, ?)",
            (name, kind, name, description, srs_id),
        )
    db.execute(
        "INSERT INTO gpkg_geometry_columns VALUES ('sprayed', 'geom', 'MULTIPOLYGON', ?, 0, 0)", [SRS_ID]
    )
    db.execute('CREATE INDEX flights_by_key ON flights ("key")')
    db.execute("CREATE INDEX sprayed_by_date ON sprayed (date)")
    db.execute(f"INSERT INTO {FORMAT_TABLE} (format_version) VALUES (?)", [FORMAT_VERSION])
    add_styles(db, {"sprayed": _style()}, {"sprayed": list(column_types(db, "sprayed"))})


def _style() -> Style:
    """It names no product or date, so it is never written again, and the user's own changes to it last."""
    name = """concat("parcel_id", ' ', "product", ' ', "date")"""
    kinds = [
        Category("plan", "Flown as planned", symbol("fill", fill("#2e7d32", 0.45, "#2e7d32"))),
        Category("log", "From a log", symbol("fill", fill("#1f63b5", 0.45, "#1f63b5"))),
        Category("undone", "Undone: not counted", symbol("fill", fill(MUTED, 0.5, MUTED, "b_diagonal"))),
    ]
    return Style(
        "Sprayed",
        name,
        categorized("""if("undone", 'undone', "source")""", kinds),
        labels(
            f"""if("undone" or "source" = 'log', '', {name})""",
            8,
            node("placement", placement=HORIZONTAL),
            node("rendering", drawLabels=1, scaleVisibility=1, scaleMin=0, scaleMax=_LABEL_SCALE),
        ),
    )
