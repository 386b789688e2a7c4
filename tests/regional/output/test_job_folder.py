"""A job's folder holds the files of one plan, whatever cannot be replaced."""

import errno
import os
import shutil
from functools import partial
from pathlib import Path

import pytest

from tests.support.projects import fields, manifest, otala, write_parcels, write_pipeline, write_project

pytestmark = pytest.mark.usefixtures("same_process")
EXPORTS = 'export = ["csv", "shp"]\n'
LAST_SORTIE = "shp/002_plane-1_sortie-2_passes.dbf"


@pytest.fixture
def folder(tmp_path):
    """The folder of a job of two sorties, whose input has since shrunk to one."""
    pipeline = write_project(tmp_path, EXPORTS, fields(["north"] * 12))
    assert otala("run", pipeline).exit_code == 0
    write_parcels(tmp_path, fields(["north"]))
    return tmp_path / "out" / "night"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def hold(path, monkeypatch):
    """As Windows treats an open file: it can be neither renamed, replaced nor removed."""

    def guarded(real, *paths, **options):
        if path in map(Path, paths):
            raise PermissionError(errno.EACCES, "The process cannot access the file")
        return real(*paths, **options)

    for name in ("rename", "replace", "unlink"):
        monkeypatch.setattr(os, name, partial(guarded, getattr(os, name)))


def test_a_held_file_is_named_and_nothing_changes_until_it_is_closed(tmp_path, folder, monkeypatch):
    before, written = contents(folder), manifest(tmp_path)["jobs"]["night"]["written"]
    for name in ("loads.csv", LAST_SORTIE, "plan.gpkg"):
        with monkeypatch.context() as patch:
            hold(folder / name, patch)
            result = otala("run", tmp_path / "night.toml")
        assert result.exit_code == 1
        assert f"Cannot replace {folder / name}: it is open in another program" in result.stdout
        assert contents(folder) == before
        assert manifest(tmp_path)["jobs"]["night"]["written"] == written
    assert otala("run", tmp_path / "night.toml").exit_code == 0
    assert not list(folder.glob("shp/002*"))
    assert len((folder / "loads.csv").read_text(encoding="utf-8").splitlines()) == 2


def test_no_moment_of_the_exchange_mixes_two_plans(tmp_path, folder, monkeypatch):
    def shown():
        files = contents(folder).items()
        return {item for item in files if not {"history", "new"} & set(item[0].parts) and item[0].suffix}

    old, moments = shown(), []

    def watched(real, source, target):
        real(source, target)
        moments.append(shown())

    for name in ("rename", "replace"):
        monkeypatch.setattr(os, name, partial(watched, getattr(os, name)))
    assert otala("run", tmp_path / "night.toml").exit_code == 0
    new = shown()
    assert len(moments) > len(new)
    for files in moments:
        assert files <= old or files <= new
        assert folder / "plan.gpkg" in dict(files)


def test_an_edited_file_of_the_old_plan_stays_with_a_warning(tmp_path, folder):
    shutil.copy(folder / "loads.csv", folder / LAST_SORTIE)
    assert f"you edited them: {LAST_SORTIE}" in otala("run", tmp_path / "night.toml").stdout
    assert (folder / LAST_SORTIE).exists()


def test_a_disk_with_no_locks_is_planned_on_with_a_note(tmp_path, monkeypatch):
    fcntl = pytest.importorskip("fcntl")

    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    write_project(tmp_path, "", fields(["north"]))
    for seed in (1, 2):
        result = otala("run", write_pipeline(tmp_path, f"seed = {seed}"))
        assert result.exit_code == 0 and "has no file locks" in result.stdout
    assert manifest(tmp_path)["jobs"]["night"]["plan"]["file"] == "plan.gpkg"
