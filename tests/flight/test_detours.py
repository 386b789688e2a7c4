import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

from otala_geo.flight import detours
from otala_geo.flight.airspace import Airspace
from tests.support.flying import assert_flyable, polyline, random_poses, random_zones

PI, FREE = math.pi, math.nan
SPAN_M = 3000
WALL = shapely.box(-5000, -500, 5000, 0)
seeds = st.integers(0, 10_000)
radii = st.sampled_from([0, 8, 40, 250])


def flown(zones, radius_m, starts, ends):
    """The lengths, once each curve has proved flyable and clear of the zones."""
    starts, ends = np.atleast_2d(starts).astype(float), np.atleast_2d(ends).astype(float)
    airspace = Airspace(zones, radius_m)
    curves = airspace.curves(starts, ends)
    assert (curves.length_m == airspace.lengths_m(starts, ends)).all()
    shapely.prepare(zones)
    for row, length_m in enumerate(curves.length_m):
        xy = polyline(curves, row)
        assert (len(xy) == 0) == math.isinf(length_m)
        if len(xy):
            assert_flyable(xy, starts[row], ends[row], length_m, radius_m)
            assert not shapely.dwithin(zones, shapely.LineString(xy), 0.5)
    return curves.length_m


def test_a_flight_round_a_square_cuts_two_corners():
    taut_m = 1000 + 2 * math.hypot(1000, 500)
    for radius_m in (0, 40, 250):
        [length_m] = flown(shapely.box(-500, -500, 500, 500), radius_m, (-1500, 0, FREE), (1500, 0, FREE))
        assert taut_m < length_m < 1.02 * taut_m


def test_a_flight_leaves_a_pocket_by_its_mouth():
    town = shapely.box(0, -2000, 3000, 2000) - shapely.box(1000, -1000, 3000, 1000)
    taut_m = math.hypot(1000, 1000) + 1000 + 3000 + math.hypot(1000, 2000)
    [length_m] = flown(town, 100, (2000, 0, FREE), (-1000, 0, FREE))
    assert taut_m < length_m < 1.03 * taut_m


def test_a_gap_far_narrower_than_the_turn_is_used():
    walls = shapely.box(-9000, 0, 9000, 400) - shapely.box(-30, 0, 30, 400)
    assert flown(walls, 250, (-1500, -1500, FREE), (-1500, 1900, FREE)) < 4800


def test_the_tip_of_a_thin_zone_is_taken_in_one_sweep():
    strip = shapely.LineString([(-9000, 0), (0, 0)]).buffer(60)
    assert flown(strip, 300, (-2000, -300, 0), (-2000, 300, PI)) < 4000 + 300 * PI


@pytest.mark.parametrize("radius_m", [0, 50])
def test_nothing_reaches_into_a_zone_or_across_a_ring_of_them(radius_m):
    ring = shapely.Point(0, 0).buffer(2000) - shapely.Point(0, 0).buffer(1000)
    outside, in_zone, in_hole = (3000, 0, FREE), (1500, 0, FREE), (0, 0, 0)
    starts = [outside, in_zone, in_zone, outside, in_hole, in_hole]
    ends = [in_zone, outside, (1500, 50, FREE), in_hole, outside, (500, 0, 0)]
    assert flown(ring, radius_m, starts, ends).tolist() == [math.inf] * 5 + [500]


def test_a_turn_beside_a_wall_swings_away_from_it():
    [length_m] = flown(WALL, 100, (0, 5, 0), (0, 25, PI))
    # A quarter turn out, three quarters back, and two radii to close the gap: 200 pi + 200, less the offset.
    assert 700 < length_m < 1.1 * (200 * PI + 200)


def test_no_turn_is_found_with_the_nose_at_a_wall():
    assert flown(WALL, 100, (0, 50, -PI / 2), (300, 50, PI / 2)) == [math.inf]


def test_a_run_at_a_wall_ends_one_radius_short():
    poses = np.array([[0, 10, -PI / 2], [0, 10, -PI / 2], [0, 10, 0], [0, 500, -PI / 2], [0, -250, 0]])
    back_m = Airspace(WALL, 100).pull_back_m(poses, np.array([500, 80, 500, 0, 0]))
    assert back_m.tolist() == [pytest.approx(100 + 1.4 - 10, abs=0.6), math.inf, 0, 0, math.inf]


@pytest.mark.parametrize("radius_m", [40, 250])
def test_runs_that_were_pulled_back_from_a_wall_can_be_joined(radius_m):
    rng = np.random.default_rng(0)
    airspace, headings = Airspace(WALL, radius_m), rng.uniform(-PI + 0.02, -0.02, 150)
    pulled = []
    for _ in range(2):
        poses = np.column_stack([rng.uniform(0, 3 * radius_m, 150), np.full(150, 4), headings])
        back_m = airspace.pull_back_m(poses, np.full(150, 2 * radius_m))
        pulled.append(poses - back_m[:, None] * np.c_[np.cos(headings), np.sin(headings), 0 * headings])
    lengths_m = flown(WALL, radius_m, pulled[0], pulled[1] + [0, 0, PI])
    assert lengths_m.max() < 15 * radius_m


@given(seeds, radii)
def test_no_curve_enters_random_zones(seed, radius_m):
    rng = np.random.default_rng(seed)
    zones = random_zones(rng, rng.integers(1, 12), (0, 0, SPAN_M, SPAN_M), 400)
    starts, ends = (random_poses(rng, 60, SPAN_M, 0.2) for _ in range(2))
    ends[:20, :2] = starts[:20, :2] + rng.normal(0, radius_m + 5, (20, 2))
    lengths_m = flown(zones, radius_m, starts, ends)

    direct = Airspace(shapely.Polygon(), radius_m).curves(starts, ends)
    lines = [shapely.LineString(polyline(direct, row)) for row in range(len(starts))]
    unhindered = ~shapely.dwithin(zones, lines, 4)
    assert (lengths_m[unhindered] == direct.length_m[unhindered]).all()
    assert (lengths_m >= np.hypot(*(ends - starts)[:, :2].T) - 1e-6).all()


@settings(max_examples=15)
@given(seeds, radii)
def test_a_length_depends_neither_on_its_batch_nor_on_the_direction_flown(seed, radius_m):
    rng = np.random.default_rng(seed)
    airspace = Airspace(random_zones(rng, 10, (0, 0, SPAN_M, SPAN_M), 300), radius_m)
    poses = random_poses(rng, 14, SPAN_M, 0.2)
    starts, ends = np.repeat(poses, len(poses), axis=0), np.tile(poses, (len(poses), 1))
    together = airspace.lengths_m(starts, ends)
    rows = rng.permutation(len(starts))[:12]
    assert (airspace.curves(starts[rows], ends[rows]).length_m == together[rows]).all()
    assert [airspace.lengths_m(starts[[row]], ends[[row]])[0] for row in rows] == together[rows].tolist()
    about = np.array([0, 0, PI])
    assert airspace.lengths_m(ends + about, starts + about) == pytest.approx(together, abs=1e-3)


def test_a_batch_that_is_searched_in_parts_gives_the_same_curves(monkeypatch):
    rng = np.random.default_rng(0)
    zones = random_zones(rng, 10, (0, 0, SPAN_M, SPAN_M), 300)
    starts, ends = (random_poses(rng, 100, SPAN_M, 0.2) for _ in range(2))
    whole = flown(zones, 40, starts, ends)
    monkeypatch.setattr(detours, "_MOST_POSES", 20)
    assert (flown(zones, 40, starts, ends) == whole).all()


def taut_lengths_m(zones, points):
    """The true shortest distances between points for an aircraft that turns on the spot."""
    nodes = np.vstack([points, shapely.get_coordinates(zones)])
    tails, heads = np.triu_indices(len(nodes), 1)
    lines = shapely.linestrings(np.stack([nodes[tails], nodes[heads]], axis=1))
    cores = zones.buffer(-0.01)
    shapely.prepare(cores)
    sight_m = np.zeros((len(nodes), len(nodes)))
    sight_m[tails, heads] = shapely.length(lines) * ~shapely.intersects(cores, lines)
    return shortest_path(sight_m, directed=False, indices=range(len(points)))[:, : len(points)]


@pytest.mark.parametrize("radius_m", [0, 40])
def test_detours_are_nearly_as_short_as_a_taut_string(radius_m):
    rng = np.random.default_rng(1)
    zones = random_zones(rng, 20, (0, 0, 6000, 6000), 500)
    poses = random_poses(rng, 30, 6000, 1.0)
    poses = poses[~shapely.dwithin(zones, shapely.points(poses[:, :2]), 50)]
    tails, heads = np.triu_indices(len(poses), 1)
    ratios = (
        flown(zones, radius_m, poses[tails], poses[heads]) / taut_lengths_m(zones, poses[:, :2])[tails, heads]
    )
    assert ratios.min() > 1 - 1e-9
    assert ratios.mean() < 1.01 and ratios.max() < 1.05
