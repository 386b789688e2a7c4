"""QGIS and GDAL's validator, which live in the system's Python."""

import json
import subprocess
from functools import cache
from pathlib import Path

import pytest

_SYSTEM_PYTHON = "/usr/bin/python3"
_PROBE = Path(__file__).with_name("qgis_probe.py")


def validator_faults(path):
    """What GDAL's GeoPackage validator says, warnings included. Empty if the file passes."""
    _need("osgeo_utils", "python3-gdal")
    done = _run("-m", "osgeo_utils.samples.validate_gpkg", "-k", "--extra", "--warning-as-error", path)
    return done.stdout + done.stderr + (f"exit status {done.returncode}" if done.returncode else "")


def open_in_qgis(path, views=()):
    """The report of qgis_probe.py, with whatever QGIS or GDAL printed added to its warnings."""
    _need("qgis", "python3-qgis")
    done = _run(_PROBE, path, json.dumps(views, default=str))
    assert done.returncode == 0, done.stderr
    report = json.loads(done.stdout)
    report["warnings"] += [line for line in done.stderr.splitlines() if "XDG_RUNTIME_DIR" not in line]
    return report


def _run(*arguments):
    return subprocess.run([_SYSTEM_PYTHON, "-I", *arguments], capture_output=True, text=True, timeout=300)


@cache
def _has(module):
    return Path(_SYSTEM_PYTHON).exists() and _run("-c", f"import {module}").returncode == 0


def _need(module, package):
    if not _has(module):
        pytest.skip(f"needs Debian's {package}")
