"""One suite for all solvers, against answers found by trying everything."""

import csv
import json
import runpy
import signal
from functools import cache

import pytest

from otala_geo.graph.instance import parse_instance, read_instance
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers import dispatch
from otala_geo.solvers.route_mip.pricing.pricer import Pricer
from otala_geo.solvers.solution_file import solution_document
from tests.support.exhaustive import best_outcome, line_instance, outcome_of, random_instance

SOLVERS = ("auto", "search", "savings", "mip", "arc-mip")


def solve(graph, solver, progress=None, **options):
    settings = SolverSettings(**{"solver": solver, "iterations": 300, "threads": 1} | options)
    return dispatch.solve(graph, settings, progress or Progress())


def answer(instance, solver, **options):
    graph = parse_instance(instance)
    return solution_document(graph, solve(graph, solver, **options), 0)


@cache
def case(seed):
    """Even seeds are the paper's model, with one sortie for each aircraft."""
    instance = random_instance(seed, parcels=4 if seed % 2 == 0 else 5, one_sortie=seed % 2 == 0)
    return instance, best_outcome(instance)


@pytest.mark.parametrize(
    ("solver", "seed"),
    [*(("mip", seed) for seed in range(60)), *(("arc-mip", seed) for seed in range(0, 40, 2))],
)
def test_the_mips_agree_with_brute_force(solver, seed):
    instance, best = case(seed)
    found = answer(instance, solver)
    assert outcome_of(instance, found) == pytest.approx(best)
    proved = ("infeasible", None) if best[0] else ("optimal", found["cost"])
    assert (found["status"], found["lower_bound"]) == proved


@pytest.mark.parametrize("solver", ["savings", "search"])
def test_no_heuristic_beats_brute_force_and_its_bound_is_below(solver):
    for instance, (litres, cost) in map(case, range(60)):
        found = answer(instance, solver)
        assert outcome_of(instance, found) >= (litres, cost - 1e-6)
        if found["untreated"]:
            assert (found["status"], found["lower_bound"]) == ("partial", None)
        else:
            assert found["lower_bound"] <= cost + 1e-6
            assert (found["status"] == "optimal") == (found["lower_bound"] == found["cost"])


def test_the_cases_have_both_complete_and_incomplete_answers():
    assert 10 < sum(litres > 0 for _, (litres, _) in map(case, range(60))) < 50


@pytest.mark.parametrize("solver", SOLVERS)
def test_no_blocks(solver):
    found = answer(line_instance(), solver)
    assert (found["status"], found["cost"], found["sorties"]) == ("optimal", 0, [])


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("others", [[], [(5, 10)]])
def test_blocks_that_nothing_can_fly_are_left_and_the_rest_is_planned(solver, others):
    instance = line_instance((1, 101), (60, 10), (2, 10), *others, fuel_l=100)
    instance["parcels"][2]["ways"] = []
    solution = solve(parse_instance(instance), solver)
    assert (solution.status, solution.untreated, solution.cost) == ("partial", (0, 1, 2), 10 * len(others))


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_short_fleet_leaves_the_least_litres(solver):
    found = answer(line_instance((1, 60), (9, 70), (2, 50), count=1), solver)
    assert (found["untreated"], found["cost"]) == (["0", "2"], 18)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_load_that_just_fits_is_flown(solver):
    found = answer(line_instance((1, 0.1), (2, 0.2), count=1, hopper_l=0.3, fuel_l=4), solver)
    assert (found["untreated"], found["cost"]) == ([], 4)


@pytest.mark.parametrize("solver", ["mip", "arc-mip"])
def test_a_solver_with_no_time_still_answers_and_claims_no_proof(solver):
    instance, (litres, cost) = next(
        (i, best) for i, best in map(case, range(0, 60, 2)) if not best[0] and best[1] > 50
    )
    found = answer(instance, solver, time_limit=1e-9)
    assert outcome_of(instance, found) >= (litres, cost - 1e-6)
    assert found["status"] in ("feasible", "partial") and (found["lower_bound"] or 0) <= cost


def test_auto_only_searches_a_large_graph():
    found = answer(
        line_instance(*((x, 50) for x in range(dispatch.AUTO_PROVES_BLOCKS + 1)), count=20), "auto"
    )
    assert (found["solver"], found["status"]) == ("search", "feasible")


def test_auto_is_repeatable_where_it_generates_columns():
    instance = random_instance(7, parcels=16)
    instance["aircraft"] = [
        {"id": a["id"], "count": 4, "hopper_l": 200, "burn_l_per_km": 1} for a in instance["aircraft"]
    ]
    graph = parse_instance(instance | {"forbidden_arcs": []})
    first = solve(graph, "auto", threads=2)
    assert first.lower_bound and first == solve(graph, "auto", threads=2)


@pytest.fixture
def heeding_ctrl_c():
    """A shell has the commands that it starts in the background ignore Ctrl-C."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_ctrl_c_yields_the_best_solution_so_far(monkeypatch, heeding_ctrl_c):
    monkeypatch.setattr(Pricer, "quickly", lambda *_: signal.raise_signal(signal.SIGINT) or [])
    graph = parse_instance(line_instance(*((x, 10) for x in range(25)), count=4))
    solution = solve(graph, "mip")
    assert solution.interrupted and solution.status == "feasible" and solution.lower_bound < solution.cost
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_mip_proves_the_reference_optima(shared):
    audit = runpy.run_path(shared / "tools" / "audit_solution.py")["audit"]
    folder = shared / "data" / "instances"
    rows = csv.DictReader((folder / "reference.csv").read_text().splitlines())
    optima = {row["instance"]: float(row["cost"]) for row in rows if row["kind"] == "optimal"}
    runs = [("mip", name) for name in optima] + [("arc-mip", f"paper/table2-0{at}") for at in (1, 2, 3)]
    for solver, name in [*runs, ("mip", "paper/table3-08")]:
        path = folder / f"{name}.json"
        graph = read_instance(path)
        found = solution_document(graph, solve(graph, solver), 0)
        assert (found["status"], audit(json.loads(path.read_text()), found)[1]) == ("optimal", [])
        assert found["cost"] == pytest.approx(optima.get(name, 1548.39), abs=0.01)
