"""Repeatability, stopping, progress and the pool."""

from types import SimpleNamespace

import pytest

from otala_geo.graph.instance import read_instance
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.bound import lower_bound
from otala_geo.solvers.routing import routing_of
from otala_geo.solvers.search import search, search_with_pool
from otala_geo.solvers.search.decomposition import sweeps as sweeping
from otala_geo.solvers.search.effort import Effort, default_iterations
from tests.support.graphs import faults, scattered

ENDLESS = 10**12


class Listener(Progress):
    def __init__(self, ctrl_c_at=None):
        self.heard, self._ctrl_c_at = [], ctrl_c_at

    def advance(self, fraction):
        self.heard.append(fraction)
        if len(self.heard) == self._ctrl_c_at:
            raise KeyboardInterrupt


@pytest.mark.parametrize("blocks", [80, 700])
def test_the_same_seed_threads_and_iterations_give_the_same_solution(blocks):
    graph = scattered(blocks, 4, ways=2, radius_km=0.2, activation=10)
    first, again, unhurried, other = (
        search(graph, SolverSettings(iterations=2000, threads=2, **options), Progress())
        for options in ({}, {}, {"time_limit": 3600}, {"seed": 1})
    )
    assert first == again == unhurried != other


@pytest.mark.parametrize("blocks", [80, 700])
def test_ctrl_c_returns_the_best_so_far(blocks):
    graph = scattered(blocks, 4, activation=10)
    solution = search(graph, SolverSettings(iterations=ENDLESS, threads=2), Listener(ctrl_c_at=2))
    assert solution.interrupted
    assert (solution.untreated, faults(graph, solution)) == ((), [])


@pytest.mark.parametrize("seconds", [1e-6, 0.3])
@pytest.mark.parametrize("blocks", [80, 700])
def test_the_time_limit_ends_an_endless_search_with_a_whole_solution(blocks, seconds):
    graph = scattered(blocks, 4, activation=10)
    solution = search(graph, SolverSettings(iterations=ENDLESS, time_limit=seconds), Progress())
    assert (solution.interrupted, solution.untreated, faults(graph, solution)) == (False, (), [])


def test_progress_rises_to_one():
    listener = Listener()
    search(scattered(60, 2), SolverSettings(iterations=20_000, threads=1), listener)
    assert listener.heard == sorted(listener.heard)
    assert listener.heard[0] >= 0
    assert listener.heard[-2:] == [pytest.approx(1, abs=0.5), 1]


def test_default_effort_grows_no_faster_than_the_blocks():
    assert default_iterations(5) < default_iterations(250) <= default_iterations(5000)
    assert default_iterations(50_000) <= 10 * default_iterations(5000)


def test_the_pool_holds_the_solution_and_other_sorties_that_can_be_flown():
    graph = scattered(40, 2, [{"range_km": 25}, {"hopper_l": 60, "cost_per_km": 0.7}], ways=2)
    solution, pool = search_with_pool(graph, SolverSettings(iterations=10_000, threads=1), Progress())
    assert set(solution.sorties) <= set(pool)
    assert len(pool) > 3 * len(solution.sorties)
    assert [fault for sortie in pool for fault in faults(graph, routing_of(graph, "search", [sortie]))] == []


@pytest.mark.parametrize(
    ("name", "cost"),
    [("paper/table2-09", 619.0327), ("paper/table3-07", 1000.9236), ("public/cordeau-p01", 576.87)],
)
def test_default_effort_finds_known_optima(shared, name, cost):
    graph = read_instance(shared / "data" / "instances" / f"{name}.json")
    assert search(graph, SolverSettings(threads=1), Progress()).cost == pytest.approx(cost, abs=0.01)


@pytest.mark.parametrize(("gaining_sweeps", "sweeps"), [(0, 1), (3, 4), (99, 10)])
def test_an_open_ended_search_stops_after_the_first_sweep_that_gains_nothing(
    gaining_sweeps, sweeps, monkeypatch
):
    """A solution stands here as the number of sweeps that it has had."""
    monkeypatch.setattr(sweeping, "refine", lambda _tables, _threads, solution, *_: solution + 1)
    monkeypatch.setattr(sweeping, "objective", lambda _, done: (0, 100 - min(done, gaining_sweeps)))
    tables, threads = SimpleNamespace(block_count=100), SimpleNamespace(count=1)
    assert sweeping.finish(tables, threads, 0, None, Effort(1000, open_ended=True)) == sweeps
    assert sweeping.finish(tables, threads, 0, None, Effort(1000)) == 1


def test_a_search_that_stops_by_itself_is_repeatable_and_near_its_bound():
    graph = scattered(20, 2, loads=(40, 100), activation=10)
    first, again = (search(graph, SolverSettings(threads=2), Progress()) for _ in range(2))
    assert first == again and lower_bound(graph) <= first.cost <= 1.4 * lower_bound(graph)
