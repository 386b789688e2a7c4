"""A run on a terminal: a line for each outcome, above a bar for each job that is running."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import rich.progress
from rich.text import Text

from otala_geo.cli.terminal import plain_console, progress_bars
from otala_geo.regional.log import ENDINGS, Log, sentence

_STYLES = {"planned": "green", "exported": "green", "failed": "red", "would-fail": "red", "note": "yellow"}


@contextmanager
def terminal_log() -> Iterator[Log]:
    with progress_bars(plain_console(stderr=False)) as bars:
        yield _TerminalLog(bars)


class _TerminalLog(Log):
    def __init__(self, bars: rich.progress.Progress) -> None:
        self._bars = bars
        self._running: dict[str, rich.progress.TaskID] = {}
        self._lock = threading.Lock()

    def event(self, kind: str, job: str | None, message: str, **facts: Any) -> None:
        text = sentence(job, message)
        with self._lock:
            if job in self._running and kind in (*ENDINGS, "stage"):
                self._bars.remove_task(self._running.pop(job))
            if job and kind == "stage":
                self._running[job] = self._bars.add_task(text, total=None)
            elif kind == "summary":
                self._bars.console.print(text)
            else:
                self._bars.console.print(Text.assemble((f"{kind:<8} ", _STYLES.get(kind, "dim")), text))

    def advance(self, job: str, fraction: float) -> None:
        with self._lock:
            if job in self._running:
                self._bars.update(self._running[job], total=1, completed=fraction)
