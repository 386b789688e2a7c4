import pytest

from otala_geo import write_plan
from tests.support.plans import small_plan
from tests.support.projects import otala
from tests.support.records import START


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def said(words, status=0):
    result = otala("record", *words.split())
    assert result.exit_code == status, result.output
    return result.output


def test_a_day_at_the_office():
    write_plan(small_plan(START), "plan.gpkg")
    assert "Entry 1 of record.gpkg: route 1; route 2, passes 1-3; 26 ha." in said("plan.gpkg --routes 1,2:3")
    assert "route 3; route 2, passes 4-12" in said("plan.gpkg --until 2027-05-10T18:00+02:00 -o record.gpkg")
    assert "Nothing new" in said("plan.gpkg --routes 1-3")
    said("--undo 2")
    assert [" UNDONE " in line for line in said("--list").splitlines()] == [False, True]
    assert "Wrote 2 applications" in said("--table table.xlsx --since 2027-05-10 --units us")
    said("--restore 2")
    assert "no entry 9" in said("--undo 9", 2)
    assert "is an input" in said("plan.gpkg --routes 1 -o plan.gpkg", 2)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "Give a plan"),
        ("--list", "There is no record"),
        ("--undo 1", "There is no record"),
        ("--list --undo 1", "do not go together"),
        ("record.gpkg --list", "Name the record with -o"),
        ("--since 2027-05-10", "without --table"),
    ],
)
def test_misuse(words, message, tmp_path):
    assert message in said(words, 2)
    assert not list(tmp_path.iterdir())
