import json
import math
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from otala_geo.errors import InputError
from otala_geo.ingest.findings import Findings
from otala_geo.ingest.weather import read_weather
from tests.support.inputs import TABLE_FORMS, notes, read, refusal, write

ZONE = ZoneInfo("Europe/Berlin")
PLAIN = (
    "time,wind_kmh,wind_from_deg,temperature_c,humidity_pct,rain_mm\n"
    "2027-06-01T23:00,18,270,20,79,0\n2027-06-02T00:00,7.2,22.5,25,60,2.54\n"
)
VALUES = [[18, 270, 20, 79, 0], [7.2, 22.5, 25, 60, 2.54]]
SAME = {
    "US": "Date,Time,Wind (mph),Wind Dir,Temp °F,RH %,Precip (in)\n"
    "6/1/2027,11:00 PM,11.18468,W,68,79,0\n6/2/2027,12:00 AM,4.47387,NNE,77,60,0.1\n",
    "units in cells": "time;wind;direction;temperature;humidity;rain\n"
    "1.6.2027 23:00;5 m/s;west;20 °C;79%;0 mm\n2.6.2027 0:00;2 m/s;22,5°;77 °F;60 %;2,54 mm\n",
    "a row of units": "date,hour,wind speed,wind direction,temperature,humidity,rain\n,UTC,kt,°,°C,%,mm\n"
    "20270601,21,9.71922,270,20,0.79,0\n,22,3.88769,22.5,25,0.6,2.54\n",
    "two units, newest first": "time_utc,wind_mph,wind_kph,wind_degree,temp_f,temp_c,humidity,precip_mm\n"
    "2027-06-01 22:00,4,7.2,22.5,77,25,60,2.54\n2027-06-01 21:00,11,18,270,68,20,79,0\n",
    **{name: form(PLAIN) for name, form in TABLE_FORMS.items() if name != "a row of units"},
}


@pytest.fixture
def load(tmp_path):
    def load(content):
        findings = Findings()
        source = content if isinstance(content, pd.DataFrame) else write(tmp_path / "weather.csv", content)
        return read_weather(source, ZONE, findings), "\n".join(findings.notes)

    return load


def spans(weather):
    return [f"{row.time:%H}-{row.until:%H}" for row in weather.itertuples()]


def hours(*numbers, day="2027-06-01", **columns):
    return pd.DataFrame({"date": day, "hour": numbers, "wind_kmh": 10} | columns)


@pytest.mark.parametrize("form", SAME)
def test_a_table_is_read_as_people_save_it(form, load):
    weather, _ = load(SAME[form])
    assert weather["time"][0] == pd.Timestamp("2027-06-01T21:00Z") and spans(weather) == ["21-22", "22-23"]
    assert weather.iloc[:, 2:].to_numpy().tolist() == [pytest.approx(row, rel=1e-5) for row in VALUES]


def test_a_frame_may_be_indexed_by_time(load):
    frame = pd.DataFrame({"wind_kmh": [5, 6]}, pd.date_range("2027-06-01", periods=2, freq="h", tz="UTC"))
    assert spans(load(frame)[0]) == ["00-01", "01-02"]


def reply(times, wind="wind_speed_10m"):
    hourly = {
        "time": times,
        wind: [10, 5, 5, None],
        "rain": [0, 0, 0, None],
        "precipitation": [1, 0, 0.5, None],
    }
    units = {"time": "iso8601", wind: "mp/h", "rain": "inch", "precipitation": "inch"}
    return {"utc_offset_seconds": -10800, "hourly_units": units, "hourly": hourly}


LOCAL = [f"2027-06-01T0{hour}:00" for hour in range(4)]
EXPORT = (
    "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
    "-12.1,-45.8,760.0,-10800,America/Bahia,GMT-3\n\n"
    "time,temperature_2m (°C),wind_speed_10m (mp/h),rain (mm)\n"
    "2027-06-01T00:15,20,3,0\n\n"
    "time,wind_speed_10m (mp/h),rain (inch),showers (inch)\n2027-06-01T00:00,10,1,0\n"
    "2027-06-01T01:00,5,0,0\n2027-06-01T02:00,5,0.2,0.3\n2027-06-01T03:00,NaN,NaN,NaN\n\n"
    "time,sunrise (iso8601)\n2027-06-01,2027-06-01T06:10\n"
)


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(reply(LOCAL)),
        json.dumps([reply([1811818800 + 3600 * n for n in range(4)], "windspeed_10m")], indent=1).encode(
            "utf-16"
        ),
        EXPORT,
        f"```json\n{json.dumps(reply(LOCAL))}\n```\n",
    ],
    ids=["JSON", "unixtime", "CSV", "pasted"],
)
def test_open_meteo_has_its_own_offset_and_the_rain_of_the_hour_before(content, load):
    weather, _ = load(content)
    assert weather["time"][0] == pd.Timestamp("2027-06-01T03:00Z") and len(weather) == 3
    assert weather["wind_kmh"][0] == 16.09344
    assert weather["rain_mm"].tolist() == pytest.approx([0, 12.7, math.nan], nan_ok=True)


def test_gaps_are_named_and_longer_steps_are_none(load):
    weather, text = load(hours(2, 3, 4, 6, 7, 12, 13))
    assert spans(weather) == ["00-01", "01-02", "02-04", "04-05", "05-06", "10-11", "11-12"]
    assert "1 gap, in which nothing is sprayed: 2027-06-01 08:00 to 2027-06-01 12:00" in text
    assert "missing after 2027-06-01 04:00" in text
    weather, text = load(hours(2, 3, 4, 5, 6, 9, 12, 15))
    assert spans(weather)[-4:] == ["04-07", "07-10", "10-13", "13-14"] and not text
    assert spans(load(hours(2, 3, 4, wind_kmh=[5, None, 5]))[0]) == ["00-01", "02-03"]


def test_repeated_hours(load):
    weather, text = load(hours(2, 3, 3))
    assert len(weather) == 2 and "read once: 2027-06-01 03:00" in text
    with pytest.raises(InputError, match="rows 2, 3: the time 2027-06-01 03:00 is repeated with different"):
        load(hours(2, 3, 3, wind_kmh=[1, 2, 3]))


def test_the_clocks_change(load):
    autumn = hours(1, 2, 2, 3, day="2027-10-31", wind_kmh=[1, 2, 3, 4])
    for frame in (autumn, autumn[::-1]):
        weather, text = load(frame)
        assert spans(weather) == ["23-00", "00-01", "01-02", "02-03"] and not text
        assert weather["wind_kmh"].tolist() == [1, 2, 3, 4]
    weather, text = load(hours(1, 2, 3, day="2027-03-28", wind_kmh=[1, 2, 3]))
    assert spans(weather) == ["00-01", "01-02"] and "row 2: left out" in text


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (PLAIN.replace("wind_kmh", "wind"), "'wind' states no unit. Name it wind_kmh or wind_ms"),
        (PLAIN.replace(",25,", ",77,"), "row 3: temperature_c is '77', but must be from -70 to 60 °C"),
        (PLAIN.replace(",2.54", ",-999"), "must be from 0 to 1000 mm"),
        (PLAIN.replace("time", "when"), "has no column 'time'"),
        (PLAIN.replace("\n", "\n,mph\n", 1), "Make the two agree"),
        (PLAIN.split()[0], "holds no weather"),
        ("time,wind_kmh\n01/06/2027 06:00,5\n", "could mean 1 June or 6 January"),
        ('{"hourly": {"time": [1], "rain": []}}', "one value for each"),
        ('{"error": true, "reason": "No such model"}', "Open-Meteo's error: 'No such model'"),
        ('{"daily": {}}', "not an hourly reply"),
        (json.dumps([reply(LOCAL)] * 2), "several places"),
        (json.dumps(reply(LOCAL))[:-9], "not valid JSON"),
    ],
    ids=range(12),
)
def test_bad_weather_is_refused(content, fault, load):
    with pytest.raises(InputError) as caught:
        load(content)
    assert fault in str(caught.value)


def test_values_that_suggest_another_unit_are_noted(load):
    times = pd.date_range("2027-06-01", periods=48, freq="h")
    frame = pd.DataFrame(
        {"time": times, "wind_kmh": times.hour / 4, "temperature_f": 25, "wind_dir": times.hour / 4}
    )
    text = load(frame)[1]
    assert "Is it in m/s?" in text and "Is it in °C already?" in text and "Is it in radians?" in text


def test_the_forecast_must_meet_the_campaign():
    day = hours(*range(6, 18), rain_mm=0)
    assert "--weather has no effect without --start" in refusal(weather=day)
    assert "ends at 2027-06-01 18:00, before --start" in refusal(weather=day, start="2027-06-01T18:00Z")
    early = {"weather": day, "start": "2027-05-30T06:00Z"}
    assert "begins at 2027-06-01 06:00, after --deadline" in refusal(**early, deadline="2027-05-31")
    site = read(**early, deadline="2027-06-02")
    assert "Nothing is sprayed before then" in notes(site) and "is provisional" in notes(site)
    assert len(site.weather) == 12


def test_a_limit_needs_its_column():
    job = {"start": "2027-06-01T06:00Z", "products": pd.DataFrame({"downwind_buffer_m": [50]})}
    assert "gives no wind_from_deg, which the products' downwind_buffer_m needs" in refusal(
        **job, weather=hours(6)
    )
    text = notes(read(**job, weather=hours(6, 7, wind_from_deg=["VRB", "N"])))
    assert "wind_from_deg is not given in 1 row" in text and "NOT kept out of the rain" in text


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.lists(st.integers(0, 60), min_size=1, max_size=20, unique=True), st.sampled_from(["03-27", "10-30"])
)
def test_rows_never_overlap_and_keep_their_values(offsets, day):
    times = pd.Timestamp(f"2027-{day}T00:00Z") + pd.to_timedelta(offsets, unit="h")
    weather = read_weather(pd.DataFrame({"time": times.tz_convert(ZONE), "wind_kmh": offsets}), ZONE)
    assert weather["wind_kmh"].tolist() == sorted(offsets) and weather["time"].tolist() == sorted(times)
    assert (weather["until"] - weather["time"] >= pd.Timedelta(hours=1)).all()
    assert not (weather["until"] > weather["time"].shift(-1)).any()
