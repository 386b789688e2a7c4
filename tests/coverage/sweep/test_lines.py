import numpy as np
import pytest

from otala_geo.coverage.sweep.lines import CENTRED, FLUSH_BOTH, FLUSH_HIGH, FLUSH_LOW, LineFit, lines_over


@pytest.mark.parametrize(
    ("anchor", "lines"),
    [
        (CENTRED, [9, 29, 49]),
        (FLUSH_LOW, [10, 30, 50]),
        (FLUSH_HIGH, [8, 28, 48]),
        (FLUSH_BOTH, [10, 29, 48]),
    ],
)
def test_three_swaths_of_20_m_over_58_m(anchor, lines):
    assert lines_over(np.array([[0.0, 58]]), 20.0, LineFit(anchor, 0.0, 0.0)) == pytest.approx(lines)


@pytest.mark.parametrize(("width_m", "count"), [(100.9, 5), (101.1, 6)])
def test_a_hundredth_of_the_width_may_stay_dry_to_save_a_pass(width_m, count):
    assert len(lines_over(np.array([[0, width_m]]), 20.0, LineFit(CENTRED, 0.0, 0.01))) == count
