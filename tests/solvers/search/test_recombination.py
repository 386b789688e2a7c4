import pytest

from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.recombination import recombine
from otala_geo.solvers.search.sortie_set import objective
from otala_geo.solvers.search.tables import tabulate
from tests.support.graphs import graph_at
from tests.support.search_states import sortie_set


def recombined_cost(pool, **fleet):
    """Two blocks lie east and two west. The solution in hand flies one of each in both its sorties: 84 km."""
    graph = graph_at([(10, 0), (11, 0), (-10, 0), (-11, 0)], 50, [(0, 0)], [{"units": 1} | fleet])
    tables, solution = tabulate(graph), sortie_set(graph, (0, 2), (1, 3))
    untreated, cost = objective(tables, recombine(tables, solution, sortie_set(graph, *pool), Effort(10_000)))
    assert not untreated
    return pytest.approx(cost)


def test_the_best_partition_is_found():
    assert recombined_cost([(0, 1), (2,), (3,), (2, 3)]) == 22 + 22


def test_a_pool_that_completes_no_partition_changes_nothing():
    assert recombined_cost([(0, 1), (2,)]) == 84


@pytest.mark.parametrize(
    ("limit", "cost"),
    [
        ({}, 22 + 20 + 22),
        ({"max_sorties": 2}, 84),
        ({"max_hours": 1.7}, 22 + 20 + 22),
        ({"max_hours": 1.7, "takeoff_h": 0.3}, 84),  # 1.64 h for two sorties, and 1.84 h for three
    ],
)
def test_a_third_sortie_is_taken_only_within_the_units_limits(limit, cost):
    assert recombined_cost([(0, 1), (2,), (3,)], **limit) == cost
