import pytest

from otala_geo.solvers.search.kernels.operators import rebasing, way_choice
from tests.support.graphs import graph_at
from tests.support.search_states import KernelCase

WEST_AND_EAST = [(0, 0), (20, 0)]


def bases(case):
    """Each sortie's type and airfield, once its ways have been chosen afresh."""
    flown = [sortie for sortie in case.state.sorties if sortie.stop_count]
    for sortie in flown:
        way_choice.choose_ways(*case.args, sortie)
    case.assert_sums_are_right()
    return [(sortie.aircraft_type, sortie.airfield) for sortie in flown]


def test_a_sortie_that_changes_airfield_starts_and_ends_beside_the_new_one():
    graph = graph_at([(8, 3), (16, 3), (16, -3), (8, -3)], 1, WEST_AND_EAST, [{"takeoff_h": 0.2}])
    case = KernelCase(graph, (0, 1, 2, 3))
    assert rebasing.change_base(*case.args, 0, 0, 1)
    assert (bases(case), case.orders) == ([(0, 1)], [[2, 3, 0, 1]])
    assert case.state.sorties[0].km == pytest.approx(5 + 8 + 6 + 8 + 5)


def test_a_unit_with_another_sortie_cannot_change_airfield():
    case = KernelCase(graph_at([(1, 0), (19, 0)], 60, WEST_AND_EAST, [{"units": 1}]), (0,), (1,))
    assert not rebasing.change_base(*case.args, 1, 0, 1)
    assert bases(case) == [(0, 0), (0, 0)]


@pytest.mark.parametrize(("hopper_l", "aircraft_type"), [(64, 1), (63, 0)])
def test_another_type_must_hold_the_load_within_the_most_excess(hopper_l, aircraft_type):
    graph = graph_at([(1, 0), (2, 0)], 40, WEST_AND_EAST, [{}, {"hopper_l": hopper_l}])
    case = KernelCase(graph, (0, 1), max_excess=0.25)
    assert rebasing.change_base(*case.args, 0, 1, 0) == bool(aircraft_type)
    assert bases(case) == [(aircraft_type, 0)]


def crossed(seed=0, basing=None):
    """Type 0 flies the eastern block from the west, and type 1 the western block from the east."""
    graph = graph_at([(19, 0), (1, 0)], 60, WEST_AND_EAST, [{"units": 1}] * 2)
    case = KernelCase(graph, (0,), {"ways": (3,), "airfield": 1, "unit": 1}, basing=basing, seed=seed)
    assert rebasing.swap_bases(*case.args, 0, 1)
    return tuple(bases(case))


def test_two_sorties_swap_whole_bases_where_the_basing_ties_each_type_to_its_airfield():
    assert {crossed(seed, [[True, False], [False, True]]) for seed in range(20)} == {((1, 1), (0, 0))}


def test_elsewhere_they_may_swap_types_alone():
    assert {crossed(seed) for seed in range(20)} == {((1, 1), (0, 0)), ((1, 0), (0, 1))}
