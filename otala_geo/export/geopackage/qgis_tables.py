"""The two tables in which QGIS looks for default styles and for projects."""

import io
import json
import sqlite3
import zipfile
from datetime import UTC, datetime

from otala_geo.domain.plan import Plan
from otala_geo.export.geopackage.database import column_types, tables
from otala_geo.export.geopackage.layers import LAYERS
from otala_geo.export.qgis.project import project_xml
from otala_geo.export.qgis.styles import Style, layer_styles
from otala_geo.export.qgis.xml import QGIS_VERSION, document, node

PROJECT_NAME = "plan"

_STYLES_TABLE = """CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')))"""


def add_qgis_tables(db: sqlite3.Connection, plan: Plan, file_name: str) -> None:
    stored = tables(db)
    styles = {name: style for name, style in layer_styles(plan).items() if name in stored}
    columns = {name: list(column_types(db, name)) for name in styles}
    columns["parcels"] = list(LAYERS["parcels"].columns)  # the user's attributes keep their own names
    add_styles(db, styles, columns)
    _add_project(db, project_xml(plan, file_name, styles, columns))


def add_styles(db: sqlite3.Connection, styles: dict[str, Style], columns: dict[str, list[str]]) -> None:
    """Store each layer's default style. `columns` are those of each layer that get an alias."""
    db.execute(_STYLES_TABLE)
    db.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
        "VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
    )
    geometry = dict(db.execute("SELECT table_name, column_name FROM gpkg_geometry_columns"))
    for name, style in styles.items():
        qml = document(style.fill_in(node("qgis", version=QGIS_VERSION), columns[name]))
        # QGIS ignores a style whose schema is not '' or whose geometry column is not the layer's.
        db.execute(
            "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, "
            "styleName, styleQML, styleSLD, useAsDefault, description) VALUES ('', '', ?, ?, ?, ?, '', 1, ?)",
            (name, geometry.get(name, ""), name, qml, style.title),
        )


def _add_project(db: sqlite3.Connection, xml: str) -> None:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as qgz:
        qgz.writestr(f"{PROJECT_NAME}.qgs", xml)
    now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S")
    metadata = json.dumps({"last_modified_time": now, "last_modified_user": "otala"})
    db.execute("CREATE TABLE qgis_projects (name TEXT PRIMARY KEY, metadata BLOB, content BLOB)")
    db.execute(
        "INSERT INTO qgis_projects VALUES (?, ?, ?)", (PROJECT_NAME, metadata, archive.getvalue().hex())
    )
