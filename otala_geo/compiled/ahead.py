"""Compiles large kernels in other processes, while this one gets on with the job.

numba compiles one kernel at a time in a process. The others leave their machine code in the cache.
"""

import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from numba.core import event

from otala_geo.compiled.watch import show_share

_PROGRAM = """
import pkgutil, sys
from otala_geo.compiled import announce_compiling
with announce_compiling(len, lambda done: print(done, flush=True)):
    pkgutil.resolve_name(sys.argv[1])()
"""
_RUNNING: dict[str, "subprocess.Popen[bytes]"] = {}  # by the module of the kernel


class WarmUp(NamedTuple):
    module: str  # that has the kernel
    function: str  # as `module:name`. It calls the kernel with arguments of the types that a job has


@contextmanager
def compiling_ahead(warm_ups: Sequence[WarmUp]) -> Iterator[None]:
    """Start a process for each, as soon as anything in the block has to be compiled. They end with it."""
    starter = _Starter(warm_ups)
    try:
        with event.install_listener("numba:compile", starter):
            yield
    finally:
        for module, process in starter.started.items():
            _RUNNING.pop(module, None)
            with process:
                process.kill()


def wait_for(kernel: Any) -> bool:
    """Whether another process was compiling the kernel. It has then ended."""
    process = _RUNNING.pop(kernel.py_func.__module__, None)
    if process is None:
        return False
    with event.trigger_event("numba:compile", data={"dispatcher": kernel}):
        for line in process.stdout or ():
            with suppress(ValueError):
                show_share(min(float(line), 0.99))
    return True


class _Starter(event.Listener):
    def __init__(self, warm_ups: Sequence[WarmUp]) -> None:
        # In a program that embeds Python, the executable may be that program.
        is_python = Path(sys.executable or "").name.lower().startswith("python")
        self._waiting = list(warm_ups) if is_python else []
        self.started: dict[str, subprocess.Popen[bytes]] = {}

    def on_start(self, event: event.Event) -> None:
        waiting, self._waiting = self._waiting, []
        for module, function in waiting:
            if module not in _RUNNING and module != event.data["dispatcher"].py_func.__module__:
                with suppress(OSError):
                    self.started[module] = _RUNNING[module] = _start(function)

    def on_end(self, event: event.Event) -> None:
        pass


def _start(function: str) -> "subprocess.Popen[bytes]":
    """If it fails, the kernel is compiled here when it is needed. If we fail, it ends at its next report."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM, function],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        start_new_session=True,  # a first Ctrl-C only cuts a solver short
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
