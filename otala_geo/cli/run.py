"""`otala run`."""

import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from otala_geo.cli.exit_status import ExitStatus
from otala_geo.errors import OtalaError
from otala_geo.regional.workers.child import Child

if TYPE_CHECKING:
    from otala_geo.regional.log import Log


def run(
    pipeline_file: Annotated[Path, typer.Argument(metavar="PIPELINE", help="A TOML pipeline file.")],
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the jobs on this Dask scheduler's workers.")
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="Jobs at a time on this machine. Default: what fits the cores."
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Plan even the jobs that have not changed.")] = False,
    dry: Annotated[
        bool, typer.Option("--dry-run", help="Check all inputs, and say what would run and why.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Log one JSON object a line.")] = False,
) -> None:
    """Run the jobs of a pipeline file that have changed since the last run."""
    with ExitStack() as stack:
        started = []
        # The first worker loads the planner while this process loads its own libraries.
        if not (dry or scheduler):
            with suppress(OSError):  # the pool tries again, and says why it cannot
                started.append(stack.enter_context(closing(Child("otala_geo.pipeline"))))
        _run(pipeline_file, scheduler, workers, started, force=force, dry=dry, as_json=as_json)


def _run(
    pipeline_file: Path,
    scheduler: str | None,
    workers: int | None,
    started: list[Child],
    *,
    force: bool,
    dry: bool,
    as_json: bool,
) -> None:
    from otala_geo.cli.run_display import terminal_log
    from otala_geo.export.content.figures import some
    from otala_geo.regional.jobs.pipeline_file import read_pipeline
    from otala_geo.regional.log import JsonLog, TextLog
    from otala_geo.regional.run import run_pipeline
    from otala_geo.regional.survey import dry_run

    lines = JsonLog(typer.echo) if as_json else TextLog(typer.echo)
    live = sys.stdout.isatty() and not as_json
    with terminal_log() if live else _logging_the_end(lines) as log, _stoppable():
        pipeline = read_pipeline(pipeline_file)
        pipeline = replace(pipeline, workers=workers or pipeline.workers)
        if dry:
            dry_run(pipeline, log, force=force)
            return
        manifest = run_pipeline(pipeline, log, scheduler, force=force, started=started)
    if manifest.failed:
        raise OtalaError(
            f"{len(manifest.failed)} of {len(manifest.jobs)} jobs failed: {some(manifest.failed)}."
        )
    if manifest.totals.left_out:
        raise typer.Exit(ExitStatus.INCOMPLETE)


@contextmanager
def _logging_the_end(log: "Log") -> Iterator["Log"]:
    """Whoever reads only the log must see why it stops."""
    try:
        yield log
    except (OtalaError, OSError) as error:
        for cause in str(error).splitlines():
            log.event("error", None, cause)
        raise
    except KeyboardInterrupt:
        log.event("error", None, "Interrupted. The next run resumes from here.")
        raise


@contextmanager
def _stoppable() -> Iterator[None]:
    """A scheduler stops a run with SIGTERM. Take it as Ctrl-C, so that the manifest says what happened."""
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
