import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.solvers.routing import Sortie, sortie_km
from otala_geo.solvers.search.kernels.operators import way_choice
from tests.support.graphs import graph_at, scattered, with_ways_scaled
from tests.support.search_states import KernelCase


def chosen(graph, ways):
    case = KernelCase(graph, ways)
    way_choice.choose_ways(*case.args, case.state.sorties[0])
    case.assert_sums_are_right()
    arrivals_km = case.state.stops["arrival_km"].sum() + case.state.sorties[0].home_km
    flown_km = graph.ways.length_km[case.state.stops["way"]].sum()
    assert arrivals_km + flown_km == pytest.approx(case.state.sorties[0].km)
    return case.state.stops["way"].tolist(), case.state.sorties[0].km


def test_two_strips_are_flown_out_along_one_and_back_along_the_other():
    graph = graph_at([(5, 0), (5, 1)], 1, [(0, 0)], ways=2)
    graph.ways.entry[:, :2] = [(0, 0), (10, 0), (0, 1), (10, 1)]
    graph.ways.exit[:, :2] = [(10, 0), (0, 0), (10, 1), (0, 1)]
    graph.ways.length_km[:] = 10
    graph.out_km[0], graph.home_km[0] = [0, 10, 1, 101**0.5], [10, 0, 101**0.5, 1]
    assert chosen(graph, (1, 2)) == ([0, 3], pytest.approx(10 + 1 + 10 + 1))


@given(st.integers(0, 999), st.sampled_from([0.1, 1, 3]))
def test_no_other_ways_are_shorter(seed, factor):
    graph = with_ways_scaled(scattered(4, 1, ways=3, loads=(1, 9), radius_km=0.4, seed=seed), factor)
    every = itertools.product(*(range(3 * block, 3 * block + 3) for block in range(4)))
    shortest_km = min(sortie_km(graph, Sortie(0, 1, 0, ways)) for ways in every)
    assert chosen(graph, (0, 3, 6, 9))[1] == pytest.approx(shortest_km)
