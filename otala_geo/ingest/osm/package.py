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
from otala_geo.ingest.crs.transform import WGS84, move_shapes
from otala_geo.ingest.files.vector.formats import open_layers
from otala_geo.ingest.files.vector.layer import Layer, Selection
from otala_geo.ingest.findings import Findings, listed
from otala_geo.ingest.osm.extract.opening import first_bytes
from otala_geo.ingest.osm.layers import CREDIT, LAYER_NAMES, OUTDATED, OsmLayers
from otala_geo.ingest.osm.lengths import height_m
from otala_geo.settings import MAX_BUFFER_M, Settings

SQLITE_HEADER = b"SQLite format 3\0"
_ALL_LAYERS = {*LAYER_NAMES, "extent"}
_RELEASE_1_LAYERS = _ALL_LAYERS - {"sensitive"}
_GEOMETRY_TYPES = {"farmland": "MultiPolygon", "airstrips": "Point", "extent": "MultiPolygon"}


def write_package(layers: OsmLayers, path: Path) -> None:
    """Write a new file at `path`."""
    about = {"credit": [CREDIT], "date": [layers.date], "notes": ["\n".join(layers.notes)]}
    frames = {name: getattr(layers, name) for name in LAYER_NAMES}
    if layers.roads is not None:
        frames["roads"] = layers.roads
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
    filled = path.is_file() and path.stat().st_size
    if filled and _layer_names(path) - {"layer_styles", "roads"} not in (_ALL_LAYERS, _RELEASE_1_LAYERS):
        raise InputError(f"{path} holds data that `otala osm` did not write. Choose another output.")


def read_package(path: Path) -> OsmLayers:
    """The columns that zones need, as they are now: users may have mended the layers in a GIS."""
    findings = Findings()
    with open_layers(path, "osm", None, findings) as layers:
        if missing := sorted(_RELEASE_1_LAYERS - {layer.name for layer in layers}):
            raise InputError(
                f"{path} is not a whole output of `otala osm`: it lacks the layers {', '.join(missing)}. "
                "Give your own zones with --no-spray or --no-fly."
            )
        frames = {layer.name: _read_layer(layer) for layer in layers if layer.name in _ALL_LAYERS}
    if "sensitive" not in frames:
        frames["sensitive"] = frames["water"].iloc[:0]
        findings.note(f"{path.name} {OUTDATED} Run `otala osm` again to fetch them.")
    about = frames.pop("extent")
    return OsmLayers(
        **frames,
        extent=shapely.union_all(about.make_valid().to_numpy()) if len(about) else None,
        date=min(about["date"], default=""),
        notes=(*(line for notes in about["notes"] for line in notes.splitlines()), *findings.notes),
    )


def read_package_roads(path: Path) -> gpd.GeoDataFrame:
    """A road that a user has drawn in is two-way and open to stops, unless its columns say otherwise."""
    with open_layers(path, "roads", None, Findings()) as layers:
        for layer in layers:
            if layer.name == "roads":
                return _read_layer(layer)
    raise InputError(f"{path} has no layer roads. Give an OpenStreetMap extract, or run `otala osm` again.")


def credit_for(settings: Settings) -> dict[str, str | float]:
    """The provenance of a job that takes its parcels, airfields or own zones from `otala osm`."""
    sources = (*settings.parcels, settings.airfields, *settings.no_spray, *settings.no_fly)
    packages = (source for source in sources if isinstance(source, Path) and source.suffix.lower() == ".gpkg")
    return {"credit": CREDIT} if any(_layer_names(path) >= _RELEASE_1_LAYERS for path in packages) else {}


def _read_layer(layer: Layer) -> gpd.GeoDataFrame:
    features = layer.read(Selection())
    shapes = move_shapes(features.shapes, features.crs or WGS84, WGS84)
    if (
        damaged := features.damaged | (shapely.is_missing(shapes) != shapely.is_missing(features.shapes))
    ).any():
        raise InputError(
            f"{features.origin}: the shape of record {listed(features.numbers[damaged])} is damaged. "
            "Mend it, or run `otala osm` again."
        )
    text = {
        "osm_id": "",
        "kind": "hazard" if layer.name == "hazards" else "",
        "name": "",
        "date": "",
        "notes": "",
        "oneway": "no",
        "stopping": "yes",
    }
    given = features.attributes.reindex(columns=[*text, "width_m", "height_m"]).astype(object)
    width_m = pd.to_numeric(given["width_m"], errors="coerce").fillna(0).clip(0, MAX_BUFFER_M)
    heights = given["height_m"].map(lambda cell: height_m({"height": str(cell)})).astype(float)
    table = given.fillna(text).astype(str).assign(width_m=width_m, height_m=heights)
    frame = gpd.GeoDataFrame(table, geometry=shapes, crs=WGS84)
    return frame[shapely.get_num_coordinates(shapes) > 0].reset_index(drop=True)


def _layer_names(path: Path) -> set[str]:
    if first_bytes(path) != SQLITE_HEADER:
        return set()
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as db:
            return {name for (name,) in db.execute("SELECT table_name FROM gpkg_contents")}
    except sqlite3.Error:
        return set()
