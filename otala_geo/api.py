"""The functions that programs may rely on from release to release."""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

from otala_geo import check
from otala_geo.compiled import announce_compiling
from otala_geo.deadlines import find_tradeoff
from otala_geo.domain.comparison import Comparison
from otala_geo.domain.plan import Plan
from otala_geo.domain.tradeoff import Tradeoff
from otala_geo.errors import InputError
from otala_geo.export import formats, geopackage
from otala_geo.export.comparison.plans import compare
from otala_geo.export.formats import Exported
from otala_geo.export.options import ExportOptions
from otala_geo.ingest.findings import Findings
from otala_geo.ingest.weather import read_weather
from otala_geo.pipeline import make_plan
from otala_geo.progress import Events, ProgressEvent, Switch
from otala_geo.record import adding, contents, table
from otala_geo.record.adding import Recorded
from otala_geo.record.contents import Record
from otala_geo.record.store.database import changing
from otala_geo.record.store.entries import set_undone
from otala_geo.settings import Settings, parse_settings
from otala_geo.settings.record import RecordOptions
from otala_geo.settings.tradeoff import TradeoffSettings

FilePath = str | os.PathLike[str]
Listener = Callable[[ProgressEvent], object]


def plan(
    parcels: Any,
    airfields: Any = None,
    fleet: Any = None,
    *,
    progress: Listener | None = None,
    cancel: Switch | None = None,
    **options: Any,
) -> Plan:
    """Plan the treatment of the parcels. The plan is verified, and nothing is written.

    Each input is a path or a (Geo)DataFrame; `parcels` may be a list of them, and `airfields` None with
    `roads`. `options` are those of
    `otala plan`, named as in a pipeline file: `rate=10, join_gap=300`.

    `progress` is called with each `ProgressEvent`. Once `cancel`, such as a `threading.Event`, is set,
    planning stops with CancelledError.

    Raises InputError for bad input. Parcels that cannot be flown are no error: see `Plan.complete`.
    """
    values = {"parcels": parcels, "airfields": airfields, **_given(fleet=fleet), **options}
    with _reporting(progress, cancel) as events:
        return make_plan(parse_settings(Settings, values, "otala_geo.plan"), events)


def tradeoff(
    parcels: Any,
    airfields: Any = None,
    fleet: Any = None,
    *,
    progress: Listener | None = None,
    cancel: Switch | None = None,
    **options: Any,
) -> Tradeoff:
    """The cost of finishing in each number of days. Nothing is written.

    The arguments are those of `plan`, with a `start`. `max_runs` limits how many plans are made.
    """
    values = {"parcels": parcels, "airfields": airfields, **_given(fleet=fleet), **options}
    with _reporting(progress, cancel) as events:
        return find_tradeoff(parse_settings(TradeoffSettings, values, "otala_geo.tradeoff"), events)


def write_plan(plan: Plan, path: FilePath) -> Path:
    """Store the plan as a GeoPackage, whole or not at all, and return the path written.

    That is another name beside `path` if a program such as QGIS holds the file there.
    """
    return geopackage.write_plan(plan, Path(path), _input_files(plan))


def read_plan(path: FilePath) -> Plan:
    """Open a plan stored by this release or an earlier one."""
    return geopackage.read_plan(Path(path))


def check_plan(plan: Plan, weather: Any = None) -> list[str]:
    """Verify the plan from its geometry. Returns each fault as a sentence; none if the plan is sound.

    `weather` is a new forecast, as a path or a DataFrame. Each sortie that it rules out is then a fault too.
    A UserWarning says how many sorties it does not cover, and what was assumed in reading it.
    """
    ruled_out, notes = ([], []) if weather is None else try_forecast(plan, weather)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return check.check_plan(plan) + ruled_out


def try_forecast(plan: Plan, weather: Any) -> tuple[list[str], list[str]]:
    """A sentence for each sortie that a new forecast rules out, and notes on what could not be judged."""
    source, findings = Path(weather) if isinstance(weather, str | os.PathLike) else weather, Findings()
    outlook = check.judge_forecast(plan, read_weather(source, check.zone_of(plan), findings))
    return outlook.ruled_out, [*findings.notes, *filter(None, [outlook.caveat])]


def compare_plans(a: Plan | FilePath, b: Plan | FilePath) -> Comparison:
    """Set two plans side by side, as `otala compare` does. Each is a `Plan` or the path of a stored one."""
    return compare(*(plan if isinstance(plan, Plan) else read_plan(plan) for plan in (a, b)))


def export_plan(plan: Plan, path: FilePath, format: str, **options: Any) -> Exported:
    """Write a report, load sheets or cockpit files. `format` and `options` are those of `otala export`.

    The result has `paths`, the files written, and `warnings`.
    """
    chosen = parse_settings(ExportOptions, {"format": format, **options}, "otala_geo.export_plan")
    return formats.export_plan(plan, chosen, Path(path))


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


@contextmanager
def _reporting(progress: Listener | None, cancel: Switch | None) -> Iterator[Events]:
    if progress is not None and not callable(progress):
        raise InputError(f"progress is {progress!r}. Give a function that takes one ProgressEvent.")
    if cancel is not None and not hasattr(cancel, "is_set"):
        raise InputError(f"cancel is {cancel!r}. Give a threading.Event, and set it to cancel.")
    events = Events(progress, cancel)
    with announce_compiling(events.note):
        yield events


def add_to_record(path: FilePath, plan: Plan | FilePath | None = None, **options: Any) -> Recorded:
    """Add a plan's flown sorties, or a log, to the record at `path`, which is made if there is none.

    `options` are those of `otala record`: `until="2027-01-11T10:00"`, `routes="1-40"` or
    `log="as-applied.shp"`. The result has `entry` (None if nothing was new), `taken`, `area_ha`, `repeated`
    and `notes`.
    """
    chosen = parse_settings(RecordOptions, {"plan": plan, **options}, "otala_geo.add_to_record")
    return adding.add_to_record(Path(path), chosen)


def read_record(path: FilePath) -> Record:
    """The record's `entries`, and the `sprayed` ground of those that are not undone."""
    return contents.read_record(Path(path))


def undo_entry(path: FilePath, entry: int) -> None:
    """Stop counting an entry of the record. Its rows stay in the file."""
    with changing(Path(path)) as db:
        set_undone(db, int(entry), True)


def restore_entry(path: FilePath, entry: int) -> None:
    """Count an undone entry again."""
    with changing(Path(path)) as db:
        set_undone(db, int(entry), False)


def export_record(path: FilePath, output: FilePath, since: date | None = None, units: str = "metric") -> int:
    """Write the record's table of applications to a .csv or .xlsx file, and return its number of rows."""
    return table.write_table(Path(path), Path(output), since, units)


def _input_files(plan: Plan) -> list[Path]:
    """An earlier plan can be a source of parcels, airfields or zones, and must then not be replaced."""
    values = [value for name, value in plan.summary.get("settings", {}).items() if name != "previous"]
    sources = [source for value in values for source in (value if isinstance(value, list) else [value])]
    return [Path(source) for source in sources if str(source).lower().endswith(".gpkg")]
