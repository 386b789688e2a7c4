import pytest

from otala_geo.domain.aircraft import Aircraft
from otala_geo.performance.aircraft import Prices
from otala_geo.performance.sortie import sortie_models
from tests.support.fields import AEROPLANE

COLUMNS = {
    "ferry_speed_kmh": 300,
    "takeoff_min": 6,
    "turnaround_min": 12,
    "sortie_cost": 30,
    "hourly_cost": 200,
}
(MODEL,) = sortie_models([Aircraft(**AEROPLANE, **COLUMNS)], Prices(2))  # 600 an hour, 3 h of fuel


def test_a_sortie_of_half_an_hour_of_work_and_twelve_minutes_of_ferry():
    assert MODEL.cost(1, 100_000, 60_000) == pytest.approx(0.8 * 600 + 30)
    assert MODEL.unit_hours(MODEL.equivalent_m(100_000) + 60_000) == pytest.approx(1)


def test_the_work_that_fits_a_tank():
    assert MODEL.work_within_m(MODEL.range_m - 60_000) == pytest.approx(2.7 * 200_000)
    assert MODEL.sorties_needed(1000, 2 * 2.7 * 200_000, 60_000) == pytest.approx(2)
    assert MODEL.sorties_needed(2500, 1000, 60_000) == pytest.approx(2.5)


def test_a_take_off_as_a_length_of_ferry():
    assert (MODEL.takeoff_m, MODEL.overhead_m) == pytest.approx((30_000, 45_000))
