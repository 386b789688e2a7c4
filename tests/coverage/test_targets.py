import math

import numpy as np
import pytest
from shapely import box

from tests.support.fields import AEROPLANE
from tests.support.steps import Steps

TWO = [box(0, 0, 1000, 100), box(0, 500, 1000, 600)]


def test_demand_is_for_the_ground_outside_zones():
    targets = Steps(TWO, no_fly=[box(400, -50, 600, 150)], rate_l_ha=[10, 20]).targets
    assert targets.demand_l == pytest.approx([80, 200])


def test_a_parcel_names_the_types_that_may_fly_it():
    fleet = [AEROPLANE, AEROPLANE | {"id": "other"}]
    assert Steps(TWO, fleet, aircraft=[("other",), ()]).targets.allowed.tolist() == [[0, 1], [1, 1]]


def test_a_fixed_heading_wins_over_the_wind():
    targets = Steps(TWO, heading_deg=[45, np.nan], wind_from=0).targets
    assert targets.sector(0) == pytest.approx((math.pi / 4, 0), abs=1e-3)
    assert targets.sector(1) == pytest.approx((0, math.radians(29.8)), abs=1e-3)
