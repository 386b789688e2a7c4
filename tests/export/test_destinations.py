"""What an export may replace, and what it must leave."""

import dataclasses
import errno
import os
from pathlib import Path

import pytest
from typer.testing import CliRunner

from otala_geo.cli import app
from otala_geo.errors import InputError, OutputError
from otala_geo.export.geopackage import write_plan
from tests.support.exported import export, with_summary
from tests.support.plans import small_plan


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def shorter_plan():
    plan = small_plan()
    return dataclasses.replace(plan, routes=plan.routes.iloc[:1])


def test_a_new_plan_removes_the_old_ones_sorties_in_every_format_and_nothing_else(tmp_path):
    (tmp_path / "mine.plan").write_text("my own mission")
    export(small_plan(), "shp", tmp_path)
    export(small_plan(), "qgc", tmp_path)
    export(shorter_plan(), "qgc", tmp_path)
    assert set(contents(tmp_path)) == {"001_plane-1_sortie-1.plan", "otala-qgc.txt", "mine.plan"}


def test_formats_of_one_plan_share_a_folder(tmp_path):
    folder = tmp_path / "new" / "cockpit"
    paths = [path for name in ("qgc", "wpl", "qgc") for path in export(small_plan(), name, folder).paths]
    assert set(folder.iterdir()) == set(paths) and len(set(paths)) == 8


def test_an_edited_mission_is_neither_deleted_nor_left_beside_new_ones(tmp_path):
    export(small_plan(), "wpl", tmp_path).paths[2].write_text("with the pilot's landing")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"edited since: 003_heli-1_sortie-1\.waypoints"):
        export(shorter_plan(), "wpl", tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["001_plane-1_sortie-1.plan", "otala-qgc.txt"])
def test_a_users_file_of_the_same_name_is_not_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="no export is known to have written"):
        export(small_plan(), "qgc", tmp_path)
    assert contents(tmp_path) == {name: b"mine"}


def test_sorties_that_no_index_lists_are_warned_of(tmp_path):
    (tmp_path / "009_plane-1_sortie-9 - Copy.plan").write_text("{}")
    assert (
        "009_plane-1_sortie-9 - Copy.plan: not of this plan"
        in export(small_plan(), "qgc", tmp_path).warnings[-1]
    )


@pytest.mark.parametrize("failing", range(6))
def test_ctrl_c_at_any_step_of_the_exchange_restores_the_old_export(tmp_path, monkeypatch, failing):
    export(small_plan(), "wpl", tmp_path)
    before, calls, rename = contents(tmp_path), iter(range(100)), os.replace

    def interrupted(source, target):
        rename(source, target)
        if next(calls) == failing:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "rename", interrupted)
    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        export(shorter_plan(), "wpl", tmp_path, height=5)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(("format_name", "name"), [("wpl", "."), ("wpl", "new"), ("html", ".")])
def test_a_full_disk_changes_nothing(tmp_path, monkeypatch, format_name, name):
    export(small_plan(), format_name, tmp_path)
    before = contents(tmp_path)

    def half_written(path, text, **_):
        path.write_bytes(text[:10].encode())
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_text", half_written)
    with pytest.raises(OutputError, match="No space left"):
        export(shorter_plan(), format_name, tmp_path / name)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("format_name", "name", "start"),
    [
        ("csv", "Fleet.csv", b"id,count"),
        ("csv", "other-fleet.csv", b"id,count"),
        ("csv", "parcels.dbf", b"\x03"),
        ("csv", "renamed-plan.csv", b"SQLite format 3\0"),
        ("html", "plan.gpkg", b"SQLite format 3\0"),
        ("shp", "plan.gpkg", b"SQLite format 3\0"),
    ],
)
def test_plans_inputs_and_files_of_another_kind_are_never_overwritten(tmp_path, format_name, name, start):
    (tmp_path / name).write_bytes(start)
    with pytest.raises(InputError, match=name):
        export(
            with_summary(small_plan(), settings={"fleet": "C:\\job\\fleet.csv"}), format_name, tmp_path / name
        )
    assert contents(tmp_path) == {name: start}


def test_the_command_exports_a_stored_plan(tmp_path):
    stored = str(write_plan(small_plan(), tmp_path / "plan.gpkg"))
    command = ["export", stored, "--format", "wpl", "-o", str(tmp_path / "missions")]
    refused = CliRunner().invoke(app, command)
    assert refused.exit_code == 2 and "--height" in refused.stderr
    assert not (tmp_path / "missions").exists()

    done = CliRunner().invoke(app, [*command, "--height", "3", "--height-reference", "home"])
    assert done.exit_code == 0 and "Wrote 3 sorties" in done.stdout
    assert "exists only in ArduPilot" in done.stderr and "--ferry-height" in done.stderr
    assert CliRunner().invoke(app, ["export", stored, "--format", "kml", "-o", stored]).exit_code == 2
