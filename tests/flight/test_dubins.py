import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.flight import dubins
from otala_geo.flight.legs import advance

PI, FREE = math.pi, math.nan
# Round numbers put poses on one line or one circle, where rounding could add a whole turn.
places = st.floats(-900, 900) | st.integers(-8, 8).map(lambda step: 50.0 * step)
headings = st.floats(-7, 7) | st.integers(-4, 4).map(lambda step: step * PI / 2)
poses = st.tuples(places, places, headings)
radii = st.sampled_from([5.0, 100.0, 250.0])


@pytest.mark.parametrize(
    ("end", "length"),
    [
        pytest.param((0, 0, 0), 0, id="no flight"),
        pytest.param((500, 0, 0), 500, id="straight on"),
        pytest.param((100, 100, PI / 2), 50 * PI, id="quarter circle"),
        pytest.param((0, 200, PI), 100 * PI, id="half circle left"),
        pytest.param((0, -200, PI), 100 * PI, id="half circle right"),
        pytest.param((0, 500, PI), 100 * PI + 300, id="racetrack"),
        pytest.param((200, 200, 0), 100 * PI, id="S-bend"),
        pytest.param((0, 0, PI), 700 * PI / 3, id="bulb back to the same spot"),
        pytest.param((-50, 0, 0), 200 * PI + 50, id="a step back"),
        pytest.param((100, 400, FREE), 50 * PI + 300, id="to an airfield"),
    ],
)
def test_lengths_worked_on_paper(end, length):
    assert dubins.distance((0.0, 0.0, 0.0), tuple(map(float, end)), 100.0) == pytest.approx(length, abs=1e-4)


def test_two_airfields_or_no_radius_give_the_straight_line():
    assert dubins.distance((0.0, 0.0, FREE), (30.0, 40.0, FREE), 100.0) == pytest.approx(50)
    assert dubins.distance((0.0, 0.0, 2.0), (30.0, 40.0, -1.0), 0.0) == 50


@given(poses, poses, radii)
def test_every_word_arrives_at_the_end_pose(start, end, radius):
    paths = [dubins.candidate(start, end, radius, word) for word in range(dubins.WORDS)]
    paths = [path for path in paths if math.isfinite(dubins.length_of(path))]
    assert len(paths) >= 2
    for path in paths:
        pose = start
        for turn, length in zip(path[1::2], path[2::2], strict=True):
            pose = advance(pose, turn, length, radius)
        assert pose[:2] == pytest.approx(end[:2], abs=1e-3)
        assert math.remainder(pose[2] - end[2], 2 * PI) == pytest.approx(0, abs=1e-5)


@given(poses, poses, radii)
def test_flying_back_is_as_long(start, end, radius):
    back = dubins.distance((*end[:2], end[2] + PI), (*start[:2], start[2] + PI), radius)
    assert dubins.distance(start, end, radius) == pytest.approx(back, abs=1e-3)
    assert back >= math.dist(start[:2], end[:2]) - 1e-6


def test_no_pose_on_the_way_is_a_short_cut():
    for start, via, end in np.random.default_rng(0).uniform([0, 0, -PI], [400, 400, PI], (3000, 3, 3)):
        start, via, end = tuple(start), tuple(via), tuple(end)
        by_way_of = dubins.distance(start, via, 100.0) + dubins.distance(via, end, 100.0)
        assert dubins.distance(start, end, 100.0) <= by_way_of + 1e-6


@given(places, places, radii)
def test_the_closed_form_for_reversals_agrees(along, across, radius):
    general = dubins.distance((0.0, 0.0, 0.0), (along, across, PI), radius)
    assert dubins.reversal(along, across, radius) == pytest.approx(general, abs=1e-3)
