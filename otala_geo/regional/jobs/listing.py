"""From a pipeline's tables to its jobs, each with the hashes of what it depends on."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from otala_geo.cores import cores
from otala_geo.ingest.files.paths import files_of, input_files
from otala_geo.regional.jobs.districts import frame_digest, split
from otala_geo.regional.jobs.pipeline_file import JobTable, Pipeline
from otala_geo.regional.jobs.sources import with_paths
from otala_geo.regional.output.files import file_digest
from otala_geo.regional.output.manifest import Basis
from otala_geo.regional.workers.child import JobError
from otala_geo.regional.workers.pool import Call, Pool
from otala_geo.settings import Settings

# What a district's frame no longer needs: it has been read.
_READ = {"layer": None, "where": None}
_BYTES_PER_PARCEL = 1000


@dataclass(frozen=True)
class Job:
    """A table of the pipeline file, or one district of it."""

    name: str
    table: JobTable
    settings: Settings
    basis: Basis

    @property
    def exports(self) -> dict[str, Any]:
        """What is written beside the plan, by name, as the manifest stores it."""
        picture = self.table.options.map
        exports = {name: options.model_dump(mode="json") for name, options in self.table.exports.items()}
        return exports | ({picture: {"format": "map"}} if picture else {})

    @property
    def passing_inputs(self) -> set[str]:
        """The keys of the basis that change from night to night, and mean nothing to a finished job."""
        return {"start", "grounded", str(self.basis.settings["weather"])}

    @property
    def size(self) -> int:
        """Grows with the time that it takes: a district's parcels, or else about its files' records."""
        return sum(
            sum(file.stat().st_size for file in files_of(source) if file.is_file()) // _BYTES_PER_PARCEL
            if isinstance(source, Path)
            else len(source)
            for source in self.settings.parcels
        )


def find_jobs(pipeline: Pipeline, pool: Pool) -> tuple[list[Job], dict[str, JobError]]:
    """The jobs, and the errors of the tables that could not be split."""
    calls = {
        table.options.name: Call(
            partial(split, table.settings, table.options.split_by), table.options.timeout
        )
        for table in pipeline.tables
        if table.options.split_by
    }
    districts = dict(pool.results(calls))
    errors = {name: result for name, result in districts.items() if isinstance(result, JobError)}
    basis = partial(_basis, pipeline.path.parent, cache(file_digest))
    jobs = []
    for table in pipeline.tables:
        name = table.options.name
        threads = {"threads": threads_of(pipeline, table)}
        if name not in districts:
            jobs.append(Job(name, table, table.settings.model_copy(update=threads), basis(table.settings)))
        elif name not in errors:
            for district, parcels in districts[name].items():
                own = basis(table.settings.model_copy(update={"parcels": ()}))
                own.inputs["the district's parcels"] = frame_digest(parcels)
                settings = table.settings.model_copy(update={"parcels": (parcels,)} | _READ | threads)
                jobs.append(Job(f"{name}/{district}" if table.listed else district, table, settings, own))
    return jobs, errors


def threads_of(pipeline: Pipeline, table: JobTable) -> int | None:
    """A lone job takes every core. One of many takes one, so that its plan is the same on any machine."""
    alone = len(pipeline.tables) == 1 and not table.options.split_by
    return table.settings.threads or (None if alone else 1)


def workers_of(pipeline: Pipeline) -> int:
    """As many jobs at a time as fit the cores, unless the user has chosen."""
    threads = max(threads_of(pipeline, table) or cores() for table in pipeline.tables)
    return pipeline.workers or max(1, cores() // threads)


def _basis(base: Path, digest: Callable[[Path], str | None], settings: Settings) -> Basis:
    def as_written(path: Path) -> str:
        """So that a project may be moved, or run from another folder."""
        with suppress(ValueError):
            path = path.absolute().relative_to(base.absolute())
        return path.as_posix()

    return Basis(
        inputs={as_written(file): digest(file) or "unreadable" for file in input_files(settings)},
        settings=with_paths(settings, as_written).model_dump(mode="json"),
    )
