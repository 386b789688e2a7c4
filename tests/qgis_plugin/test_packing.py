"""The zip that `otala qgis-plugin` writes."""

import ast
import json
import sys
import zipfile

import pytest

from otala_geo.qgis_plugin.forms import forms
from tests.support.projects import otala


@pytest.fixture
def archive(tmp_path):
    assert otala("qgis-plugin", "-o", tmp_path / "otala.zip").exit_code == 0
    with zipfile.ZipFile(tmp_path / "otala.zip") as archive:
        yield archive


def test_it_runs_the_otala_that_wrote_it(archive):
    assert {name.split("/")[0] for name in archive.namelist()} == {"otala"}
    assert json.loads(archive.read("otala/otala.json"))["python"] == sys.executable


def test_its_code_needs_only_qgis_and_an_old_python(archive):
    imported = set()
    for name in (name for name in archive.namelist() if name.endswith(".py")):
        for node in ast.walk(ast.parse(archive.read(name), feature_version=(3, 7))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    assert imported - sys.stdlib_module_names == {"qgis", "processing"}


def test_it_replaces_only_an_earlier_plugin(archive, tmp_path):
    assert otala("qgis-plugin", "-o", archive.filename).exit_code == 0
    with zipfile.ZipFile(tmp_path / "fields.zip", "w") as fields:
        fields.writestr("fields.shp", "")
    for name, words in (("fields.zip", "is not otala's plugin"), ("otala.txt", "must end in .zip")):
        result = otala("qgis-plugin", "-o", tmp_path / name)
        assert (result.exit_code, words in result.output) == (2, True)


def test_each_option_gets_the_widget_that_suits_it():
    kinds = {entry["name"]: entry["kind"] for entry in forms()["plan"]}
    wanted = {
        "TERRAIN": "layer",
        "WEATHER": "file",
        "RATE_FIELD": "attribute",
        "PRESCRIPTION": "layer",
        "PRESCRIPTION_FIELD": "text",
        "EDGE": "choice",
        "CRS": "crs",
    }
    wanted |= {"START": "time", "DAYLIGHT": "switch", "SEED": "whole", "NO_SPRAY_BUFFER": "text"}
    assert {name: kinds[name] for name in wanted} == wanted
