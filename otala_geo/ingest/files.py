"""Which files a job reads."""

from pathlib import Path

from otala_geo.settings import Settings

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
    )
    files = (file for source in sources if isinstance(source, Path) for file in files_of(source))
    return list(dict.fromkeys(files))


def files_of(path: Path) -> list[Path]:
    """The files that make up one data set."""
    if path.is_dir():
        return sorted(file for file in path.rglob("*") if file.is_file() and file.suffix != ".lock")
    if path.suffix.lower() == ".shp" and path.is_file():
        return sorted(shapefile_parts(path).values())
    log = path.with_name(path.name + "-wal")  # edits that QGIS has saved but not yet merged
    return [path, log] if log.is_file() and log.stat().st_size else [path]


def shapefile_parts(path: Path) -> dict[str, Path]:
    """A shapefile's parts by lower-case extension, however their names are capitalised."""
    alike = [file for file in path.parent.iterdir() if file.stem.lower() == path.stem.lower()]
    alike.sort(key=lambda file: file.stem == path.stem)  # an exact match wins
    return {file.suffix.lower(): file for file in alike if file.suffix.lower() in SHAPEFILE_PARTS}
