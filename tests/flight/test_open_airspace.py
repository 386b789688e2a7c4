import numpy as np
import pytest
import shapely

from otala_geo.flight.airspace import Airspace
from tests.support.flying import assert_flyable, polyline, random_poses

NO_ZONES = shapely.Polygon()


def test_a_half_circle_is_drawn_on_its_circle():
    curves = Airspace(NO_ZONES, 100).curves(np.array([[0, 0, 0]]), np.array([[0, 200, np.pi]]))
    assert curves.length_m == pytest.approx([100 * np.pi])
    assert np.hypot(*(curves.xy - [0, 100]).T) == pytest.approx(100)
    assert curves.xy[:, 0].max() == pytest.approx(100, abs=0.5)


@pytest.mark.parametrize("radius_m", [0, 5, 40, 250])
def test_curves_are_flyable_and_as_long_as_measured(radius_m):
    rng = np.random.default_rng(radius_m)
    starts, ends = (random_poses(rng, 400, 900, 0.1) + np.array([5e5, 8e6, 0]) for _ in range(2))
    airspace = Airspace(NO_ZONES, radius_m)
    curves = airspace.curves(starts, ends)
    assert (curves.length_m == airspace.lengths_m(starts, ends)).all()
    for row in range(len(starts)):
        assert_flyable(polyline(curves, row), starts[row], ends[row], curves.length_m[row], radius_m)


def test_poses_in_line_far_from_the_origin_are_joined_by_a_straight():
    rng = np.random.default_rng(0)
    starts = random_poses(rng, 2000, 900) + np.array([5e5, 8e6, 0])
    gaps_m = 10 ** rng.uniform(-1, 3, len(starts))
    ends = starts + gaps_m[:, None] * np.c_[np.cos(starts[:, 2]), np.sin(starts[:, 2]), 0 * gaps_m]
    curves = Airspace(NO_ZONES, 250).curves(starts, ends)
    assert curves.length_m == pytest.approx(gaps_m, abs=1e-3)
    assert (np.diff(curves.first) == 2).all()


def test_no_rows_give_no_curves():
    none = np.empty((0, 3))
    curves = Airspace(NO_ZONES, 100).curves(none, none)
    assert (curves.first.tolist(), curves.xy.shape, curves.length_m.shape) == ([0], (0, 2), (0,))


def test_without_zones_there_is_always_room_to_turn():
    airspace = Airspace(NO_ZONES, 100)
    assert airspace.open and airspace.keep_out.is_empty
    assert airspace.pull_back_m(np.zeros((2, 3)), np.zeros(2)).tolist() == [0, 0]
