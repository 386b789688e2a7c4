"""A job's folder: whether its plan still holds, and how a new one takes its place."""

import tempfile
from collections.abc import Callable, Collection, Iterable
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Literal, NamedTuple

from otala_geo.errors import InputError, OutputError
from otala_geo.export.content.figures import some
from otala_geo.export.geopackage import check_destination, read_plan, write_plan
from otala_geo.export.geopackage.destination import free_name
from otala_geo.export.safe_write import check_not_input, check_writable, followed
from otala_geo.regional.jobs.listing import Job
from otala_geo.regional.output.files import digest_of, file_digest, make_folder, put, put_all, remove_ours
from otala_geo.regional.output.manifest import Basis, Figures, JobRecord, PlanFacts, StoredPlan, now
from otala_geo.regional.output.names import HISTORY, PLAN
from otala_geo.regional.workers.task import Outcome
from otala_geo.settings import Settings

FINISHED = "finished: the record shows that nothing is left to spray"


class Need(NamedTuple):
    action: Literal["plan", "export", "skip"]
    reason: str


FORCED = Need("plan", "forced")


class JobFolder:
    def __init__(self, output: Path, job: Job, record: JobRecord) -> None:
        self.path = output / record.folder
        self.job = job
        self.record = record

    def need(self) -> Need:
        """What the job must do, and why."""
        record = self.record
        if record.plan is None:
            return Need("plan", "new job")
        finished = record.plan.progress is not None and record.plan.progress.finished
        if changes := _changes(
            record.plan.basis, self.job.basis, self.job.passing_inputs if finished else ()
        ):
            return Need("plan", changes)
        if record.state == "pending":
            return Need("plan", "the last run stopped before finishing it")
        if record.plan.file != PLAN:
            return Need("plan", f"{PLAN} was in use when it was last planned")
        if not self._plan_is_sound():
            return Need("plan", f"{PLAN} is missing, damaged or another plan")
        if record.exports != self.job.exports:
            return Need("export", "its exports changed")
        if missing := [name for name in self._exported() if not (self.path / name).exists()]:
            return Need("export", f"missing: {some(missing)}")
        return Need("skip", FINISHED if finished else "nothing changed")

    def settings(self, afresh: bool) -> Settings:
        """The job's own, and its last plan to start from if it rolls forward.

        Its record may be missing until the first flights are recorded, but not after that.
        """
        settings, plan = self.job.settings, self.record.plan
        settings = settings.model_copy(update={"job_name": settings.job_name or self.job.name})
        rolls = settings.done is not None or settings.weather is not None
        if rolls and plan and settings.previous is None and not afresh and self._plan_is_sound(plan.file):
            settings = settings.model_copy(update={"previous": self.path / plan.file})
        if settings.done and not settings.done.exists() and not (plan and plan.progress):
            settings = settings.model_copy(update={"done": None, "done_since": None})
        return settings

    def check(self, inputs: list[Path]) -> None:
        """Raise what writing would, before any time is spent on solving."""
        for name in (PLAN, *self.job.exports):
            check_not_input(self.path / name, inputs)
        if not self.path.is_dir():
            return
        if PLAN in self.record.written:
            check_writable(followed(self.path / PLAN))  # whatever is there now goes to the history
        else:
            check_destination(self.path / PLAN)

    def accept(self, outcome: Outcome, inputs: list[Path], save: Callable[[], None]) -> list[str]:
        """Put all the outcome's files in place, or none. `save` stores the record.

        Returns the files that are no longer wanted but stay, because someone has edited them.
        """
        record, files = self.record, dict(outcome.files)
        for name in files:
            check_not_input(self.path / name, inputs)
        make_folder(self.path)
        plan_file = free_name(self.path / PLAN).name
        if outcome.facts and plan_file != PLAN:
            files[plan_file] = _under_name(files.pop(PLAN), plan_file)
        stale = [name for name in self._exported() if name not in files]
        present = [name for name in stale if (self.path / name).exists() and not name.endswith(".gpkg")]
        edited = [name for name in present if file_digest(self.path / name) != record.written[name]]
        self._exchange(files, [name for name in present if name not in edited], save)
        if outcome.facts:
            self._store(outcome.facts, plan_file)
        record.exports = self.job.exports
        remove_ours(self.path, record.written, set(self._exported()) - set(files))
        self.prune()
        record.state, record.seconds = "planned" if outcome.facts else "exported", round(outcome.seconds, 2)
        save()
        return edited

    def _exchange(self, files: dict[str, bytes], obsolete: list[str], save: Callable[[], None]) -> None:
        record, before = self.record, dict(self.record.written)
        earlier = self._name_in_history() if PLAN in files else None
        # Recorded before they are written, so that a kill leaves no file that we do not know as ours.
        record.written |= {name: digest_of(content) for name, content in files.items()}
        record.state = "pending"
        save()
        try:
            if earlier:
                put(self.path / earlier, (self.path / PLAN).read_bytes())
            put_all(self.path, files, obsolete)
        except OutputError:
            if earlier and earlier in record.written and earlier not in before:
                remove_ours(self.path, record.written, [earlier])
            record.written = before
            raise

    def prune(self) -> None:
        ours = sorted((name for name in self.record.written if _is_history(name)), reverse=True)
        remove_ours(self.path, self.record.written, ours[self.job.table.options.keep :])

    def _exported(self) -> list[str]:
        """All that we wrote but the plans which are kept."""
        newest = self.record.plan.file if self.record.plan else PLAN
        return [name for name in self.record.written if name not in (PLAN, newest) and not _is_history(name)]

    def _plan_is_sound(self, file: str = PLAN) -> bool:
        """QGIS changes a file's bytes by saving a style, so a changed file may still be the plan."""
        if file_digest(self.path / file) == self.record.written.get(file, ""):
            return True
        try:
            return self.record.plan is not None and read_plan(self.path / file).cost == self.record.plan.cost
        except InputError:
            return False

    def _name_in_history(self) -> str | None:
        """Where the present plan goes. It keeps its file name, which its QGIS project refers to."""
        digest = file_digest(self.path / PLAN)
        if digest is None:
            return None
        stamp = f"{datetime.fromtimestamp((self.path / PLAN).stat().st_mtime, UTC):%Y-%m-%dT%H%M%SZ}"
        names = (f"{HISTORY}/{stamp}{f'_{copy}' if copy > 1 else ''}/{PLAN}" for copy in count(1))
        name = next(name for name in names if file_digest(self.path / name) in (None, digest))
        if digest in self.record.written.values():  # else someone has changed it, and it is never pruned
            self.record.written[name] = digest
        return name

    def _store(self, facts: PlanFacts, file: str) -> None:
        before = self.record.plan
        change = before and Figures(
            **{key: getattr(facts, key) - getattr(before, key) for key in Figures.model_fields}
        )
        self.record.plan = StoredPlan(
            **dict(facts), file=file, planned_at=now(), basis=self.job.basis, change=change
        )


def _under_name(content: bytes, name: str) -> bytes:
    """A plan's QGIS project refers to the file by its name, so a renamed plan is written again."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, PLAN).write_bytes(content)
        return write_plan(read_plan(Path(folder, PLAN)), Path(folder, name)).read_bytes()


def _is_history(name: str) -> bool:
    return name.startswith(f"{HISTORY}/")


def _changes(before: Basis, after: Basis, ignored: Collection[str]) -> str:
    changed = [*_differing(before.inputs, after.inputs), *_differing(before.settings, after.settings)]
    changed = [name for name in changed if name not in ignored]
    if before.version != after.version:
        changed.append(f"otala's version, from {before.version}")
    return f"changed: {some(changed)}" if changed else ""


def _differing(before: dict, after: dict) -> Iterable[str]:
    return (key for key in after | before if before.get(key) != after.get(key))
