"""One run of a pipeline: find the jobs, do those that have changed, and record the outcome."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout

from otala_geo.errors import InputError, OtalaError, OutputError
from otala_geo.export.content.figures import some
from otala_geo.export.content.units import counted, money
from otala_geo.export.safe_write import check_writable, lacks_locks, staging
from otala_geo.regional.jobs.listing import workers_of
from otala_geo.regional.jobs.pipeline_file import Pipeline
from otala_geo.regional.log import Log
from otala_geo.regional.output.files import make_folder
from otala_geo.regional.output.index import check_index, write_index
from otala_geo.regional.output.job_folder import FINISHED, FORCED, JobFolder, Need
from otala_geo.regional.output.manifest import Manifest, now
from otala_geo.regional.output.names import INDEX, MANIFEST, PLAN
from otala_geo.regional.output.overview import check_overview, write_overview
from otala_geo.regional.survey import Survey, survey
from otala_geo.regional.workers.child import Child, JobError
from otala_geo.regional.workers.cluster import connected
from otala_geo.regional.workers.pool import Call, Pool
from otala_geo.regional.workers.task import Outcome, Task, perform


def run_pipeline(
    pipeline: Pipeline,
    log: Log,
    scheduler: str | None = None,
    *,
    force: bool = False,
    started: Sequence[Child] = (),
) -> Manifest:
    """A job's failure is recorded in the manifest. Only what stops the whole run is raised."""
    output = pipeline.output
    with ExitStack() as stack:
        cluster = stack.enter_context(connected(scheduler, log)) if scheduler else None
        stack.enter_context(_locked(output, log))
        check_index(output)
        check_overview(output)
        log.event("started", None, f"{pipeline.path}, on {scheduler or 'this machine'}")
        scratch = stack.enter_context(staging(output / MANIFEST))
        pool = stack.enter_context(Pool(workers_of(pipeline), log, started))
        run = _Run(pipeline, survey(pipeline, pool, log, force=force), log)
        with run.recorded():
            tasks = run.tasks()
            results = cluster.results(tasks) if cluster else pool.results(_calls(tasks, scratch))
            for name, result in results:
                run.settle(name, result)
            write_overview(output, run.manifest, log)
    _sum_up(run.manifest, output, log)
    return run.manifest


@contextmanager
def _locked(output: Path, log: Log) -> Iterator[None]:
    """The system holds the lock for as long as the process lives, so a dead run leaves none."""
    make_folder(output)
    check_writable(output / MANIFEST)
    if lacks_locks(output):
        log.event(
            "note", None, f"The disk of {output} has no file locks. Never start two runs on it at once."
        )
        yield
        return
    lock = FileLock(output / ".lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise OutputError(f"Another run holds the lock on {output}. Try again when it has ended.") from None
    try:
        yield
    finally:
        lock.release()


def _calls(tasks: Mapping[str, Task], scratch: Path) -> dict[str, Call]:
    return {
        name: Call(partial(perform, task, scratch / str(number)), task.timeout_s)
        for number, (name, task) in enumerate(tasks.items())
    }


class _Run:
    def __init__(self, pipeline: Pipeline, found: Survey, log: Log) -> None:
        self.manifest = found.manifest
        self._pipeline = pipeline
        self._found = found
        self._log = log

    @contextmanager
    def recorded(self) -> Iterator[None]:
        manifest, output = self.manifest, self._pipeline.output
        manifest.state, manifest.started, manifest.finished = "running", now(), None
        if self._found.damaged:
            (output / MANIFEST).replace(output / "manifest.damaged.json")
        try:
            yield
            manifest.state = "finished"
        except BaseException:
            manifest.state = "interrupted"
            raise
        finally:
            manifest.finished = now()
            self._save()
            write_index(output, manifest, self._pipeline.tables[0].settings.units)

    def tasks(self) -> dict[str, Task]:
        """Settle the jobs that need no worker. The others come longest first, so that none ends alone."""
        tasks = {}
        for name, error in self._found.errors.items():
            self._fail(name, error)
        for name, (folder, need) in self._found.work.items():
            record = folder.record
            record.reason, record.errors = need.reason, []
            if need.action == "skip":
                record.state = "skipped"
                folder.prune()
                self._log.event("skipped", name, need.reason)
                continue
            try:
                folder.check(self._found.inputs)
                tasks[name] = self._task(folder, need)
            except (OtalaError, OSError) as error:
                self._fail(name, error)
                continue
            record.state = "pending"
            self._log.event("queued", name, need.reason)
        self._save()
        return dict(sorted(tasks.items(), key=lambda item: -self._found.work[item[0]][0].job.size))

    def _task(self, folder: JobFolder, need: Need) -> Task:
        job, settings = folder.job, folder.settings(afresh=need == FORCED)
        if job.settings.done and settings.done is None:
            self._log.event(
                "note", job.name, f"{job.settings.done} does not exist yet, so nothing counts as done."
            )
        stored = (folder.path / PLAN).read_bytes() if need.action == "export" else None
        return Task(settings, job.table.exports, job.table.options.map, job.table.options.timeout, stored)

    def settle(self, name: str, result: Outcome | JobError) -> None:
        folder, _ = self._found.work[name]
        if isinstance(result, JobError):
            self._fail(name, result)
            self._save()
            return
        try:
            edited = folder.accept(result, self._found.inputs, self._save)
        except (OtalaError, OSError) as error:
            folder.record.exports = {}  # so that they are made again, in case any is missing
            self._fail(name, error)
            self._save()
        else:
            if edited:
                kept = f"Kept in {folder.path} because you edited them: {some(edited)}."
                self._log.event("note", name, f"{kept} They are no longer updated. Do not fly by them.")
            self._announce(folder, result)

    def _announce(self, folder: JobFolder, outcome: Outcome) -> None:
        name, record, plan = folder.job.name, folder.record, folder.record.plan
        assert plan
        if outcome.facts is None:
            self._log.event("exported", name, f"{', '.join(record.exports) or 'none'} in {folder.path}")
            return
        path = folder.path / plan.file
        if plan.file != PLAN:
            self._log.event("note", name, f"{PLAN} is in use and is now out of date. The new plan is {path}.")
        if len(self.manifest.jobs) == 1:
            for line in outcome.summary:
                self._log.event("summary", None, line)
        else:
            for line in outcome.left_out:
                self._log.event("note", name, f"Left out: {line}")
        change = f" ({plan.change.cost:+,.2f})" if plan.change else ""
        left_out = f", {counted(plan.left_out, 'parcel')} left out" if plan.left_out else ""
        message = f"cost {money(plan.cost)}{change}, {counted(plan.sorties, 'sortie')}{left_out}: {path}"
        if plan.progress:
            message = (
                f"{FINISHED}: {path}"
                if plan.progress.finished
                else f"{plan.progress.done_share:.0%} done; {message}"
            )
        facts = {"cost": plan.cost, "left_out": plan.left_out, "seconds": record.seconds, "plan": str(path)}
        self._log.event("planned", name, message, **facts)

    def _fail(self, name: str, error: Exception) -> None:
        record = self.manifest.jobs[name]
        record.state = "failed"
        record.errors = list(error.args) if isinstance(error, JobError | InputError) else [str(error)]
        for cause in record.errors:
            self._log.event("failed", name, cause)

    def _save(self) -> None:
        self.manifest.save(self._pipeline.output)


def _sum_up(manifest: Manifest, output: Path, log: Log) -> None:
    totals = manifest.totals
    states = Counter(record.state for record in manifest.jobs.values())
    if len(manifest.jobs) > 1 and totals.aircraft:
        used = ", ".join(f"{use.units} × {name}" for name, use in totals.aircraft.items())
        log.event("summary", None, f"Jobs share no aircraft. Flown at the same time, they need {used}.")
    for line in manifest.warnings():
        log.event("summary", None, line)
    jobs = ", ".join(f"{count} {state}" for state, count in states.items())
    left_out = f"; {counted(totals.left_out, 'parcel')} left out" if totals.left_out else ""
    message = f"{jobs}; cost {money(totals.cost)}{left_out}. See {output / INDEX}"
    log.event("finished", None, message, jobs=dict(states), cost=totals.cost, left_out=totals.left_out)
