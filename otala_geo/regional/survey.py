"""What a run would do: today's jobs, set against the manifest. Nothing is written."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from otala_geo.errors import InputError, OtalaError
from otala_geo.export.content.units import counted
from otala_geo.ingest.files.paths import input_files
from otala_geo.regional.jobs.listing import find_jobs, workers_of
from otala_geo.regional.jobs.pipeline_file import Pipeline
from otala_geo.regional.log import Log
from otala_geo.regional.output.job_folder import FORCED, JobFolder, Need
from otala_geo.regional.output.manifest import DamagedManifestError, JobRecord, Manifest, read_manifest
from otala_geo.regional.output.names import MANIFEST, assign_folders
from otala_geo.regional.workers.child import JobError
from otala_geo.regional.workers.pool import Call, Pool
from otala_geo.regional.workers.task import check_inputs
from otala_geo.version import __version__


@dataclass(frozen=True)
class Survey:
    """The manifest has a record for each job, be it in `work` or in `errors`."""

    manifest: Manifest
    damaged: bool
    work: dict[str, tuple[JobFolder, Need]]
    errors: dict[str, JobError]
    inputs: list[Path]


def survey(pipeline: Pipeline, pool: Pool, log: Log, *, force: bool = False) -> Survey:
    try:
        manifest, damaged = read_manifest(pipeline.output), False
    except DamagedManifestError:
        manifest, damaged = Manifest(), True
        log.event("note", None, f"{pipeline.output / MANIFEST} is damaged, so every job is planned afresh.")
    jobs, unsplit = find_jobs(pipeline, pool)
    earlier = manifest.retired | manifest.jobs

    tables = {job.name: job.table.options.name for job in jobs}
    errors: dict[str, JobError] = {}
    for table, error in unsplit.items():
        # Its districts are taken to be the last run's, whose plans stay in the regional files.
        names = [name for name, record in manifest.jobs.items() if record.table == table] or [table]
        tables |= dict.fromkeys(names, table)
        errors |= dict.fromkeys(names, error)
    folders = assign_folders(tables, {name: record.folder for name, record in earlier.items()})
    for name, record in manifest.jobs.items():
        if name not in tables and record.plan and manifest.pipeline == pipeline.path.name:
            log.event("note", name, f"No longer a job. Its plans stay in {pipeline.output / record.folder}.")
    manifest.retired = {
        name: record for name, record in earlier.items() if name not in tables and record.plan
    }
    manifest.jobs = {
        name: earlier.get(name) or JobRecord(table=table, folder=folders[name])
        for name, table in tables.items()
    }
    manifest.pipeline, manifest.version = pipeline.path.name, __version__

    work = {}
    for job in jobs:
        folder = JobFolder(pipeline.output, job, manifest.jobs[job.name])
        folder.record.table = tables[job.name]
        work[job.name] = folder, FORCED if force else folder.need()
    inputs = {
        file
        for table in pipeline.tables
        for file in input_files(table.settings.model_copy(update={"previous": None}))
    }
    return Survey(manifest, damaged, work, errors, [pipeline.path, *inputs])


def dry_run(pipeline: Pipeline, log: Log, *, force: bool = False) -> None:
    """Read every job's inputs, and say what a run would do and why. Faults are raised together."""
    with Pool(workers_of(pipeline), log) as pool:
        found = survey(pipeline, pool, log, force=force)
        faults = {name: list(error.args) for name, error in found.errors.items()}
        calls = {
            name: Call(partial(check_inputs, folder.settings(afresh=True)), folder.job.table.options.timeout)
            for name, (folder, _) in found.work.items()
        }
        for name, result in pool.results(calls):
            folder, need = found.work[name]
            causes = list(result.args) if isinstance(result, JobError) else []
            try:
                if need.action != "skip":
                    folder.check(found.inputs)
            except OtalaError as error:
                causes.append(str(error))
            if causes:
                faults[name] = causes
                log.event("would-fail", name, f"{counted(len(causes), 'fault')}, listed at the end")
            else:
                log.event(f"would-{need.action}", name, f"{need.reason} ({counted(result, 'parcel')})")
    if faults:
        raise InputError(*(f"{name}: {cause}" for name, causes in faults.items() for cause in causes))
