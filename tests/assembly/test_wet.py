import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import affinity

from otala_geo.assembly.wet import wetting

FIELD = shapely.box(0, 0, 100, 40)


def wetted(fields, swaths):
    """The swaths are rectangles, and the first has rate 1, the second 2, and so on."""
    corners = shapely.get_coordinates(swaths).reshape(-1, 5, 2)
    ends = np.stack([corners[:, :2].mean(axis=1), corners[:, 2:4].mean(axis=1)], axis=1)
    width_m = np.hypot(*(corners[:, 1] - corners[:, 0]).T)
    return wetting(np.array(fields, dtype=object), ends, width_m, 1.0 + np.arange(len(ends)))


def wet_share(fields, swaths):
    return wetted(fields, swaths).wet_m2 / np.fmax(shapely.area(np.array(fields, dtype=object)), 1)


@pytest.mark.parametrize(
    ("swaths", "share"),
    [
        ([], 0),
        ([(0, 0, 100, 20), (0, 20, 100, 40)], 1),
        ([(0, 0, 100, 20), (0, 10, 100, 30)], 0.75),
        ([(0, 0, 100, 20), (0, 0, 100, 20)], 0.5),
        ([(-50, -10, 50, 10)], 0.125),
        ([(0, 0, 100, 20), (0, -30, 20, 60)], 0.6),
        ([(0, 40, 100, 60), (500, 0, 600, 20)], 0),
    ],
)
def test_shares_worked_out_on_paper(swaths, share):
    assert wet_share([FIELD], [shapely.box(*bounds) for bounds in swaths]) == pytest.approx([share])


def test_holes_parts_and_missing_targets():
    holed = FIELD.difference(shapely.box(10, 5, 60, 15))
    parted = shapely.MultiPolygon([FIELD, shapely.box(200, 0, 300, 40)])
    shares = wet_share([None, holed, shapely.Polygon(), parted], [shapely.box(0, 0, 100, 20)])
    assert shares == pytest.approx([0, 1500 / 3500, 0, 0.25])
    assert len(wet_share([], [FIELD])) == 0


def random_ground(seed):
    """Star-shaped fields far from the origin, under sets of abutting strips in several directions."""
    rng = np.random.default_rng(seed)
    fields, swaths = [], []
    for centre in rng.uniform(0, 900, (4, 2)) + np.array([5e5, 8e6]):
        corners = rng.uniform(30, 300, 9) * np.exp(2j * np.pi * (np.arange(9) + rng.random(9)) / 9)
        fields.append(shapely.Polygon(centre + np.column_stack([corners.real, corners.imag])))
        angle, width = rng.uniform(0, 180), rng.uniform(5, 30)
        for row in range(-8, 8):
            strip = shapely.box(-rng.uniform(20, 300), row * width, rng.uniform(20, 300), (row + 1) * width)
            swaths.append(affinity.translate(affinity.rotate(strip, angle, (0, 0)), *centre))
    return fields, swaths


@given(st.integers(0, 10_000))
def test_agrees_with_a_polygon_overlay(seed):
    fields, swaths = random_ground(seed)
    overlay = shapely.intersection(fields, shapely.union_all(swaths, grid_size=1e-4))
    assert wet_share(fields, swaths) == pytest.approx(shapely.area(overlay) / shapely.area(fields), abs=5e-4)


@given(st.integers(0, 10_000))
def test_each_swath_counts_towards_the_dose(seed):
    fields, swaths = random_ground(seed)
    under_m2 = shapely.area(shapely.intersection(np.array(fields)[:, None], swaths))
    found = wetted(fields, swaths)
    assert found.sprayed_m2 == pytest.approx(under_m2.sum(axis=1), abs=0.1)
    assert found.dose == pytest.approx(under_m2 @ (1 + np.arange(len(swaths))), abs=5)


@pytest.mark.parametrize("swaths_a_band", [1, 20])
def test_bands_change_no_figure(monkeypatch, swaths_a_band):
    fields, swaths = random_ground(0)
    whole = wetted(fields, swaths)
    monkeypatch.setattr("otala_geo.assembly.wet._SWATHS_A_BAND", swaths_a_band)
    assert np.array(wetted(fields, swaths)) == pytest.approx(np.array(whole))
