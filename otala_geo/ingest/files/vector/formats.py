"""Opening a source by its format.

GDAL picks a driver by content, and some drivers open other files and addresses. So each file is
first shown to be what its extension says, and anything else never reaches GDAL.
"""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory, mkdtemp
from typing import Any

import geopandas as gpd
import pandas as pd

from otala_geo.errors import InputError
from otala_geo.ingest.files.archive import members, open_zip
from otala_geo.ingest.files.paths import SHAPEFILE_PARTS, files_of, name_of, reading, shapefile_parts
from otala_geo.ingest.files.vector.frames import ParquetLayer, frame_layer, has_geometry
from otala_geo.ingest.files.vector.gdal import Dataset, gdal_layers
from otala_geo.ingest.files.vector.geojson import stage_geojson
from otala_geo.ingest.files.vector.geopackage import vet_geopackage
from otala_geo.ingest.files.vector.kml import kml_layers
from otala_geo.ingest.files.vector.layer import Layer, Reader
from otala_geo.ingest.files.vector.shapefile import stage_shapefile
from otala_geo.ingest.findings import Findings, listed
from otala_geo.ingest.limits import MAX_UNZIPPED_BYTES
from otala_geo.settings import flag

SINGLE_FILES = (".gpkg", ".geojson", ".json", ".kml", ".kmz", ".fgb", ".parquet", ".geoparquet")
TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", "")
# Members of a zip that describe or style its data, and hold none.
SIDECARS = (
    *(
        ".sbn",
        ".sbx",
        ".qix",
        ".fix",
        ".idx",
        ".atx",
        ".qpj",
        ".qml",
        ".qmd",
        ".sld",
        ".lyr",
        ".lyrx",
        ".lock",
    ),
    *(".xml", ".txt", ".md", ".pdf", ".htm", ".html", ".png", ".jpg", ".ini", ".db", ""),
)
FORMATS = (
    "a shapefile, GeoPackage, GeoJSON, KML, KMZ, FlatGeobuf, File Geodatabase or GeoParquet, or a zip of one"
)


def is_table(source: Any) -> bool:
    """Whether a source that may be either is a plain table, not a layer."""
    if isinstance(source, Path):
        return source.suffix.lower() in TABLE_SUFFIXES and not source.is_dir()
    return isinstance(source, pd.DataFrame) and not has_geometry(source)


@contextmanager
def open_layers(
    source: Any, option: str, encoding: str | None, findings: Findings
) -> Iterator[Sequence[Layer]]:
    """The layers of a path or a frame, given for the setting `option`. Read them inside the block."""
    origin = name_of(source, option)
    if isinstance(source, pd.DataFrame | gpd.GeoSeries):
        yield [frame_layer(source, origin, option)]
        return
    if not isinstance(source, Path):
        raise InputError(f"{flag(option)} must be a path or a GeoDataFrame, not {type(source).__name__}.")
    with reading(source), TemporaryDirectory(prefix="otala-", ignore_cleanup_errors=True) as scratch:
        try:
            yield _layers(source.absolute(), origin, source.stem, Reader(Path(scratch), encoding, findings))
        except MemoryError:
            raise InputError(f"{origin} does not fit in memory. Save only the part that you need.") from None


def _layers(path: Path, origin: str, name: str, reader: Reader) -> Sequence[Layer]:
    suffix = path.suffix.lower()
    if path.is_dir() and suffix != ".gdb":
        inside = sorted(
            file.name for file in path.iterdir() if file.suffix.lower() in (".shp", *SINGLE_FILES)
        )
        raise InputError(
            f"{origin} is a folder. Name the file in it that you mean: {listed(inside) or 'none fits'}."
        )
    if suffix in (".zip", ".shz"):
        return _zipped_layers(path, origin, reader)
    if suffix in (".kml", ".kmz"):
        return kml_layers(path, origin, name, reader)
    if suffix in (".parquet", ".geoparquet"):
        return [ParquetLayer(name, path, origin)]
    return gdal_layers(_dataset(path, origin, reader), name, reader.findings)


def _dataset(path: Path, origin: str, reader: Reader) -> Dataset:
    suffix = path.suffix.lower()
    if suffix in SHAPEFILE_PARTS:
        return stage_shapefile(shapefile_parts(path), origin, reader)
    if suffix in (".geojson", ".json"):
        return stage_geojson(path, origin, reader)
    if suffix == ".gpkg":
        return vet_geopackage(_plainly_named(path, reader), origin)
    if suffix == ".fgb":
        with path.open("rb") as file:
            start = file.read(12)
        # A header's length ends in a zero byte, past which no driver looks for its own text.
        if not (start.startswith(b"fgb\x03fgb") and start.endswith(b"\0")):
            raise InputError(f"{origin} is not FlatGeobuf, though it is named like it. Export it again.")
        return Dataset(_plainly_named(path, reader), "FlatGeobuf", origin)
    if suffix == ".gdb":
        if not (path / "a00000001.gdbtable").is_file():
            raise InputError(f"{origin} is not a whole File Geodatabase. Give the entire .gdb folder.")
        return Dataset(_plainly_named(path, reader), "OpenFileGDB", origin)
    raise InputError(f"{origin} is not of a format that is read. Give {FORMATS}.")


def _plainly_named(path: Path, reader: Reader) -> Path:
    """The path or, as pyogrio and fiona take these marks for parts of an address, a copy."""
    if set("!?;#").isdisjoint(str(path)):
        return path
    copy = Path(mkdtemp(dir=reader.scratch)) / f"layer{path.suffix}"
    if path.is_dir():
        return shutil.copytree(path, copy, ignore=shutil.ignore_patterns("*.lock"))
    for file in files_of(path):
        shutil.copyfile(file, copy.with_name(copy.name + file.name.removeprefix(path.name)))
    return copy


def _zipped_layers(path: Path, origin: str, reader: Reader) -> list[Layer]:
    """Members are unpacked under names of our own, so none can lead out of the scratch folder."""
    folders: dict[PurePosixPath, Path] = {}
    datasets: dict[PurePosixPath, Path] = {}
    with open_zip(path, origin, MAX_UNZIPPED_BYTES) as archive:
        files = members(archive)
        for member, entry in files.items():
            suffix = member.suffix.lower()
            in_database = member.parent.suffix.lower() == ".gdb"
            if in_database and member.name.replace(".", "").replace("_", "").isalnum():
                group, target = member.parent, f"layer.gdb/{member.name}"
            elif suffix in SHAPEFILE_PARTS:
                group, target = PurePosixPath(str(member.with_suffix(".shp")).lower()), f"layer{suffix}"
            elif suffix in SINGLE_FILES:
                group, target = member, f"layer{suffix}"
            else:
                continue
            if group not in folders:
                folders[group] = Path(mkdtemp(dir=reader.scratch))
            unpacked = folders[group] / target
            unpacked.parent.mkdir(exist_ok=True)
            with archive.open(entry) as packed, unpacked.open("wb") as file:
                shutil.copyfileobj(packed, file)
            if in_database:
                datasets[group] = unpacked.parent
            elif suffix in (".shp", *SINGLE_FILES):
                datasets[member] = unpacked
    # Beside real data, a .json file is a description of it.
    datasets = {name: file for name, file in datasets.items() if file.suffix != ".json"} or datasets
    if not datasets:
        raise InputError(f"{origin} holds no GIS data, only: {listed(files) or 'nothing'}. Give {FORMATS}.")
    read = {str(member.with_suffix("")).lower() for member in datasets if member.suffix.lower() == ".shp"}
    if passed := [
        member
        for member in files
        if not (member in datasets or member.parent in datasets or member.suffix.lower() in SIDECARS)
        and not (member.suffix.lower() in SHAPEFILE_PARTS and str(member.with_suffix("")).lower() in read)
    ]:
        reader.findings.note(
            f"{origin}: these files in it were NOT read: {listed(passed, 20)}. "
            "If the job needs one, give it on its own."
        )
    stems = [member.stem for member in datasets]
    return [
        layer
        for member, file in datasets.items()
        for layer in _layers(
            file,
            origin if len(datasets) == 1 else f"{origin} ({member})",
            member.stem if stems.count(member.stem) == 1 else str(member.with_suffix("")),
            reader,
        )
    ]
