import math

import pytest

from otala_geo.solvers.search.kernels import edits
from otala_geo.solvers.search.kernels.operators import recreate
from tests.support.graphs import graph_at
from tests.support.search_states import KernelCase

HOME = [(0, 0)]


def recreated(graph, *sorties, max_cost=math.inf, **options):
    """Insert the untreated blocks greedily, the heaviest first. None if that was abandoned."""
    case = KernelCase(graph, *sorties, constructing=True, **options)
    for block in range(sum(map(len, case.orders)), len(case.state.stops)):
        edits.mark_removed(case.work, block)
    if not recreate.recreate(*case.args, max_cost):
        return None
    case.assert_sums_are_right()
    return case


def test_the_heaviest_block_gets_the_room_and_the_other_a_new_sortie():
    case = recreated(graph_at([(9, 0), (8, 0), (7, 0)], [50, 30, 40], HOME), (0,))
    assert [sorted(order) for order in case.orders] == [[0, 2], [1]]


@pytest.mark.parametrize(("cost_per_sortie", "sorties"), [(3.9, 2), (4.1, 1)])
def test_a_new_sortie_starts_if_it_is_cheaper_with_its_fixed_cost(cost_per_sortie, sorties):
    # Block 1 adds 4 + 5 - 3 = 6 km to the sortie, and is 2 km there and back from the second airfield.
    graph = graph_at([(3, 0), (0, 4)], 10, [(0, 0), (0, 5)], [{"cost_per_sortie": cost_per_sortie}])
    assert len(recreated(graph, (0,)).orders) == sorties


@pytest.mark.parametrize(("load_l", "airfields"), [(10, [0]), (95, [0, 1])])
def test_an_airfield_outside_the_basing_is_a_last_resort(load_l, airfields):
    graph = graph_at([(3, 0), (0, 4)], [10, load_l], [(0, 0), (0, 5)], [{"max_sorties": 1, "range_km": 12}])
    graph.out_km[0, 1] = 9  # too far for a sortie of its own from the first airfield
    sorties = recreated(graph, (0,), basing=[[True, False]]).state.sorties
    assert sorties["airfield"][sorties["stop_count"] > 0].tolist() == airfields


@pytest.mark.parametrize(("max_hours", "orders"), [(0.741, [[0], [1]]), (0.739, [[0]])])
def test_a_block_stays_untreated_if_no_unit_has_the_hours_for_another_take_off(max_hours, orders):
    fleet = [{"units": 1, "takeoff_h": 0.2, "turnaround_h": 0.1, "max_hours": max_hours}]
    assert recreated(graph_at([(3, 0), (0, 4)], 60, HOME, fleet), (0,)).orders == orders


@pytest.mark.parametrize(("max_cost", "finished"), [(18.1, True), (17.9, False)])
def test_it_is_abandoned_once_the_insertions_cost_too_much(max_cost, finished):
    graph = graph_at([(3, 0), (0, 4), (-5, 0)], 60, HOME)
    assert (recreated(graph, (0,), max_cost=max_cost) is not None) == finished
