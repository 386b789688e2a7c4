import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.check.measures import wet
from otala_geo.check.measures.plane import Swaths

FIELD = shapely.box(0, 0, 100, 40)


def wet_share(targets, passes):
    """Each pass is its two ends and its swath."""
    lines = [shapely.LineString(ends) for *ends, _ in passes]
    frame = gpd.GeoDataFrame({"swath_m": [float(swath_m) for *_, swath_m in passes]}, geometry=lines)
    return wet.wet_share(np.array(targets, dtype=object), Swaths.of(frame))


def by_overlay(targets, passes):
    swaths = [shapely.LineString(ends).buffer(swath_m / 2, cap_style="flat") for *ends, swath_m in passes]
    wet_ground = shapely.intersection(targets, shapely.union_all(swaths, grid_size=1e-4))
    return shapely.area(wet_ground) / shapely.area(targets)


@pytest.mark.parametrize(
    ("passes", "share"),
    [
        ([], 0),
        ([((0, 10), (100, 10), 20), ((100, 30), (0, 30), 20)], 1),
        ([((0, 10), (100, 10), 20), ((0, 20), (100, 20), 20)], 0.75),
        ([((0, 10), (100, 10), 20)] * 3, 0.5),
        ([((40, 20), (60, 20), 10)], 0.05),
        ([((-50, 20), (150, 20), 90)], 1),
        ([((0, 10), (100, 10), 20), ((10, -30), (10, 60), 20)], 0.6),
        ([((0, 50), (100, 50), 20), ((500, 0), (600, 0), 20)], 0),
    ],
)
def test_shares_worked_out_on_paper(passes, share):
    assert wet_share([FIELD], passes) == pytest.approx([share], abs=2e-5)


def test_holes_parts_and_missing_targets():
    holed = FIELD.difference(shapely.box(10, 5, 60, 15))
    parted = shapely.MultiPolygon([FIELD, shapely.box(200, 0, 300, 40)])
    shares = wet_share([None, holed, shapely.Polygon(), parted], [((0, 10), (100, 10), 20)])
    assert shares == pytest.approx([0, 1500 / 3500, 0, 0.25], abs=2e-5)


@given(st.integers(0, 10_000), st.booleans())
def test_agrees_with_an_overlay_where_edges_and_corners_coincide(seed, turned):
    """Everything is on a 10 m grid, which may be turned, far from the origin."""
    rng = np.random.default_rng(seed)
    turn = np.exp(1j * rng.uniform(0, 7) * turned)

    def placed(xy):
        return ((xy @ [10, 10j]) * turn + (5e5 + 8e6j)).view(float).reshape(-1, 2)

    fields = [shapely.multipoints(rng.integers(0, 9, (8, 2))).convex_hull for _ in range(3)]
    fields = shapely.transform([field.difference(shapely.box(3, 3, 4, 5)) for field in fields], placed)
    passes = []
    for start in rng.integers(0, 9, (14, 2)):
        step = np.array([(1, 0), (0, 1), (-1, 0), (1, 1)])[rng.integers(4)] * rng.integers(1, 7)
        passes.append((*placed(np.array([start, start + step])), 20))
    fields = shapely.make_valid(fields, method="structure", keep_collapsed=False)
    assert wet_share(fields, passes) == pytest.approx(by_overlay(fields, passes), abs=1e-4)


def test_working_in_lots_changes_nothing(monkeypatch):
    fields = [shapely.Point(0, 0).buffer(90), FIELD]
    passes = [((-70, y), (80, y + 30), 12) for y in range(-60, 60, 10)]
    monkeypatch.setattr(wet, "_TARGETS_AT_ONCE", 1)
    monkeypatch.setattr(wet, "_SEGMENTS_AT_ONCE", 7)
    assert wet_share(fields, passes) == pytest.approx(by_overlay(fields, passes), abs=1e-4)
