"""Which files a job reads, and getting at their bytes."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from otala_geo.errors import InputError
from otala_geo.ingest.limits import size_text
from otala_geo.settings import Settings, did_you_mean

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def input_files(settings: Settings) -> list[Path]:
    """Every file that the job reads, sidecars included. A missing file is listed too."""
    sources = (
        *settings.parcels,
        settings.airfields,
        settings.fleet,
        *settings.no_spray,
        *settings.no_fly,
        settings.impossible_flights,
        settings.osm,
        settings.roads,
        settings.prescription,
        *settings.terrain,
        *settings.obstacles,
        settings.products,
        settings.weather,
        settings.done,
        settings.previous,
    )
    files = (file for source in sources if isinstance(source, Path) for file in files_of(source))
    return list(dict.fromkeys(files))


def files_of(path: Path) -> list[Path]:
    """The files that make up one data set."""
    if path.is_dir():
        return sorted(file for file in path.rglob("*") if file.is_file() and file.suffix != ".lock")
    if path.suffix.lower() in SHAPEFILE_PARTS and path.is_file():
        return sorted(shapefile_parts(path).values())
    if path.suffix.lower() in (".tif", ".tiff", ".asc", ".bil", ".flt"):  # these say where a raster lies
        beside = (path.with_suffix(suffix) for suffix in (".tfw", ".prj", ".hdr", f"{path.suffix}.aux.xml"))
        return [path, *(file for file in beside if file.is_file())]
    log = path.with_name(path.name + "-wal")  # edits that QGIS has saved but not yet merged
    return [path, log] if log.is_file() and log.stat().st_size else [path]


def shapefile_parts(path: Path) -> dict[str, Path]:
    """A shapefile's parts by lower-case extension, however their names are capitalised."""
    alike = [file for file in path.parent.iterdir() if file.stem.lower() == path.stem.lower()]
    alike.sort(key=lambda file: file.stem == path.stem)  # an exact match wins
    return {file.suffix.lower(): file for file in alike if file.suffix.lower() in SHAPEFILE_PARTS}


def name_of(source: Any, option: str) -> str:
    """What messages call a source: its file name, or the option that a frame was given for."""
    return source.name or str(source) if isinstance(source, Path) else f"the {option} frame"


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn a missing, empty or unreadable file into an InputError."""
    try:
        if not path.exists():
            beside = [file.name for file in path.parent.iterdir()] if path.parent.is_dir() else []
            raise InputError(f"{path} does not exist.{did_you_mean(path.name, beside)}")
        if not (path.is_file() or path.is_dir()):
            raise InputError(f"{path} is not an ordinary file. Save its content to one first.")
        if path.is_file() and not path.stat().st_size:
            raise InputError(f"{path} is empty.")
        yield
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}.") from None


def read_bytes(path: Path, name: str, max_bytes: int, remedy: str) -> bytes:
    """A whole file, unless it is too big to hold in memory."""
    size = path.stat().st_size
    if size > max_bytes:
        raise InputError(
            f"{name} is {size_text(size)}; the limit for such a file is {size_text(max_bytes)}. {remedy}"
        )
    return path.read_bytes()
