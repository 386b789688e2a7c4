"""Writes the zip from which QGIS installs the plugin."""

import json
import site
import sys
import zipfile
from pathlib import Path
from typing import Any

from otala_geo.errors import InputError
from otala_geo.export.options import DEFAULT_NAMES
from otala_geo.export.safe_write import replacing
from otala_geo.ingest.files.vector.formats import SINGLE_FILES
from otala_geo.qgis_plugin.forms import forms
from otala_geo.version import __version__

FOLDER = "otala"  # in the zip, and so among QGIS's plugins
_SOURCE = Path(__file__).with_name("plugin")
_METADATA = f"""[general]
name=otala
version={__version__}
qgisMinimumVersion=3.22
qgisMaximumVersion=4.99
supportsQt6=True
description=Plans aerial field treatment: passes, sorties, airfields and times
about=Adds plan, check, export, record and open to the Processing Toolbox. It runs the otala program.
author=The otala project
tags=agriculture,aerial application,spraying,drone,routing
category=Analysis
icon=icon.svg
hasProcessingProvider=yes
"""


def write_plugin(path: str | Path) -> Path:
    """Write the plugin, set to run this very otala."""
    path = Path(path)
    if path.suffix.lower() != ".zip":
        raise InputError(f"QGIS installs a plugin from a zip, so the name must end in .zip, unlike {path}.")
    if path.is_file() and path.stat().st_size and not _is_plugin(path):
        raise InputError(f"{path} exists, and is not otala's plugin. Choose another output.")
    with replacing(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{FOLDER}/metadata.txt", _METADATA)
        archive.writestr(f"{FOLDER}/otala.json", json.dumps(_description(), indent=1))
        for file in sorted([*_SOURCE.rglob("*.py"), *_SOURCE.glob("*.svg")]):
            archive.writestr(f"{FOLDER}/{file.relative_to(_SOURCE).as_posix()}", file.read_bytes())
    return path


def _is_plugin(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return f"{FOLDER}/otala.json" in archive.namelist()
    except zipfile.BadZipFile:
        return False


def _description() -> dict[str, Any]:
    """All that the plugin knows of otala."""
    home = Path(__file__).resolve().parents[2]
    installed = {Path(folder).resolve() for folder in (*site.getsitepackages(), site.getusersitepackages())}
    return {
        "version": __version__,
        "python": sys.executable,
        "python_path": None if home in installed else str(home),
        "forms": forms(),
        "export_names": DEFAULT_NAMES,
        "layer_suffixes": [*SINGLE_FILES, ".shp", ".zip", ".gdb"],
    }
