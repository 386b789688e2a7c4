"""How the regional GeoPackage looks in QGIS: as a plan does, with each job outlined and named."""

import sqlite3
from contextlib import closing
from pathlib import Path

from otala_geo.domain.aircraft import MOVE_MODES
from otala_geo.export.geopackage.database import column_types, tables
from otala_geo.export.geopackage.qgis_tables import add_styles
from otala_geo.export.maps import palette
from otala_geo.export.qgis.styles import Style, airfields_style, move_symbol, parcels_style
from otala_geo.export.qgis.symbols import Category, categorized, fill, labels, single, stroke, symbol
from otala_geo.export.qgis.xml import node

_DETAIL_SCALE = 40_000
_JOB_LABEL = """concat("job", '\\n' || attribute('finish_local'))"""  # untimed runs lack that column
_HORIZONTAL = 4  # a label placement of QGIS


def add_overview_styles(path: Path) -> None:
    line = single(symbol("line", stroke(palette.INK, 0.2, 0.5)))
    modes = [Category(mode, f"By {mode}", move_symbol(mode, palette.INK)) for mode in MOVE_MODES]
    styles = {
        "jobs": _jobs_style(),
        "moves": Style("Moves to another base", '"job"', categorized("mode", modes)),
        "parcels": parcels_style(_DETAIL_SCALE),
        "airfields": airfields_style(with_stops=True),
        "ferries": Style("Ferry legs", '"job"', line),
        "routes": Style("Routes", '"job"', line, scales=(0, _DETAIL_SCALE)),
    }
    with closing(sqlite3.connect(path)) as db, db:
        styles = {name: style for name, style in styles.items() if name in tables(db)}
        add_styles(db, styles, {name: list(column_types(db, name)) for name in styles})


def _jobs_style() -> Style:
    red = palette.STATUS_OUTLINES["untreated"]
    kinds = [
        Category("current", "Up to date", symbol("fill", fill(palette.INK, 0, palette.INK))),
        Category("failed", "Failed: an earlier plan", symbol("fill", fill(red, 0.15, red))),
    ]
    return Style(
        "Jobs",
        '"job"',
        categorized("""if("current", 'current', 'failed')""", kinds),
        labels(_JOB_LABEL, 12, node("placement", placement=_HORIZONTAL), node("rendering", drawLabels=1)),
    )
