"""Exports a plan in any format, whole or not at all."""

from collections.abc import Callable, Iterator
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from otala_geo.domain.dry import with_amounts
from otala_geo.domain.plan import Plan
from otala_geo.errors import InputError
from otala_geo.export.cockpit.folder import SortieFolder
from otala_geo.export.cockpit.gpx import write_gpx
from otala_geo.export.cockpit.guidance.agras import write_agras
from otala_geo.export.cockpit.guidance.satloc import write_satloc
from otala_geo.export.cockpit.guidance.shapefiles import write_shapefiles
from otala_geo.export.cockpit.kml import write_kml
from otala_geo.export.cockpit.missions.files import write_missions
from otala_geo.export.content.figures import notices
from otala_geo.export.content.job import with_settings
from otala_geo.export.content.sorties import plan_code
from otala_geo.export.content.units import counted
from otala_geo.export.content.weather import provisional_count
from otala_geo.export.load_sheets import write_load_sheets
from otala_geo.export.options import FOLDER_FORMATS, ExportOptions, Format
from otala_geo.export.report.page import write_report
from otala_geo.export.safe_write import followed, replacing


def _write_workbook(plan: Plan, options: ExportOptions, path: Path) -> list[str]:
    from otala_geo.export.workbook.book import write_workbook  # openpyxl is slow to load

    return write_workbook(plan, options, path)


# Each writes to the file or into the folder that it is given, and returns its warnings.
_WRITERS: dict[Format, Callable[[Plan, ExportOptions, Path], list[str]]] = {
    "html": write_report,
    "csv": write_load_sheets,
    "xlsx": _write_workbook,
    "kml": write_kml,
    "gpx": write_gpx,
    "shp": write_shapefiles,
    "satloc": write_satloc,
    "agras": write_agras,
    "qgc": write_missions,
    "wpl": write_missions,
}
_SQLITE_START = b"SQLite format 3\0"


class Exported(NamedTuple):
    """The files written, and what the user should know before flying by them."""

    paths: list[Path]
    warnings: list[str]


def export_plan(plan: Plan, options: ExportOptions, path: str | Path) -> Exported:
    """Writes the export to `path`: a folder for the FOLDER_FORMATS; else a file, or a folder to put it in."""
    path = followed(path)
    plan = with_settings(
        with_amounts(plan), **options.model_dump(include={"job_name", "currency", "customer_field"})
    )
    write, warnings = _WRITERS[options.format], _plan_warnings(plan)
    if options.format in FOLDER_FORMATS:
        folder = SortieFolder(path, options.format, plan_code(plan))
        with folder.preparing() as staged:
            warnings += write(plan, options, staged)
            paths = folder.commit(staged, notices(plan) + warnings)
        return Exported(paths, warnings + folder.warnings())
    if path.is_dir():
        path /= options.default_name
    _check_replaceable(path, plan, options)
    with replacing(path) as temporary:
        warnings += write(plan, options, temporary)
    return Exported([path], warnings)


def _plan_warnings(plan: Plan) -> list[str]:
    if plan.routes.empty:
        return ["The plan has no sorties."]
    warnings = []
    if short := int(plan.parcels["status"].isin(["partial", "untreated"]).sum()):
        warnings.append(f"The plan leaves {counted(short, 'parcel')} untreated or partly treated.")
    if count := provisional_count(plan):
        warnings.append(f"The forecast does not reach {counted(count, 'sortie')}, marked as provisional.")
    return warnings


def _check_replaceable(path: Path, plan: Plan, options: ExportOptions) -> None:
    """A slip after -o must not cost the user the plan, an input or a file of some other kind."""
    if path.suffix.lower() == ".gpkg" or (path.is_file() and _start_of(path).startswith(_SQLITE_START)):
        raise InputError(f"{path} is a GeoPackage's name, and a plan is never overwritten. Choose another.")
    if not path.is_file() or path.stat().st_size == 0:
        return
    if path.suffix.lower() != Path(options.default_name).suffix:
        raise InputError(f"{path} exists, and is no .{options.format} file. Choose another output.")
    # The plan may have moved since it was made, so its inputs are known by name alone.
    if path.name.casefold() in set(_file_names(plan.summary.get("settings", {}))):
        raise InputError(f"{path} has the name of an input of the plan, and is kept. Choose another output.")
    if options.format == "csv" and b"route_id" not in _start_of(path):
        raise InputError(f"{path} exists, and holds no load sheets. Choose another output.")
    if options.format == "xlsx" and not _is_our_workbook(path):
        raise InputError(
            f"{path} is your own workbook, or has been edited, and is kept. Choose another output."
        )


def _is_our_workbook(path: Path) -> bool:
    from otala_geo.export.workbook.book import SUBJECT
    from otala_geo.export.workbook.cells import is_unedited

    return is_unedited(path, SUBJECT)


def _start_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(64)
    except OSError:
        return b""


def _file_names(settings: dict[str, Any]) -> Iterator[str]:
    for value in settings.values():
        for source in value if isinstance(value, list) else [value]:
            if isinstance(source, str):
                yield PureWindowsPath(source).name.casefold()  # splits at either kind of slash
