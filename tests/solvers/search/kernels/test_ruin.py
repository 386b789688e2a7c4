import pytest

from otala_geo.solvers.search.kernels import edits
from otala_geo.solvers.search.kernels.operators import exchange, ruin
from tests.support.graphs import graph_at
from tests.support.search_states import KernelCase

HOME = [(0, 0)]


def test_removing_a_string_joins_the_stops_around_it():
    case = KernelCase(graph_at([(4, 0), (9, 1), (9, 2), (4, 3)], 10, HOME), (0, 1, 2, 3))
    assert edits.remove_string(*case.args, 1, 2) == 3
    assert (case.orders, case.removed) == ([[0, 3]], [1, 2])
    assert case.state.sorties[0].km == pytest.approx(4 + 3 + 5)
    case.assert_sums_are_right()


def test_removing_the_last_stop_frees_the_unit_and_closes_the_airfield():
    graph = graph_at([(4, 0)], 10, HOME, [{"takeoff_h": 0.3}], activation=50)
    case = KernelCase(graph, (0,), basing=[[False]])
    edits.remove_string(*case.args, 0, 1)
    assert (case.orders, case.state.units[0].sorties) == ([], 0)
    assert case.state.totals[0].cost - case.before.totals[0].cost == -50
    case.assert_sums_are_right()


def ruined_rows(seed):
    """Eight sorties, each along a row of six blocks. The ruin starts at the third block of the first row."""
    graph = graph_at([(x, 10 * y) for y in range(8) for x in range(6)], 1, HOME)
    rows = [tuple(range(6 * y, 6 * y + 6)) for y in range(8)]
    case = KernelCase(graph, *rows, seed=seed, mean_removed=6, longest_string=4)
    ruin.ruin(case.problem, case.state, case.before, case.work, 2)
    case.assert_sums_are_right()
    return [sorted(block % 6 for block in case.removed if block // 6 == y) for y in range(8)]


def test_a_ruin_takes_one_string_from_each_of_the_nearest_sorties():
    ruins = [ruined_rows(seed) for seed in range(60)]
    assert {tuple(map(bool, rows)) for rows in ruins} == {
        (True,) * n + (False,) * (8 - n) for n in (1, 2, 3, 4)
    }
    strings = [string for rows in ruins for string in rows if string]
    assert all(string[0] <= 2 <= string[-1] for string in strings)
    assert {len(string) for string in strings} == {1, 2, 3, 4}
    assert {sum(x + 1 not in string for x in string) for string in strings} == {1, 2}  # whole, or split once


def test_a_ruin_retries_only_the_nearest_untreated_blocks():
    case = KernelCase(graph_at([(x, 1) for x in range(10)], 1, HOME), (0,), mean_removed=2, longest_string=1)
    ruin.ruin(case.problem, case.state, case.before, case.work, 0)
    assert case.removed == [0, 1, 2, 3, 4, 5, 6]


def exchanged(loads, *sorties, seed=0):
    case = KernelCase(graph_at([(x, 1) for x in range(len(loads))], loads, HOME), *sorties, seed=seed)
    done = exchange.remove_for_exchange(*case.args)
    case.assert_sums_are_right()
    return done, tuple(case.removed)


def test_an_untreated_block_displaces_the_lightest_string_that_makes_room():
    assert exchanged([60, 35, 70, 20, 25], (0, 1), (2, 3)) == (True, (4, 3))


def test_an_overloaded_sortie_exchanges_the_loads_that_leave_no_excess():
    # 60 + 50 is 10 over, and 40 + 50 has 10 to spare: 60 for 50 fits, and so does 50 for 40.
    outcomes = {exchanged([60, 50, 40, 50], (0, 1), (2, 3), seed=seed)[1] for seed in range(20)}
    assert {removed for removed in outcomes if len(removed) == 2} == {(0, 3), (1, 2)}


def test_nothing_is_exchanged_where_everything_fits():
    assert exchanged([60, 40, 70], (0, 1), (2,)) == (False, ())
