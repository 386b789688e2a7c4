import pytest

import otala_geo
from tests.support.plans import clock_plan, labelled, small_plan
from tests.support.projects import otala

HEADER = "time,wind_kmh,wind_from_deg,temperature_c,humidity_pct,rain_mm\n"


@pytest.fixture
def files(tmp_path):
    """The first two sorties are flown from 06:00, local time, and the third from 07:00."""
    plan = otala_geo.write_plan(labelled(clock_plan(), max_wind_kmh=15), tmp_path / "plan.gpkg")
    return str(plan), tmp_path / "new.csv"


def test_a_new_forecast_names_the_sorties_that_it_rules_out(files):
    plan, weather = files
    weather.write_text(HEADER + "2027-06-01 06:00,10,0,20,60,0\n2027-06-01 07:00,22,0,20,60,0\n")
    result = otala("check", plan, "--weather", str(weather))
    assert result.exit_code == 1
    assert "route 3 (heli #1, sortie 1): at 2027-06-01 07:00 the wind is 22 km/h" in result.stdout
    assert "under the new forecast: 1 of 3" in result.stdout
    assert (
        otala_geo.check_plan(otala_geo.read_plan(plan), weather=str(weather))
        == result.stdout.splitlines()[:1]
    )


def test_sorties_past_a_new_forecast_are_counted(files):
    plan, weather = files
    weather.write_text(HEADER + "2027-06-01 06:00,10,0,20,60,0\n")
    result = otala("check", plan, "--weather", str(weather))
    assert result.exit_code == 0 and "Sorties not judged: 1 of 3" in result.stdout
    with pytest.warns(UserWarning, match="not judged: 1 of 3"):
        assert otala_geo.check_plan(otala_geo.read_plan(plan), weather=weather) == []


def test_a_forecast_needs_a_timed_plan_and_a_file(files):
    plan, weather = files
    assert otala("check", plan, "--weather", str(weather)).exit_code == 2
    weather.write_text(HEADER + "2027-06-01 06:00,10,0,20,60,0\n")
    otala_geo.write_plan(small_plan(), plan)
    result = otala("check", plan, "--weather", str(weather))
    assert result.exit_code == 2 and "no times" in result.stderr
