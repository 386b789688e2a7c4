"""Progress and cancelling, from Python and as JSON lines."""

import json
import threading
from itertools import pairwise

import pytest

import otala_geo
from otala_geo.progress import Events
from tests.support.projects import otala, write_project

FILES = "parcels.gpkg", "airfields.csv", "fleet.csv"
WORDS = ["plan", "parcels.gpkg", "--airfields", "airfields.csv", "--fleet", "fleet.csv", "--json-progress"]


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    write_project(tmp_path)
    monkeypatch.chdir(tmp_path)


def plan(**options):
    return otala_geo.plan(*FILES, rate=10, solver="search", threads=1, **{"iterations": 50} | options)


def test_a_listener_hears_each_stage_and_does_not_change_the_plan():
    heard = []
    assert plan(progress=heard.append, cancel=threading.Event()).cost == plan().cost
    stages = [report.message for report in heard if report.event == "stage"]
    assert (stages[0], stages[-1]) == ("Reading the inputs", "Verifying the plan")
    assert all(before.overall <= after.overall for before, after in pairwise(heard))
    assert (heard[0].overall, heard[-1].fraction) == (0, 1)
    assert 0.9 < heard[-1].overall <= 1


@pytest.mark.parametrize("stage", ["Reading the inputs", "Laying out passes", "Solving"])
def test_cancelling_ends_the_call_in_its_stage_and_leaves_no_thread(stage):
    cancel, stages, threads = threading.Event(), [], threading.active_count()

    def hear(report):
        if report.event == "stage":
            stages.append(report.message)
        if report.message == stage:
            cancel.set()

    with pytest.raises(otala_geo.CancelledError):
        plan(progress=hear, cancel=cancel, iterations=10**12)
    assert stages[-1] == stage
    assert threading.active_count() == threads


def test_a_tradeoff_is_cancelled_with_no_listener():
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(otala_geo.CancelledError):
        otala_geo.tradeoff(*FILES, rate=10, start="2027-05-10T06:00Z", cancel=cancel)


@pytest.mark.parametrize("argument", ["progress", "cancel"])
def test_a_flag_is_no_listener_and_no_event(argument):
    with pytest.raises(otala_geo.InputError, match=f"{argument} is True"):
        plan(**{argument: True})


def test_small_steps_are_not_reported():
    heard = []
    events = Events(heard.append)
    with events.stage("Solving"):
        for step in range(10_001):
            events.advance(step / 10_000)
    assert 50 < len(heard) <= 102
    assert [report.fraction for report in heard].count(1) == 1


def test_the_command_writes_only_json_lines_on_standard_error():
    result = otala(*WORDS, "--rate", 10, "--units", "us", "--solver", "savings", "--json")
    lines = [json.loads(line) for line in result.stderr.splitlines()]
    assert {tuple(line) for line in lines} == {otala_geo.ProgressEvent._fields}
    assert lines[-1]["overall"] == 1
    assert any(line["event"] == "note" and "--rate-unit gal/ac" in line["message"] for line in lines)
    assert json.loads(result.stdout)["treated"] == 4


def test_each_fault_is_a_json_line():
    result = otala(*WORDS, "--rate", "-1", "--edge", "none")
    assert [json.loads(line)["event"] for line in result.stderr.splitlines()] == ["error", "error"]
    assert result.exit_code == 2
