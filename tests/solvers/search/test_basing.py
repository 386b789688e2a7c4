import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.solvers.search.basing.candidates import Basings, _Estimates
from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.tables import tabulate
from tests.support.graphs import graph_at


def most_promising(activation, **fleet):
    """Full loads 1 km from each of two airfields 100 km apart: two in the west, and one in the east."""
    graph = graph_at([(1, 0), (-1, 0), (99, 0)], 100, [(0, 0), (100, 0)], [fleet], activation=activation)
    return Basings(tabulate(graph)).most_promising(1.0, Effort(10**6))[0].tolist()


@pytest.mark.parametrize(("activation", "east"), [(195, True), (197, False)])
def test_an_airfield_opens_if_it_saves_more_than_it_costs(activation, east):
    assert most_promising(activation) == [[True, east]]


def test_a_single_unit_is_based_where_most_of_the_work_is():
    assert most_promising(0, units=1) == [[True, False]]


@given(st.integers(0, 10**6))
def test_an_estimate_from_a_neighbour_equals_one_made_afresh(seed):
    rng = np.random.default_rng(seed)
    costs, activation = rng.random((2, 4, 9)), rng.random(4)
    parent, basing = rng.random((2, 2, 4)) < 0.4
    afresh = costs[basing].min(axis=0, initial=np.inf).sum() + activation @ basing.any(axis=0)
    assert _Estimates(costs, activation, parent).of(basing) == afresh
