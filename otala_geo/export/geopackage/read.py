"""A GeoPackage back to its plan."""

import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError
from shapely.errors import ShapelyError

from otala_geo.domain.plan import Plan
from otala_geo.export.geopackage.attributes import read_attributes
from otala_geo.export.geopackage.database import column_types, damaged, gdal_misreads, opened_plan, tables
from otala_geo.export.geopackage.derived import without_derived
from otala_geo.export.geopackage.layers import ABSENT_WHEN_EMPTY, LAYERS, SUMMARY_KEYS
from otala_geo.export.geopackage.positions import crs_mistaken_for
from otala_geo.export.geopackage.summary import summary_from
from otala_geo.export.safe_write import lacks_locks


def read_plan(path: str | Path) -> Plan:
    """Read a stored plan. Raises InputError for any other file, and for a plan of a later format."""
    path = Path(path)
    with opened_plan(path) as db, _for_gdal(path) as source:
        _check_layers(db, path)
        try:
            return _with_true_crs(_read(db, source))
        except (DataSourceError, DataLayerError, ShapelyError, KeyError, ValueError) as error:
            raise damaged(path, str(error)) from error


@contextmanager
def _for_gdal(path: Path) -> Iterator[Path]:
    """The file or, if GDAL would stumble on its name or its disk, a copy."""
    if path.suffix.lower() == ".gpkg" and not gdal_misreads(path) and not lacks_locks(path):
        yield path.absolute()
        return
    with tempfile.TemporaryDirectory() as folder:
        yield shutil.copyfile(path, Path(folder, "plan.gpkg"))


def _check_layers(db: sqlite3.Connection, path: Path) -> None:
    stored = tables(db)
    for name, layer in LAYERS.items():
        if name in stored:
            present = column_types(db, name)
            if missing := [column for column in layer.columns if column not in present]:
                raise damaged(path, f"its layer {name} has no column {', '.join(missing)}")
        elif name not in ABSENT_WHEN_EMPTY:
            raise damaged(path, f"it has no layer {name}")
    keys = {key for (key,) in db.execute("SELECT key FROM summary")}
    if missing := [key for key in SUMMARY_KEYS if key not in keys]:
        raise damaged(path, f"its summary has no {', '.join(missing)}")


def _read(db: sqlite3.Connection, source: Path) -> Plan:
    parcels = _read_parcels(db, source)
    stored = tables(db)

    def layer(name: str) -> pd.DataFrame:
        if name not in stored:
            return LAYERS[name].empty(parcels.crs)
        frame = without_derived(pyogrio.read_dataframe(source, layer=name, use_arrow=False))
        return LAYERS[name].with_added(frame)

    hazards = [layer(name) for name in ("hazard_lines", "hazard_points")]
    return Plan(
        parcels=parcels,
        airfields=layer("airfields"),
        routes=layer("routes"),
        passes=layer("passes"),
        blocks=layer("blocks"),
        ferries=layer("ferries"),
        profiles=layer("profiles"),
        ground_profiles=layer("ground_profiles"),
        moves=layer("moves"),
        prescription=layer("prescription"),
        done=layer("done"),
        zones=layer("zones"),
        hazards=pd.concat([part for part in hazards if len(part)] or hazards[:1], ignore_index=True),
        fleet=layer("fleet"),
        parcel_rules=layer("parcel_rules"),
        impossible_flights=layer("impossible_flights"),
        labels=layer("products"),
        weather=layer("weather"),
        downwind=layer("downwind"),
        summary=summary_from(db.execute("SELECT key, value FROM summary ORDER BY _rowid_")),
    )


def _with_true_crs(plan: Plan) -> Plan:
    stored = plan.parcels.crs
    true = stored and crs_mistaken_for(stored, (plan.summary.get("settings") or {}).get("crs"))
    if not true:
        return plan
    note = (
        f"The file names its CRS as {stored.srs}, which only resembles the --crs that it was planned in. "
        "otala's exports use the true one, but a GIS may show the file in the wrong place. Plan again."
    )
    layers = {
        name: frame.set_crs(true, allow_override=True)
        for name, frame in vars(plan).items()
        if isinstance(frame, gpd.GeoDataFrame)
    }
    return replace(plan, **layers, summary=plan.summary | {"notes": [*plan.summary.get("notes", []), note]})


def _read_parcels(db: sqlite3.Connection, source: Path) -> pd.DataFrame:
    ours = list(LAYERS["parcels"].columns)
    parcels = pyogrio.read_dataframe(source, layer="parcels", columns=ours, use_arrow=False)
    geometry = db.execute("SELECT column_name FROM gpkg_geometry_columns WHERE table_name = 'parcels'")
    not_attributes = {*ours, *(name for (name,) in geometry)}
    names = [name for name in column_types(db, "parcels") if name not in not_attributes]
    attributes = pd.DataFrame(read_attributes(db, names), index=parcels.index)
    return pd.concat([parcels, attributes], axis=1)[[*ours, *names, "geometry"]]
