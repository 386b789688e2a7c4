"""The GeoPackage of `otala osm`: the layers, and an `extent` row that says what they cover and lack."""

import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from otala_geo.errors import InputError
from otala_geo.ingest.osm.extract import first_bytes
from otala_geo.ingest.osm.layers import CREDIT, LAYER_NAMES, OsmLayers

SQLITE_HEADER = b"SQLite format 3\0"
_ALL_LAYERS = {*LAYER_NAMES, "extent"}
_GEOMETRY_TYPES = {"farmland": "MultiPolygon", "airstrips": "Point", "extent": "MultiPolygon"}


def write_package(layers: OsmLayers, path: Path) -> None:
    """Write a new file at `path`."""
    about = {"credit": [CREDIT], "date": [layers.date], "notes": ["\n".join(layers.notes)]}
    frames = {name: getattr(layers, name) for name in LAYER_NAMES}
    frames["extent"] = gpd.GeoDataFrame(about, geometry=[layers.extent], crs=4326)
    # pyogrio takes some names for addresses or archives, so it never sees the user's.
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "osm.gpkg")
        for name, frame in frames.items():
            try:
                pyogrio.write_dataframe(
                    frame,
                    draft,
                    layer=name,
                    geometry_type=_GEOMETRY_TYPES.get(name, "Unknown"),
                    promote_to_multi=_GEOMETRY_TYPES.get(name) == "MultiPolygon",
                    dataset_options={"VERSION": "1.3"},
                    layer_options={"DESCRIPTION": CREDIT},
                )
            except (DataLayerError, DataSourceError) as error:
                raise OSError(str(error)) from error
        shutil.copyfile(draft, path)


def check_replaceable(path: Path) -> None:
    """Only an earlier output of `otala osm` that no program has open may be written over."""
    if path.suffix.lower() != ".gpkg":
        raise InputError(f"The output is a GeoPackage, so its name must end in .gpkg, which {path} does not.")
    real = path.resolve()
    if real.with_name(real.name + "-wal").exists():
        raise InputError(f"{path} is open in a program such as QGIS. Close it, or choose another output.")
    if path.is_file() and path.stat().st_size and _layer_names(path) - {"layer_styles"} != _ALL_LAYERS:
        raise InputError(f"{path} holds data that `otala osm` did not write. Choose another output.")


def read_package(path: Path) -> OsmLayers:
    """The layers as they are now: users may have mended them in a GIS."""
    if missing := sorted(_ALL_LAYERS - _layer_names(path)):
        raise InputError(
            f"{path} is not a whole output of `otala osm`: it lacks the layers {', '.join(missing)}. "
            "Give your own zones with --no-spray or --no-fly."
        )
    frames = {name: _read_layer(path, name) for name in _ALL_LAYERS}
    about = frames.pop("extent")
    return OsmLayers(
        **frames,
        extent=shapely.union_all(about.geometry.to_numpy()) if len(about) else None,
        date=min(about["date"], default=""),
        notes=tuple(line for notes in about["notes"] for line in notes.splitlines()),
    )


def _read_layer(path: Path, name: str) -> gpd.GeoDataFrame:
    frame = pyogrio.read_dataframe(path, layer=name)
    frame = frame[~(frame.geometry.isna() | frame.is_empty)].to_crs(4326).reset_index(drop=True)
    text = {"kind": "hazard" if name == "hazards" else "", "name": "", "date": "", "notes": ""}
    given = frame.reindex(columns=[*text, "width_m"]).astype(object)
    width_m = pd.to_numeric(given["width_m"], errors="coerce")
    return frame.assign(
        **given[list(text)].fillna(text).astype(str), width_m=width_m.fillna(0).clip(0, 10_000)
    )


def _layer_names(path: Path) -> set[str]:
    if first_bytes(path) != SQLITE_HEADER:
        return set()
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as db:
            return {name for (name,) in db.execute("SELECT table_name FROM gpkg_contents")}
    except sqlite3.Error:
        return set()
