from itertools import pairwise, permutations

import numpy as np
import pytest

from otala_geo.solvers.scheduling.tours import dealt, short_path


def distances(xy):
    return np.linalg.norm(np.array(xy, float)[:, None] - xy, axis=2)


@pytest.mark.parametrize("seed", range(10))
def test_a_path_through_seven_stops_is_within_3_percent_of_the_shortest(seed):
    km = distances(np.random.default_rng(seed).uniform(0, 10, (7, 2)))

    def length(path):
        return sum(km[pair] for pair in pairwise(path))

    assert sorted(path := short_path(km)) == list(range(7))
    assert length(path) <= 1.03 * min(map(length, permutations(range(7))))


def test_each_unit_takes_the_length_of_the_tour_that_starts_where_it_stands():
    km = distances([(x, 0) for x in range(4)])
    tours = dealt(np.array([2, 0, 3, 1]), np.ones(4), km, [3, 1])
    assert [own.tolist() for own in tours] == [[2, 0], [3, 1]]


def test_units_share_one_stop():
    assert [len(own) for own in dealt(np.zeros(6, int), np.ones(6), np.zeros((1, 1)), [-1] * 3)] == [2, 2, 2]
