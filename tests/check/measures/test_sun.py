from datetime import UTC, datetime

import numpy as np
from astral import Observer
from astral.sun import elevation
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.check.measures.sun import height_deg, lowest_deg


@given(st.datetimes(datetime(2000, 1, 1), datetime(2060, 1, 1)), st.floats(-180, 180), st.floats(-85, 85))
def test_the_height_agrees_with_astral(moment, longitude, latitude):
    moment = moment.replace(microsecond=0, tzinfo=UTC)
    expected = elevation(Observer(latitude, longitude), moment, with_refraction=False)
    assert abs(height_deg(np.array(moment.timestamp() / 60), longitude, latitude) - expected) < 0.025


def test_a_short_polar_night_within_a_flight_is_found():
    midnight = datetime(2027, 6, 21, tzinfo=UTC).timestamp() / 60
    ends = np.array([midnight - 90, midnight + 90])
    assert height_deg(ends, 0, 65.2).min() > -0.833 > lowest_deg(*ends, 0, 65.2)
