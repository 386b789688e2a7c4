import json
from pathlib import Path

import pytest

from tests.support.exhaustive import line_instance, outcome_of
from tests.support.projects import otala, write_project

JOB = ("parcels.gpkg", "--airfields", "airfields.csv", "--fleet", "fleet.csv", "--rate", "10")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solve(instance, *options):
    Path("in.json").write_text(json.dumps(instance))
    return otala("solve", "in.json", *options)


def read(name):
    return json.loads(Path(name).read_text())


def test_the_solution_file_and_the_summary():
    result = solve(line_instance((3, 10)), "-o", "out.json", "--lp-file", "model.lp")
    assert result.exit_code == 0 and "6.00 (gap 0.00%)" in result.stdout
    sortie = {"aircraft": "t", "unit": 1, "airfield": "A", "visits": [{"parcel": "0", "way": 0}]}
    expected = {"status": "optimal", "cost": 6, "lower_bound": 6, "untreated": [], "sorties": [sortie]}
    assert read("out.json") | {"seconds": 0} == expected | {"solver": "mip", "seconds": 0}
    assert "c7_once_p0" in Path("model.lp").read_text()


@pytest.mark.parametrize(("solver", "status"), [("mip", "infeasible"), ("savings", "partial")])
def test_what_can_be_flown_is_written_with_exit_status_3(solver, status):
    assert solve(line_instance((3, 10), (4, 500)), "--solver", solver).exit_code == 3
    found = read("solution.json")
    assert (found["status"], found["untreated"], found["cost"], found["lower_bound"]) == (
        status,
        ["1"],
        6,
        None,
    )


@pytest.mark.parametrize(
    ("aircraft", "options", "cause"),
    [
        ({"count": 0}, (), "aircraft[0].count"),
        ({"max_sorties": 3}, ("--solver", "arc-mip"), "--solver mip"),
        ({}, ("-o", "in.json"), "is an input"),
        ({}, ("--lp-file", "solution.json"), "its own file"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, aircraft, options, cause):
    instance = line_instance((3, 10), **aircraft)
    result = solve(instance, *options)
    assert result.exit_code == 2 and cause in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["in.json"] and read("in.json") == instance


def test_a_plans_graph_solves_as_an_instance_for_a_little_less(tmp_path):
    write_project(tmp_path)
    plan = json.loads(otala("plan", *JOB, "--solver", "mip", "--json").stdout)
    assert (plan["status"], plan["lower_bound"]) == ("optimal", pytest.approx(plan["cost"], rel=1e-4))
    assert "straight line" in otala("graph", *JOB).stderr
    assert otala("solve", "graph.json").exit_code == 0
    litres, cost = outcome_of(read("graph.json"), read("solution.json"))
    assert litres == 0 and 0.8 * plan["cost"] < cost <= plan["cost"]
    assert otala("graph", *JOB, "-o", "g.graphml").exit_code == 0
    assert "<edge" in Path("g.graphml").read_text()
    assert otala("graph", *JOB, "-o", "g.txt").exit_code == 2
