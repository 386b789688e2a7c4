import numpy as np
import pandas as pd

from otala_geo.domain.calendar import FOREVER_S, Calendar
from otala_geo.domain.label import Label
from otala_geo.hours.weather import Forecast
from tests.support.weather import START, forecast

HOUR = 3600
CALENDAR = Calendar(START, np.array([0, 24, 48]) * HOUR, np.array([[0, 12], [24, 36]]) * HOUR)
LABEL = Label("x", min_wind_kmh=4, max_wind_kmh=16, max_temperature_c=30, min_humidity_pct=50, rainfast_h=1.5)


def day(labels):
    """Hour 0 is before the first row, and 11 is a gap. The forecast ends an hour into the second day."""
    rows = forecast(25)
    rows.loc[[2, 3, 4], "wind_kmh"] = [3.9, 16, 16.1]
    rows.loc[4, "temperature_c"] = 31
    rows.loc[5, "humidity_pct"] = 49
    rows.loc[6, "temperature_c"] = np.nan
    rows.loc[9, "rain_mm"] = 0.1
    rows = rows.drop([0, 11])
    return Forecast(rows, HOUR * (rows.index.to_numpy()[:, None] + [0, 1]), labels, CALENDAR)


def good_hours(weather, work_h=1, window_s=(0, FOREVER_S)):
    return weather.good_hours(pd.Series(["x"]), np.array([window_s]), work_h)[0]


def test_each_limit_bars_its_hours_and_the_limit_itself_is_allowed():
    hours = good_hours(day({"x": LABEL}))
    assert (hours.spans_s / HOUR).tolist() == [[1, 2], [3, 4], [7, 7.5], [10, 11], [24, 25]]
    assert hours.later_s.tolist() == [[25 * HOUR, FOREVER_S]]


def test_with_no_label_only_rain_and_gaps_bar():
    assert day({}).hours_lost("x", 12 * HOUR)["any"] == 3


def test_an_hour_is_lost_to_every_limit_that_bars_it_and_once_in_all():
    assert day({"x": LABEL}).hours_lost("x", 36 * HOUR) == {
        **dict.fromkeys(["min_wind_kmh", "max_wind_kmh", "max_temperature_c", "min_humidity_pct", "rain"], 1),
        **{"rainfast_h": 1.5, "no_forecast": 3, "any": 8.5},
    }


def test_time_past_the_forecast_counts_only_as_far_as_the_work_needs_it():
    weather = day({"x": LABEL})
    assert [good_hours(weather, work_h).later_h for work_h in (1, 6.5, 99)] == [0, 2, 11]
    assert not good_hours(weather, window_s=(0, 20 * HOUR)).goes_on
