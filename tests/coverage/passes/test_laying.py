import numpy as np
import pytest
from shapely import box

from otala_geo.coverage.ground.pieces import Pieces
from otala_geo.coverage.passes.needs import raised_needs_m2
from tests.support.fields import AEROPLANE, DRONE
from tests.support.steps import Steps

FIELD = box(0, 0, 1000, 40)


def test_a_field_has_a_way_from_each_corner():
    (laid,) = Steps([FIELD], [DRONE]).patches
    assert [way.length_m for way in laid.ways[0]] == pytest.approx([5 * 1000 + 4 * 8] * 4)
    entries = {tuple(np.round(way.ends()[:2])) for way in laid.ways[0]}
    assert entries == {(0, 4), (0, 36), (1000, 4), (1000, 36)}


def test_in_a_north_wind_every_way_starts_on_the_south_edge():
    (laid,) = Steps([FIELD], [DRONE], wind_from=0).patches
    assert [way.ends()[1] for way in laid.ways[0]] == pytest.approx([4, 4], abs=1e-3)


def test_like_types_share_their_ways_and_a_type_that_is_not_allowed_has_none():
    fleet = [AEROPLANE, AEROPLANE | {"id": "twin", "hopper_l": 5}, DRONE]
    (laid,) = Steps([FIELD], fleet, aircraft=[("plane", "twin")]).patches
    assert laid.ways[0] and laid.ways[0] is laid.ways[1]
    assert laid.ways[2] == []


def test_a_join_is_undone_where_a_no_fly_zone_parts_the_passes():
    steps = Steps([box(0, 0, 1000, 300), box(1080, 0, 2080, 300)], no_fly=[box(1030, -100, 1050, 400)])
    assert steps.joined().groups == [{0, 1}]
    assert [laid.patch.parcels.tolist() for laid in steps.patches] == [[0], [1]]


@pytest.mark.parametrize(("dry_piece_m2", "raised_m2"), [(93, 97), (80, 95)])
def test_a_piece_makes_up_for_a_dry_one_of_its_parcel_if_it_can(dry_piece_m2, raised_m2):
    pieces = Pieces(np.array([box(0, 0, 10, 10), box(20, 0, 30, 10)]), np.array([0, 0]))
    wet_m2 = np.array([[96.0, dry_piece_m2]])
    assert raised_needs_m2(pieces, np.array([95.0, 95.0]), wet_m2) == pytest.approx([raised_m2, 95])
