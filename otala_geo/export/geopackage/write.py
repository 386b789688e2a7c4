"""A plan to its GeoPackage."""

import shutil
import sqlite3
import tempfile
from collections.abc import Iterable
from contextlib import AbstractContextManager, closing, nullcontext
from pathlib import Path

import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from otala_geo.domain.plan import FORMAT_VERSION, Plan
from otala_geo.export.geopackage.attributes import add_attributes
from otala_geo.export.geopackage.database import gdal_misreads, tables
from otala_geo.export.geopackage.derived import of_blocks, stored_moves, stored_passes, with_derived
from otala_geo.export.geopackage.destination import check_destination, free_name
from otala_geo.export.geopackage.layers import ABSENT_WHEN_EMPTY, LAYERS
from otala_geo.export.geopackage.positions import ExactCRS, verify_positions
from otala_geo.export.geopackage.qgis_tables import add_qgis_tables
from otala_geo.export.geopackage.summary import summary_table
from otala_geo.export.safe_write import cannot_write, followed, lacks_locks, put_in_place, staging


def write_plan(plan: Plan, path: str | Path, inputs: Iterable[str | Path] = ()) -> Path:
    """Write the plan whole or not at all, and return the path written.

    That is `path`, unless a program such as QGIS holds an earlier plan there: then the earlier one
    stays and the new one gets a numbered name. None of `inputs` is ever overwritten.
    """
    check_destination(path, inputs)
    wanted = followed(path)
    with staging(wanted) as folder, _workplace(folder) as workplace:
        draft = Path(workplace, "plan.gpkg")
        try:
            _write_layers(plan, draft)
            with closing(sqlite3.connect(draft.absolute())) as db, db:
                _check_indexed(db, wanted)
                db.execute("BEGIN")
                add_attributes(db, pd.DataFrame(plan.parcels[_attribute_names(plan)]))
                target = free_name(wanted)
                add_qgis_tables(db, plan, target.name)
        except (DataSourceError, DataLayerError, sqlite3.Error) as error:
            raise cannot_write(wanted, str(error).rpartition(": ")[2]) from error
        put_in_place(draft if workplace == folder else shutil.copyfile(draft, folder / draft.name), target)
    return Path(path) if target == wanted else target


def _workplace(folder: Path) -> AbstractContextManager[Path | str]:
    """The folder or, if GDAL cannot write there, a temporary one. It needs locks and an ordinary path."""
    unfit = gdal_misreads(folder) or lacks_locks(folder)
    return tempfile.TemporaryDirectory() if unfit else nullcontext(folder)


def _write_layers(plan: Plan, path: Path) -> None:
    for name, frame in _frames(plan).items():
        layer = LAYERS[name]
        if frame.empty and name in ABSENT_WHEN_EMPTY:
            continue
        taken = {str(column).lower() for column in (plan.parcels if name == "parcels" else frame).columns}
        options = {"FID": _unused("fid", taken), "DESCRIPTION": layer.description}
        declared = None
        if layer.geometry:
            frame = frame.set_crs(ExactCRS(frame.crs), allow_override=True)
            options["GEOMETRY_NAME"] = _unused("geom", taken)
            declared = layer.geometry if frame.geometry.isna().all() else None
        pyogrio.write_dataframe(
            _typed(frame, layer.columns),
            path.absolute(),
            layer=name,
            driver="GPKG",
            geometry_type=declared,
            promote_to_multi=bool(layer.geometry) and frame.geom_type.nunique() > 1,
            dataset_options={"VERSION": "1.3"},
            layer_options=options,
            use_arrow=False,
        )
        if layer.geometry:
            verify_positions(frame, path, name)


def _check_indexed(db: sqlite3.Connection, path: Path) -> None:
    """GDAL builds a layer's spatial index as it closes the file, and says nothing if the disk fills then."""
    stored = tables(db)
    for layer, geometry in db.execute("SELECT table_name, column_name FROM gpkg_geometry_columns"):
        if f"rtree_{layer}_{geometry}" not in stored:
            raise cannot_write(path, f"the spatial index of {layer} could not be stored")


def _frames(plan: Plan) -> dict[str, pd.DataFrame]:
    # QGIS gives a layer one kind of symbol, so points and lines are stored apart.
    is_point = shapely.get_dimensions(plan.hazards.geometry.to_numpy()) == 0
    return {
        "parcels": plan.parcels.drop(columns=_attribute_names(plan)),
        "airfields": plan.airfields,
        "routes": with_derived(plan.routes, plan.routes),
        "passes": stored_passes(plan),
        "blocks": of_blocks(plan.blocks, plan),
        "ferries": with_derived(plan.ferries, plan.routes),
        "profiles": with_derived(plan.profiles, plan.routes),
        "ground_profiles": plan.ground_profiles,
        "moves": stored_moves(plan),
        "downwind": of_blocks(plan.downwind, plan),
        "prescription": plan.prescription,
        "done": plan.done,
        "zones": plan.zones,
        "hazard_lines": plan.hazards[~is_point],
        "hazard_points": plan.hazards[is_point],
        "fleet": plan.fleet,
        "parcel_rules": plan.parcel_rules,
        "impossible_flights": plan.impossible_flights,
        "products": plan.labels,
        "weather": plan.weather,
        "summary": summary_table({"format_version": FORMAT_VERSION} | plan.summary),
    }


def _attribute_names(plan: Plan) -> list[str]:
    ours = {*LAYERS["parcels"].columns, plan.parcels.geometry.name}
    return [name for name in plan.parcels.columns if name not in ours]


def _typed(frame: pd.DataFrame, columns: dict[str, str]) -> pd.DataFrame:
    """Columns with no rows have whatever type pandas guessed; give them the format's."""
    if not frame.empty:
        return frame
    return frame.astype({name: dtype for name, dtype in columns.items() if name in frame})


def _unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    return name
