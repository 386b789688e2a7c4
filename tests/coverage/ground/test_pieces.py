import numpy as np
import pytest
from shapely import box

from otala_geo.coverage.ground.concave import cut_concave
from otala_geo.coverage.ground.pieces import pieces_of
from tests.support.steps import Steps

ELL = box(0, 0, 2000, 100) | box(0, 0, 100, 2000)


@pytest.mark.parametrize(
    ("length_m", "keep_fragments", "count"), [(1000, False, 1), (1000, True, 2), (90, False, 2)]
)
def test_a_fragment_is_dropped_only_if_it_is_under_a_hundredth_of_its_parcel(length_m, keep_fragments, count):
    shapes = np.array([None, box(0, 0, length_m, 100) | box(0, 200, 10, 210)])
    assert pieces_of(shapes, 20, keep_fragments).parcels.tolist() == [1] * count


@pytest.mark.parametrize(("may_cut", "parcels"), [(True, [0, 0, 1]), (False, [0, 1])])
def test_an_l_is_cut_into_its_arms_and_a_rectangle_is_not(may_cut, parcels):
    steps = Steps([ELL, box(3000, 0, 4000, 500)])
    cut = cut_concave(steps.pieces, np.array([may_cut, True]), steps.bases.likely_type, steps.estimator)
    assert cut.parcels.tolist() == parcels
    assert cut.area_m2.sum() == pytest.approx(steps.pieces.area_m2.sum())
