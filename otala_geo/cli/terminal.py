"""Progress on standard error: a live bar on a terminal, plain lines anywhere else, or JSON lines."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import rich.progress
import typer
from rich.console import Console

from otala_geo.cli.options import FOR_PROGRAMS
from otala_geo.progress import Events, Progress

JsonProgress = Annotated[
    bool,
    typer.Option(
        "--json-progress",
        help="Write progress, notes and errors to standard error as one JSON object a line.",
        rich_help_panel=FOR_PROGRAMS,
    ),
]


@contextmanager
def terminal_progress(as_json: bool = False) -> Iterator[Progress]:
    """The progress to hand to long work. It also says when kernels are compiled on first use."""
    from otala_geo.compiled import announce_compiling

    console = plain_console(stderr=True)
    progress: Progress
    if as_json:
        progress = Events(lambda event: print_event(**event._asdict()))
    else:
        progress = _Bar(console) if console.is_interactive else _Lines(console)
    with announce_compiling(progress.note, progress.compiling):
        yield progress


def print_event(**facts: Any) -> None:
    typer.echo(json.dumps(facts), err=True)


def plain_console(*, stderr: bool) -> Console:
    """Prints users' text as it is."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


def progress_bars(console: Console) -> rich.progress.Progress:
    return rich.progress.Progress(
        rich.progress.SpinnerColumn(),
        rich.progress.TextColumn("{task.description}", markup=False),
        rich.progress.BarColumn(),
        rich.progress.TaskProgressColumn(),
        rich.progress.TimeElapsedColumn(),
        console=console,
        transient=True,
        refresh_per_second=5,
        redirect_stdout=False,
    )


class _Lines(Progress):
    def __init__(self, console: Console) -> None:
        self._console = console

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        self._console.print(f"{name} ...")
        yield

    def note(self, text: str) -> None:
        self._console.print(text, style="yellow")


class _Bar(_Lines):
    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self._bar = progress_bars(console)
        self._compiling = self._bar.add_task("Compiling", total=1, visible=False)

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        started = time.perf_counter()
        task = self._bar.add_task(name, total=None)
        try:
            with self._bar:
                yield
        finally:
            self._bar.remove_task(task)
        self._console.print(f"{name} ({time.perf_counter() - started:.1f} s)", style="dim")

    def advance(self, fraction: float) -> None:
        for task in set(self._bar.task_ids) - {self._compiling}:
            self._bar.update(task, total=1, completed=fraction)

    def compiling(self, fraction: float) -> None:
        if not fraction:
            self._bar.reset(self._compiling)
        self._bar.update(self._compiling, completed=fraction, visible=fraction < 1)
