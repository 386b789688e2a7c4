"""Finds the otala program and runs it, so that it can be watched and cancelled."""

from __future__ import annotations

import os
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO, Callable, NamedTuple

from qgis.core import QgsProcessingException, QgsSettings

from .described import OTALA

SETTING = "OTALA_PROGRAM"
_WHERE_SET = "Settings > Options > Processing > Providers > otala"
_HOW_TO_INSTALL = (
    "otala is a program of its own, outside QGIS. To install it, get Python 3.11 or later, and run "
    "`python -m pip install .` in otala's folder. Then run `otala qgis-plugin`, and install the zip that it "
    f"writes. If otala is installed already, name its program under {_WHERE_SET}."
)
# QGIS sets these for its own Python and libraries. otala has others, which they would break.
_QGIS_VARIABLES = ("PYTHON", "PROJ_", "GDAL_", "GEOTIFF_", "QT_", "__PYVENV")
_POLL_S = 0.1
_GRACE_S = 3  # for otala to remove its drafts, once it is told to stop


class Finished(NamedTuple):
    status: int
    output: str


def run(arguments: list[str], hear: Callable[[str], None], is_cancelled: Callable[[], bool]) -> Finished:
    """`hear` gets each line of standard error as it comes."""
    command, environment = _program()
    lines: queue.Queue[str | None] = queue.Queue()
    with tempfile.TemporaryFile() as output:
        process = _start([*command, *arguments], environment, output)
        threading.Thread(target=_pass_on, args=(process.stderr, lines), daemon=True).start()
        try:
            while not is_cancelled():
                with suppress(queue.Empty):
                    line = lines.get(timeout=_POLL_S)
                    if line is None:
                        process.wait()
                        output.seek(0)
                        return Finished(process.returncode, output.read().decode("utf-8", "replace"))
                    hear(_checked(line))
        finally:
            _stop(process)
    raise QgsProcessingException("Cancelled.")


def _program() -> tuple[list[str], dict[str, str]]:
    """The one that the settings name, else the one that wrote the plugin, else one on the PATH."""
    environment = {key: text for key, text in os.environ.items() if not key.startswith(_QGIS_VARIABLES)}
    environment["PYTHONIOENCODING"] = "utf-8"
    as_module = ["-P", "-m", "otala_geo"]
    named = str(QgsSettings().value(f"Processing/Configuration/{SETTING}", "") or "")
    if named:
        if not Path(named).is_file():
            raise QgsProcessingException(f"There is no {named}, which the settings name. {_HOW_TO_INSTALL}")
        return [named, *(as_module if Path(named).name.lower().startswith("python") else [])], environment
    if Path(OTALA["python"]).is_file():
        if OTALA["python_path"]:
            environment["PYTHONPATH"] = OTALA["python_path"]
        return [OTALA["python"], *as_module], environment
    found = shutil.which("otala")
    if found is None:
        raise QgsProcessingException(f"otala was not found. {_HOW_TO_INSTALL}")
    return [found], environment


def _checked(line: str) -> str:
    if line.endswith("No module named otala_geo"):
        raise QgsProcessingException(f"otala was not found. {line}. {_HOW_TO_INSTALL}")
    return line


def _start(command: list[str], environment: dict[str, str], output: IO[bytes]) -> subprocess.Popen[bytes]:
    try:
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.PIPE,
            env=environment,
            start_new_session=sys.platform != "win32",  # so that its workers can be stopped with it
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise QgsProcessingException(
            f"{command[0]} cannot be run: {error.strerror}. {_HOW_TO_INSTALL}"
        ) from None


def _pass_on(stream: IO[bytes], lines: queue.Queue[str | None]) -> None:
    with stream:
        for line in stream:
            lines.put(line.decode("utf-8", "replace").rstrip())
    lines.put(None)


def _stop(process: subprocess.Popen[bytes]) -> None:
    if process.poll() is not None:
        return
    if sys.platform == "win32":
        with_children = ["taskkill", "/T", "/F", "/PID", str(process.pid)]
        subprocess.run(with_children, capture_output=True, creationflags=subprocess.CREATE_NO_WINDOW)
    else:
        os.killpg(process.pid, signal.SIGINT)
        try:
            process.wait(_GRACE_S)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()
