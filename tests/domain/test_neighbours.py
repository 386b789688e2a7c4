import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from otala_geo.domain.neighbours import linked_groups, nearest, side_by_side


@pytest.mark.parametrize(("size", "count"), [(1, 1), (50, 1), (50, 50), (800, 1), (800, 7)])
def test_the_nearest_points_are_found_with_and_without_a_tree(size, count):
    points, places = np.random.default_rng(size).random((2, size, 2))
    apart, indices = nearest(points, places, count)
    assert (indices == np.argsort(cdist(places, points))[:, :count]).all()
    assert apart == pytest.approx(np.sort(cdist(places, points))[:, :count])


@given(st.lists(st.tuples(st.integers(0, 29), st.integers(0, 29)), max_size=40))
def test_groups_are_the_connected_components(pairs):
    pairs = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    links = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(30, 30))
    assert (linked_groups(pairs, 30) == connected_components(links, directed=False)[1]).all()


def test_each_cluster_stays_together_in_the_order():
    cluster = np.arange(80) % 4
    points = 100 * np.column_stack(np.divmod(cluster, 2)) + np.random.default_rng(0).random((80, 2))
    order = side_by_side(points)
    assert sorted(order) == list(range(80))
    assert np.count_nonzero(np.diff(cluster[order])) == 3
