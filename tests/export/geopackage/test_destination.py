import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from otala_geo.errors import InputError, OutputError
from otala_geo.export.geopackage import check_destination, read_plan, write_plan
from otala_geo.export.geopackage.destination import free_name
from tests.support.layers import sql
from tests.support.plans import small_plan

OLD = small_plan()
NEW = replace(OLD, summary=OLD.summary | {"seed": 1})


@pytest.fixture
def path(stored):
    return stored


def seed(path):
    return read_plan(path).summary["seed"]


def assert_refused(path, cause, inputs=()):
    before = path.read_bytes()
    for attempt in (check_destination, lambda *where: write_plan(NEW, *where)):
        with pytest.raises(InputError, match=cause):
            attempt(path, inputs)
    assert path.read_bytes() == before


def test_a_plan_is_replaced_and_keeps_its_permissions(path):
    path.chmod(0o640)
    mode = path.stat().st_mode
    assert write_plan(NEW, path) == path
    assert (seed(path), path.stat().st_mode, list(path.parent.iterdir())) == (1, mode, [path])


def test_an_empty_file_is_replaced(path):
    path.write_bytes(b"")
    assert seed(write_plan(NEW, path)) == 1


def test_a_link_stays_a_link(path):
    link = path.with_name("latest.gpkg")
    link.symlink_to(path)
    assert write_plan(NEW, link) == link
    assert link.is_symlink()
    assert seed(path) == 1


def test_an_input_is_never_overwritten_under_any_name(path):
    link = path.with_name("fields.gpkg")
    link.hardlink_to(path)
    assert_refused(path, "is an input", [path.with_name("gone.csv"), link])


def test_anothers_file_is_never_overwritten(tmp_path):
    OLD.parcels.to_file(tmp_path / "farm.gpkg", layer="parcels")
    assert_refused(tmp_path / "farm.gpkg", "not a plan written by otala")
    (tmp_path / "notes.gpkg").write_text("notes")
    assert_refused(tmp_path / "notes.gpkg", "not a GeoPackage")


def test_a_layer_that_the_user_saved_in_a_plan_is_not_lost(path):
    OLD.zones.to_file(path, layer="beehives")
    assert_refused(path, "layer beehives")


def test_a_project_that_the_user_saved_in_a_plan_is_not_lost(path):
    sql(path, "INSERT INTO qgis_projects VALUES ('print layout', '', '')")
    assert_refused(path, "project print layout")


def test_a_later_format_is_not_overwritten(path):
    sql(path, "UPDATE summary SET value = '2' WHERE key = 'format_version'")
    assert_refused(path, "format 2")


def test_the_name_must_be_a_geopackages(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.gpkg"):
        check_destination(tmp_path / "plan.shp")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("missing/plan.gpkg", "no folder"),
        ("plan.gpkg/plan.gpkg", "no folder"),
        (".", "is a folder"),
        ("n" * 300 + ".gpkg", "Cannot write"),
    ],
    ids=["missing", "under a file", "folder", "long"],
)
def test_an_unwritable_place_is_noticed_at_once(path, name, cause):
    with pytest.raises(OutputError, match=cause):
        check_destination(path.parent / name)


@pytest.mark.parametrize(
    "statements",
    [
        ["PRAGMA journal_mode = WAL", "UPDATE summary SET value = 'x' WHERE key = 'solver'"],
        ["BEGIN", "SELECT * FROM summary"],
        ["BEGIN IMMEDIATE"],
        ["BEGIN EXCLUSIVE", "UPDATE summary SET value = 'x' WHERE key = 'solver'"],
    ],
    ids=["wal", "reading", "editing", "saving"],
)
def test_a_held_plan_stays_and_the_new_one_goes_beside_it(path, statements):
    path.with_name("plan-2.gpkg").write_text("taken")
    with closing(sqlite3.connect(path, isolation_level=None)) as holder:
        for statement in statements:
            holder.execute(statement).fetchall()
        written = write_plan(NEW, path)
    assert (written.name, seed(written), seed(path)) == ("plan-3.gpkg", 1, 0)
    assert path.with_name("plan-2.gpkg").read_text() == "taken"
    assert free_name(path) == path


def test_a_log_without_its_plan_cannot_spoil_a_new_one(tmp_path):
    (tmp_path / "plan.gpkg-wal").write_bytes(b"left by a crash")
    assert write_plan(NEW, tmp_path / "plan.gpkg").name == "plan-2.gpkg"
