"""Calls functions in a process of its own, so that a crash or a time-out ends that call alone.

It is not multiprocessing's, whose processes a Dask worker is not allowed to start.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from otala_geo.errors import OtalaError
from otala_geo.progress import Progress

Result = TypeVar("Result")
# Takes a child's news: ("stage", name), ("advance", fraction) or ("note", text).
Listener = Callable[[str, Any], None]

# A job's `threads` are the only ones: numerical libraries would each start one for every core.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class JobError(OtalaError):
    """A job gave no result. Each argument is one cause."""


class Child:
    """One process, used for call after call. It ends when this one does, however that happens."""

    def __init__(self, *modules: str) -> None:
        """It begins to import these modules at once."""
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "otala_geo.regional.workers.serve", *modules],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            # Ctrl-C is for the parent alone.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(
        self, function: Callable[[Progress], Result], listen: Listener, timeout_s: float | None = None
    ) -> Result:
        """Return `function(progress)`, or raise JobError. The function must be picklable."""
        overdue = threading.Event()

        def stop() -> None:
            overdue.set()
            self.kill()

        timer = threading.Timer(timeout_s or 0, stop)
        if timeout_s:
            timer.start()
        try:
            self._send(function)
            while (message := self._receive())[0] not in ("result", "failure"):
                listen(*message)
        except _LostError:
            self.close()
            raise JobError(
                f"Stopped at its timeout of {timeout_s:g} s. Raise `timeout`, or lower `time_limit`."
                if overdue.is_set()
                else _cause_of_death(self._process.returncode)
            ) from None
        finally:
            timer.cancel()
        kind, value = message
        if kind == "failure":
            raise JobError(*value)
        return value

    def kill(self) -> None:
        """Safe from any thread. A call in progress raises JobError."""
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        self.kill()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()

    def _send(self, function: Callable[[Progress], Any]) -> None:
        assert self._process.stdin
        try:
            pickle.dump(pickle.dumps(function), self._process.stdin)
            self._process.stdin.flush()
        except OSError as error:
            raise _LostError from error

    def _receive(self) -> tuple[str, Any]:
        assert self._process.stdout
        try:
            return pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError) as error:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(5)  # for its own exit status
            raise _LostError from error


class _LostError(Exception):
    """The pipe to the child broke."""


def _cause_of_death(status: int) -> str:
    names = {-member.value: member.name for member in signal.Signals}
    if names.get(status) == "SIGKILL":
        return (
            "Its process was killed (SIGKILL). If memory ran out, use fewer `workers` or smaller districts."
        )
    return f"Its process crashed ({names.get(status, f'exit status {status}')})."
