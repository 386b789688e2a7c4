from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.errors import InputError
from otala_geo.export.cockpit.legs import legs_of, no_fly_area
from otala_geo.export.content.sorties import sorties_of
from tests.support.exported import plan_flying
from tests.support.plans import small_plan


def legs(plan):
    return legs_of(sorties_of(plan)[0], no_fly_area(plan))


def half_circle(x, radius):
    angles = np.radians(np.arange(-90, 91, 10))
    return np.column_stack([x + radius * np.cos(angles), radius + radius * np.sin(angles)]).tolist()


THERE_AND_BACK = [[(0, 0), (500, 0)], [(500, 200), (0, 200)]]
U_TURN = [(0, 0), *half_circle(500, 100), (0, 200), (0, 0)]


def test_a_pass_is_not_matched_where_the_route_first_runs_over_it_backwards():
    route = [(0, 0), (100, 0), (100, 50), (100, 0), (0, 0)]
    plan = plan_flying(route, [[(80, 0), (20, 0)]], turn_radius_m=0)
    assert [leg.tolist() for leg in legs(plan)] == [
        [[0, 0], [100, 0], [100, 50], [100, 0], [80, 0]],
        [[20, 0], [0, 0]],
    ]


def test_passes_on_one_straight_run_need_no_vertices():
    passes = [[(10, 0), (30, 0)], [(30, 0), (50, 0)], [(70, 0), (90, 0)]]
    plan = plan_flying([(0, 0), (100, 0), (0, 0)], passes, turn_radius_m=0)
    assert [leg[:, 0].tolist() for leg in legs(plan)] == [[0, 10], [30], [50, 70], [90, 100, 0]]


def test_passes_out_of_order_are_refused():
    plan = plan_flying([(0, 0), (100, 0), (0, 0)], [[(70, 0), (90, 0)], [(10, 0), (30, 0)]])
    with pytest.raises(InputError, match="Route 1 does not fly its pass 2 in order"):
        legs(plan)


def test_a_half_circle_keeps_three_of_its_seventeen_inner_points():
    assert len(legs(plan_flying(U_TURN, THERE_AND_BACK))[1]) == 5


def test_a_thinned_turn_does_not_cut_through_a_no_fly_zone():
    zone = shapely.Point(500, 100).buffer(98)
    assert shapely.LineString(legs(plan_flying(U_TURN, THERE_AND_BACK))[1]).intersects(zone)
    assert not shapely.LineString(legs(plan_flying(U_TURN, THERE_AND_BACK, zone))[1]).intersects(zone)


def test_a_run_in_shorter_than_a_chord_is_kept():
    plan = plan_flying(U_TURN, [THERE_AND_BACK[0], [(490, 200), (0, 200)]], run_in_m=10)
    assert legs(plan)[1][-2] == pytest.approx((500, 200))


def test_thinned_routes_stay_within_an_eighth_of_the_turn_radius():
    plan = small_plan()
    for sortie in sorties_of(plan)[:2]:
        thinned = shapely.LineString(np.vstack(legs_of(sortie, no_fly_area(plan))))
        assert len(thinned.coords) < len(sortie.route.geometry.coords) / 3
        assert thinned.hausdorff_distance(sortie.route.geometry) < 100 / 8


corners = st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=2, max_size=12)


@given(corners, st.randoms(use_true_random=False))
def test_legs_and_passes_retrace_any_walk_on_a_small_lattice(corners, random):
    """Such a walk crosses, overlaps and reverses on itself all the time."""
    route = shapely.remove_repeated_points(shapely.LineString(100.0 * np.array([(4, 4), *corners, (4, 4)])))
    points = shapely.get_coordinates(route)
    passes = [
        [start + (end - start) * share for share in shares]
        for index, (start, end) in enumerate(pairwise(points))
        for shares in ((0, 0.3), (0.3, 0.5), (0.7, 1))
        if index == 0 or random.random() < 0.4
    ]
    found = legs(plan_flying(points, passes, turn_radius_m=0))
    assert np.allclose([(a[-1], b[0]) for a, b in pairwise(found)], passes)
    flown = shapely.LineString(np.vstack(found))
    assert flown.length == pytest.approx(route.length)
    assert flown.hausdorff_distance(route) < 1e-6
