"""QGIS and GDAL's validator, which live in the system's Python."""

import json
import os
import shutil
import subprocess
from functools import cache
from pathlib import Path

import pytest

_SYSTEM_PYTHON = "/usr/bin/python3"
_INSIDE = Path(__file__).with_name("qgis")  # scripts that run in QGIS's Python
_PROBE = _INSIDE / "probe.py"
# The bin folder of another QGIS to try, such as conda-forge's. Its Python must be beside it.
_OTHER = os.environ.get("OTALA_TEST_QGIS")
_SETTINGS = """[app]
plugin_installer\\checkOnStart=false
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[plugins]
automatically-check-for-updates=false
[PythonPlugins]
MetaSearch=false
db_manager=false
grassprovider=false
sagaprovider=false
"""


def validator_faults(path):
    """What GDAL's GeoPackage validator says, warnings included. Empty if the file passes."""
    _need("osgeo_utils", "python3-gdal")
    done = _run("-m", "osgeo_utils.samples.validate_gpkg", "-k", "--extra", "--warning-as-error", path)
    return done.stdout + done.stderr + (f"exit status {done.returncode}" if done.returncode else "")


def open_in_qgis(path, views=()):
    """The report of qgis/probe.py, with whatever QGIS or GDAL printed added to its warnings."""
    _need("qgis", "python3-qgis")
    done = _run(_PROBE, path, json.dumps(views, default=str))
    assert done.returncode == 0, done.stderr
    report = json.loads(done.stdout)
    report["warnings"] += [line for line in done.stderr.splitlines() if "XDG_RUNTIME_DIR" not in line]
    return report


def in_desktop(script, folder, **facts):
    """Starts QGIS itself on a virtual screen, with a profile in `folder`. Returns the script's answer.

    Its `main` is called with `facts`, and may import qgis/desktop.py.
    """
    settings = folder / "profiles" / "default" / "QGIS" / "QGIS3.ini"
    settings.parent.mkdir(parents=True, exist_ok=True)
    settings.write_text(_SETTINGS)
    answer = folder / "answer.json"
    answer.unlink(missing_ok=True)
    task = {"script": script, "facts": facts, "answer": answer, "inside": _INSIDE}
    words = ["--nologo", "--noversioncheck", "--profiles-path", folder, "--code", _INSIDE / "start.py"]
    screen = [_program("xvfb", "xvfb-run"), "--auto-servernum", "--server-args=-screen 0 1600x1200x24"]
    done = _start(
        [*screen, _program("qgis", "qgis", folder=_OTHER), *words],
        folder,
        OTALA_TASK=json.dumps(task, default=str),
    )
    assert answer.exists(), done.stdout[:1500] + done.stderr
    report = json.loads(answer.read_text())
    assert "crash" not in report, report["crash"]
    return report


def qgis_process(folder, *words):
    """With the profile that `in_desktop` made. Debian's wrapper passes an option that the program lacks."""
    program = _program("qgis", "qgis_process.bin", "qgis_process", folder=_OTHER)
    return _start([program, *words], folder, QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=str(folder))


def _program(package, *names, folder=None):
    found = next(filter(None, (shutil.which(name, path=folder) for name in names)), None)
    return found or pytest.skip(f"needs Debian's {package}")


def _start(command, folder, **variables):
    own = {key: text for key, text in os.environ.items() if not key.startswith(("PYTHON", "VIRTUAL_ENV"))}
    own |= {"PATH": os.pathsep.join(filter(None, [_OTHER, "/usr/bin", "/bin"])), "LANG": "C.UTF-8"}
    words = list(map(str, command))
    return subprocess.run(words, env=own | variables, cwd=folder, capture_output=True, text=True, timeout=600)


def _run(*arguments):
    return subprocess.run([_SYSTEM_PYTHON, "-I", *arguments], capture_output=True, text=True, timeout=300)


@cache
def _has(module):
    return Path(_SYSTEM_PYTHON).exists() and _run("-c", f"import {module}").returncode == 0


def _need(module, package):
    if not _has(module):
        pytest.skip(f"needs Debian's {package}")
