"""Passes over one field, against answers worked out on paper."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import affinity, box

from tests.support.fields import (
    AEROPLANE,
    DRONE,
    layer,
    pass_bearings_deg,
    pass_ends,
    planned,
    star_polygons,
    swaths,
    wet_share,
)


def test_a_rectangle_of_five_swaths_has_five_passes_from_edge_to_edge():
    plan = planned([box(0, 0, 1000, 100)])
    ends = pass_ends(plan)
    assert sorted(ends[:, 0, 1]) == pytest.approx([10, 30, 50, 70, 90], abs=1e-3)
    assert np.sort(ends[:, :, 0]) == pytest.approx(np.tile([0, 1000], (5, 1)), abs=1e-3)
    assert plan.routes["load_l"].tolist() == pytest.approx([100])
    assert plan.parcels["coverage"].tolist() == pytest.approx([1])


def test_passes_a_turn_apart_are_joined_by_a_half_circle():
    plan = planned([box(0, 0, 1000, 40)], [AEROPLANE | {"turn_radius_m": 10}])
    assert plan.blocks["length_km"].tolist() == pytest.approx([2 + math.pi * 0.01])


def test_the_spray_is_off_over_a_pond():
    plan = planned([box(0, 0, 1000, 100) - box(400, 40, 600, 60)])
    middle = [np.sort(ends[:, 0]) for ends in pass_ends(plan) if abs(ends[0, 1] - 50) < 1]
    assert sorted(map(tuple, np.round(middle, 3))) == [(0, 400), (600, 1000)]
    assert plan.blocks["passes"].tolist() == [5]


def test_the_spray_stops_where_the_centre_line_meets_a_slanted_edge():
    field = shapely.Polygon([(0, 0), (1000, 0), (1100, 100), (100, 100)])
    ends = pass_ends(planned([field])).reshape(-1, 2)
    assert shapely.distance(field.exterior, shapely.points(ends)).max() < 1e-3


def test_passes_are_extended_where_the_centre_rule_would_leave_too_much_dry():
    # Two passes along the base wet only 87.5% of this triangle between their centre lines' crossings.
    triangle = shapely.Polygon([(0, 0), (2000, 0), (0, 40)])
    plan = planned([triangle], columns={"rows": [90]}, heading_field="rows")
    assert plan.passes.length.sum() > 1500 + 500 + 1
    assert wet_share(plan, triangle) >= 0.95


def test_the_run_in_is_straight_and_dry():
    plain = planned([box(0, 0, 1000, 100)])
    plan = planned([box(0, 0, 1000, 100)], [AEROPLANE | {"run_in_m": 150}])
    assert plan.passes.length.sum() == pytest.approx(plain.passes.length.sum())
    for start, end in pass_ends(plan):
        run_in = shapely.points(start - np.outer([50, 100, 150], end - start) / 1000)
        assert shapely.distance(plan.routes.geometry[0], run_in).max() < 1e-3


def test_the_direction_counts_the_turns():
    field = affinity.rotate(box(0, 0, 1500, 200), 35, origin=(0, 0))
    assert pass_bearings_deg(planned([field])) == pytest.approx(np.full(10, 55))


def test_the_arms_of_an_l_get_their_own_directions():
    ell = box(0, 0, 2000, 100) | box(0, 0, 100, 2000)
    plan = planned([ell], join_gap=0)
    assert sorted(plan.blocks["heading_deg"].round() % 180) == [0, 90]
    assert plan.blocks["passes"].sum() == 10
    assert wet_share(plan, ell) > 0.999


def test_lines_keep_clear_of_a_zone_along_the_edge_without_losing_a_swath():
    plan = planned([box(0, 0, 1000, 110)], no_spray=layer([box(-50, -30, 1050, 0)]))
    assert pass_ends(plan)[:, :, 1].min() == pytest.approx(10, abs=0.1)
    assert plan.parcels["coverage"][0] > 0.995


def test_demand_and_coverage_refer_to_the_ground_outside_zones():
    plan = planned([box(0, 0, 1000, 100)], no_spray=layer([box(400, -50, 600, 150)]))
    assert plan.parcels.loc[0, ["area_ha", "demand_l", "coverage"]].tolist() == pytest.approx(
        [10, 80, 1], rel=1e-3
    )


@settings(max_examples=25)
@given(star_polygons(), st.sampled_from([AEROPLANE, DRONE]))
def test_any_polygon_is_treated_once_and_loaded_for(field, aircraft):
    plan = planned([field], [aircraft], iterations=20)
    assert wet_share(plan, field) >= 0.95
    assert plan.parcels["coverage"][0] == pytest.approx(wet_share(plan, field), abs=0.004)
    assert (
        plan.routes["load_l"].sum()
        >= max(plan.parcels["demand_l"][0], shapely.area(swaths(plan)).sum() / 1e3) - 0.1
    )
    assert plan.routes["load_l"].max() <= aircraft["hopper_l"]


def test_a_strip_just_over_three_swaths_wide_is_not_flown_askew():
    plan = planned([box(0, 0, 800, 62)])
    assert pass_bearings_deg(plan) == pytest.approx(90)
