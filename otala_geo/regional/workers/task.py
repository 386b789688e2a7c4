"""One job's work, as a worker does it. Its files come back as bytes, so it needs no shared disk."""

import platform
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from otala_geo.domain.plan import Plan
from otala_geo.errors import InputError
from otala_geo.export.content.figures import left_out_lines, summary_lines
from otala_geo.export.geopackage import read_plan, write_plan
from otala_geo.export.options import ExportOptions
from otala_geo.progress import Progress
from otala_geo.regional.output.manifest import AircraftUse, CampaignFacts, Figures, PlanFacts, WorkDone
from otala_geo.regional.output.names import PLAN
from otala_geo.settings import Settings
from otala_geo.version import __version__

_LIBRARIES = ("geopandas", "highspy", "numba", "numpy", "pyogrio", "pyproj", "shapely")


@dataclass(frozen=True)
class Task:
    """With a `stored` plan, only the exports are made.

    `aliases` gives the user's name for each folder of inputs that was copied to the worker.
    """

    settings: Settings
    exports: Mapping[str, ExportOptions]
    picture: str | None = None
    timeout_s: float | None = None
    stored: bytes | None = None
    aliases: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Outcome:
    """`files` is by path inside the job's folder. `facts` is None where only exports were made."""

    files: dict[str, bytes]
    facts: PlanFacts | None
    summary: list[str]
    left_out: list[str]  # the summary's lines on parcels that are not treated
    seconds: float


def perform(task: Task, scratch: Path, progress: Progress) -> Outcome:
    """Do the task in the folder `scratch`, which must not exist yet."""
    # Late, so that a run with nothing to do never loads the solvers.
    from otala_geo.compiled import announce_compiling
    from otala_geo.pipeline import make_plan

    started = time.perf_counter()
    watch = _Stopwatch(progress)
    scratch.mkdir()
    if task.stored is None:
        with announce_compiling(progress.note):
            plan = make_plan(task.settings, watch)
        plan.summary.update(renamed(plan.summary, task.aliases))
        for note in plan.summary["notes"]:
            progress.note(note)
        with watch.stage("Writing the plan"):
            write_plan(plan, scratch / PLAN)
    else:
        (scratch / PLAN).write_bytes(task.stored)
        plan = read_plan(scratch / PLAN)
        (scratch / PLAN).unlink()
    _export(plan, task, scratch, watch)
    files = {
        path.relative_to(scratch).as_posix(): path.read_bytes()
        for path in scratch.rglob("*")
        if path.is_file()
    }
    facts = _facts(plan, watch.seconds) if task.stored is None else None
    return Outcome(files, facts, summary_lines(plan), left_out_lines(plan), time.perf_counter() - started)


def check_inputs(settings: Settings, progress: Progress) -> int:
    """Read all that the job would, and count its parcels."""
    from otala_geo.pipeline import read_job

    site = read_job(settings, progress)
    for note in site.notes:
        progress.note(note)
    return len(site.parcels)


def check_version(wanted: str) -> None:
    if wanted != __version__:
        raise InputError(
            f"The worker has otala {__version__}, and this run {wanted}. Install the same on both."
        )


def renamed(value: Any, aliases: Mapping[str, str]) -> Any:
    """`value` with each alias put into every text in it."""
    if isinstance(value, dict):
        return {key: renamed(item, aliases) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [renamed(item, aliases) for item in value]
    if isinstance(value, str):
        for copy, original in aliases.items():
            value = value.replace(copy, original)
    return value


def _export(plan: Plan, task: Task, folder: Path, progress: Progress) -> None:
    said: set[str] = set()
    for name, options in task.exports.items():
        from otala_geo.export.formats import export_plan

        with progress.stage(f"Exporting {name}"):
            for warning in export_plan(plan, options, folder / name).warnings:
                if warning not in said:
                    said.add(warning)
                    progress.note(warning)
    if task.picture:
        from otala_geo.export.picture import draw_map

        with progress.stage("Drawing the map"):
            draw_map(plan, folder / task.picture)


def _facts(plan: Plan, timings: dict[str, float]) -> PlanFacts:
    aircraft = {
        str(name): AircraftUse(
            units=flown["unit"].nunique(), sorties=len(flown), flight_hours=flown["minutes"].sum() / 60
        )
        for name, flown in plan.routes.groupby("aircraft_id")
    }
    versions = {"otala": __version__, "python": platform.python_version()}
    summary = plan.summary
    return PlanFacts(
        **{key: summary.get(key) or 0 for key in Figures.model_fields},
        **{key: summary[key] for key in ("seed", "airfields", "notes")},
        campaign=CampaignFacts.of(summary),
        progress=WorkDone.model_validate(summary | {"finished": plan.finished})
        if "done_ha" in summary
        else None,
        late=summary.get("late", []),
        changes=summary.get("changes", []),
        aircraft=aircraft,
        versions=versions | {name: version(name) for name in _LIBRARIES},
        timings=timings,
    )


class _Stopwatch(Progress):
    def __init__(self, inner: Progress) -> None:
        self._inner = inner
        self.seconds: dict[str, float] = {}

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        started = time.perf_counter()
        with self._inner.stage(name):
            yield
        self.seconds[name] = round(self.seconds.get(name, 0) + time.perf_counter() - started, 2)

    def advance(self, fraction: float) -> None:
        self._inner.advance(fraction)

    def note(self, text: str) -> None:
        self._inner.note(text)
