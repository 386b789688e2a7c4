import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import box

from otala_geo.coverage.ground.group_cost import GroupCost
from otala_geo.coverage.ground.grouping import Grouping
from otala_geo.coverage.ground.neighbours import connected, join_keys, neighbour_sets
from otala_geo.coverage.ground.sets import Sets
from tests.support.fields import AEROPLANE, DRONE
from tests.support.steps import Steps

ROW = [box(x, 0, x + 600, 100) for x in (0, 650, 1300, 1950)]  # 60 L each


def groups(steps, **limits):
    return [sorted(group) for group in steps.joined(**limits).groups]


def test_a_row_of_fields_is_one_group_within_the_gap():
    assert groups(Steps(ROW), gap_m=51) == [[0, 1, 2, 3]]
    assert groups(Steps(ROW), gap_m=49) == [[0], [1], [2], [3]]


def test_a_group_holds_no_more_loads_than_any_of_its_parcels_allows():
    assert max(map(len, groups(Steps(ROW), most_loads=0.13))) == 2
    assert groups(Steps(ROW), most_loads=np.array([1, 1, 1, 0.1])) == [[0, 1, 2], [3]]


def test_a_group_is_no_longer_than_a_quarter_of_the_work_that_a_sortie_can_fly():
    # 3 minutes are 10 km. The ferry takes 2.6 km or more, and three fields in a row are 1.9 km long.
    assert max(map(len, groups(Steps(ROW, longest_sortie_h=0.05)))) == 2


@pytest.mark.parametrize(
    "column",
    [
        {"product": ["a", "a", "b"]},
        {"rate_l_ha": [10, 10, 11]},
        {"heading_deg": [np.nan, np.nan, 90]},
        {"aircraft": [(), (), ("plane",)]},
        {"units": [(), (), (("plane", 1),)]},
        {"window_s": [(0, 9), (0, 9), (0, 8)]},
    ],
)
def test_parcels_that_differ_have_different_keys(column):
    steps = Steps(ROW[:3], [AEROPLANE, DRONE], **column)
    first, second, third = zip(*join_keys(steps.pieces, steps.targets, np.zeros(3, dtype=int)), strict=True)
    assert first == second != third


def test_parcels_with_no_flight_between_them_share_no_group():
    assert not any({0, 2} <= set(group) for group in groups(Steps(ROW, no_flights=[("p2", "p0")])))


def test_the_cost_of_a_group_counts_ferry_speed_and_take_off_time():
    # One pass of 1 km, which is half a load. The hop is two swaths, and the ferry is 3 km.
    drone = DRONE | {"hopper_l": 16, "ferry_speed_kmh": 60, "takeoff_min": 2}
    steps = Steps([box(0, -4, 1000, 4)], [drone])
    cost = GroupCost(
        steps.pieces, steps.targets, steps.bases, steps.models, steps.estimator, 30, np.arange(1)
    )
    assert cost.of(Sets.singles(np.arange(1)))[0, 1] == pytest.approx(
        1000 * 60 / 40 + 16 + 0.125 * (3000 + 2000)
    )


def grouped(count, pairs, cost_m):
    def price(sets, hints):
        costs = [cost_m(tuple(sorted(sets.of(row).tolist()))) for row in range(len(sets.sizes))]
        return np.column_stack([np.zeros(len(costs)), costs])

    grouping = Grouping(np.zeros((count, 2)), price)
    grouping.merge(pairs)
    grouping.move(pairs, np.ones(count, dtype=bool))
    sets = grouping.groups()
    return sorted(sorted(sets.of(row).tolist()) for row in range(len(sets.sizes)))


def both_ways(pairs):
    own = sorted({pair for a, b in pairs if a != b for pair in ((a, b), (b, a))})
    return np.array(own, dtype=np.int64).reshape(-1, 2).T


def test_a_piece_moves_to_another_group_when_the_first_merge_proves_wrong():
    # Merging makes (1, 2) and then (0, 1, 2), for 28 in all. Moving 2 over to 3 makes it 23.
    costs = {(): 0, (0, 1): 12, (1, 2): 10, (2, 3): 11, (0, 1, 2): 18, (1, 2, 3): math.inf}
    costs |= {(piece,): 10 for piece in range(4)} | {(0, 1, 2, 3): math.inf}
    chain = both_ways([(0, 1), (1, 2), (2, 3)])
    assert grouped(4, chain, lambda group: costs.get(group, math.inf)) == [[0, 1], [2, 3]]


@settings(max_examples=40, derandomize=True)
@given(st.sets(st.tuples(st.integers(0, 7), st.integers(0, 7))), st.integers(0, 1000))
def test_grouping_gives_connected_groups_that_cost_no_more_than_the_pieces_apart(pairs, seed):
    neighbours = neighbour_sets(both_ways(pairs), 8)

    def cost_m(group):
        return len(group) * np.random.default_rng([seed, *sorted(group)]).uniform(50, 100)

    found = grouped(8, both_ways(pairs), cost_m)
    assert sorted(piece for group in found for piece in group) == list(range(8))
    assert all(len(connected(group, neighbours)) == 1 for group in found)
    assert sum(map(cost_m, found)) <= sum(cost_m([piece]) for piece in range(8)) + 1e-6
