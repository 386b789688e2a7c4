import math

import pytest
from shapely import box

from tests.support.fields import AEROPLANE, DRONE
from tests.support.steps import Steps

FIELD = [box(-500, -100, 500, 100)]
NEAR_AND_FAR = [(2000, 0), (9000, 0)]


@pytest.mark.parametrize(("near_m", "ferry_m"), [(600, 4000), (599, 18_000), (math.nan, 4000)])
def test_the_base_is_the_nearest_airfield_whose_runway_is_not_too_short(near_m, ferry_m):
    steps = Steps(FIELD, [AEROPLANE | {"runway_m": 600}], NEAR_AND_FAR, runways_m=[near_m, 800])
    assert steps.bases.ferry_m[0, 0] == pytest.approx(ferry_m)


def test_an_airfield_in_a_no_fly_zone_is_no_base():
    bases = Steps(FIELD, airfields=NEAR_AND_FAR, no_fly=[box(1900, -100, 2100, 100)]).bases
    assert bases.usable.tolist() == [[False, True]]


def test_one_unit_serves_only_one_of_two_distant_fields():
    fields = [box(0, 0, 300, 80), box(90_000, 0, 90_200, 80)]
    assert Steps(fields, [DRONE | {"count": 1}], [(0, 0), (90_000, 0)]).bases.serves.sum() == 1


@pytest.mark.parametrize(("second", "likely"), [({"ferry_speed_kmh": 300}, 1), ({"takeoff_min": 5}, 0)])
def test_ferry_speed_and_take_off_time_decide_between_like_types(second, likely):
    fleet = [AEROPLANE | {"takeoff_min": 1}, AEROPLANE | {"id": "second", "takeoff_min": 1} | second]
    assert Steps(FIELD, fleet, NEAR_AND_FAR).bases.likely_type.tolist() == [likely]
