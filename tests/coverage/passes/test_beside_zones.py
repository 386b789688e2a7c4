"""A zone costs no more ground, and no more flying, than it has to."""

import pytest
import shapely
from shapely import box

from tests.support.fields import AEROPLANE, layer, planned


def rows(heading_deg):
    return {"columns": {"rows": [heading_deg]}, "heading_field": "rows"}


@pytest.mark.parametrize("swath_m", [15, 18, 24])
def test_lines_start_at_the_margin_of_a_no_fly_zone_and_reach_the_open_side(swath_m):
    zone = layer([box(-300, 100, 1100, 300)])
    plan = planned([box(0, 0, 800, 100)], [AEROPLANE | {"swath_m": swath_m}], no_fly=zone)
    assert plan.complete


def test_a_no_fly_zone_that_no_turn_meets_leaves_passes_whole_across_a_ditch():
    job = {"shapes": [box(0, 0, 1500, 400)], "no_spray": layer([box(-200, 190, 1700, 210)]), **rows(0)}
    mast = layer([shapely.Point(2200, 200).buffer(20)])
    assert planned(**job, no_fly=mast).cost == pytest.approx(planned(**job).cost, rel=1e-3)


def test_neighbours_are_not_joined_across_a_no_fly_zone():
    fields = [box(0, 0, 1000, 300), box(1080, 0, 2080, 300)]
    plan = planned(fields, no_fly=layer([box(1030, -100, 1050, 400)]))
    assert plan.complete
    assert sorted(plan.blocks["parcel_ids"]) == ["p0", "p1"]


def test_a_dear_type_is_not_needed_for_a_corner_that_the_rest_of_the_parcel_makes_up_for():
    ditch = layer([shapely.LineString([(30, -10), (70, 410)]).buffer(5)])
    narrow = AEROPLANE | {"id": "narrow", "swath_m": 3}
    plan = planned([box(0, 0, 1000, 400)], [AEROPLANE, narrow], no_spray=ditch, **rows(0))
    assert plan.complete
    assert set(plan.routes["aircraft_id"]) == {"plane"}


def test_passes_are_extended_to_make_up_for_a_part_that_a_zone_keeps_dry():
    wedge, pocket = shapely.Polygon([(0, 0), (300, 30), (0, 60)]), box(0, 2000, 30, 2025)
    assert planned([wedge | pocket], no_spray=layer([pocket.buffer(10) - pocket]), **rows(10)).complete
