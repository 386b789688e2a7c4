"""What each output shows of the label and the weather."""

import csv
import dataclasses
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.export.content import clock
from otala_geo.export.content.figures import buffers
from otala_geo.export.content.label import DRIFT_CAUTION, barred_winds_text, briefings, drift_notices
from otala_geo.export.content.sorties import sorties_of
from otala_geo.export.content.units import METRIC, US
from otala_geo.export.content.weather import weather_lines
from otala_geo.export.geopackage import write_plan
from otala_geo.export.report.tables import staging
from otala_geo.export.report.timeline import timeline
from otala_geo.export.report.weather_lanes import barred_lanes, forecast_hours, wind_lane
from tests.support.browser import chromium
from tests.support.exported import export
from tests.support.gis_tools import open_in_qgis
from tests.support.timed_plans import plan_in_weather


@pytest.fixture
def plan():
    return plan_in_weather()


def barred(*texts):
    return barred_winds_text([SimpleNamespace(barred_winds=text) for text in texts], METRIC)


def test_a_sortie_is_barred_by_the_winds_of_all_its_blocks():
    assert barred("") == ""
    assert barred("200-310", "calm, 300-320") == "wind from 200° clockwise to 320°, or a calm (under 3 km/h)"
    assert barred("350-20, 90-100") == "wind from 090° clockwise to 100° or 350° clockwise to 020°"
    assert barred("0-360") == barred("10-200", "190-20") == "wind from any direction"


@given(st.integers(0, 359), st.integers(0, 358))
def test_one_range_is_given_as_it_is(first, width):
    last = (first + width) % 360
    assert barred(f"{first}-{last}") == f"wind from {first:03d}° clockwise to {last:03d}°"


def test_a_briefing_in_us_units(plan):
    first, second = briefings(plan, sorties_of(plan), US)
    assert first.forecast == "wind 5.0 mph from 090°; 68 °F; humidity 70%; dry"
    assert (
        first.limits == "wind at most 10 mph; at most 86 °F; no rain; 1,312 ft from no-spray zones downwind"
    )
    assert first.mix.startswith("10.6 gal of concentrate with 95.")
    assert first.barred_winds.startswith("wind from 1") and "1.86 mph" in first.barred_winds
    assert not first.provisional and second.provisional and not second.forecast and not second.barred_winds


def test_without_a_forecast_no_downwind_buffer_is_claimed(plan):
    plan = dataclasses.replace(plan, weather=plan.weather.iloc[:0])
    assert "no downwind buffer" in drift_notices(plan)[0]
    assert briefings(plan, sorties_of(plan), US)[0].forecast.startswith("none was given")


def test_a_change_of_product_is_named_with_the_last_one_s_rinsing(plan):
    routes, labels = plan.routes.assign(product=["a", "b"]), plan.labels.assign(product="a", rinse_min=15)
    plan = dataclasses.replace(plan, routes=routes, labels=labels)
    rinses = [briefing.rinse for briefing in briefings(plan, sorties_of(plan), METRIC)]
    assert rinses == ["", "The last load was a. The plan allows 15 min to rinse."]


def test_the_summary_gives_the_hours_lost(plan):
    reach, lost = weather_lines(plan)
    assert reach.endswith("10:00 CEST, which leaves 1 sortie provisional")
    assert lost.endswith("2 h 00 min lost (rain 1 h 00 min, too windy 1 h 00 min)")


def test_the_timeline_keeps_the_hours_in_which_the_weather_grounds_everyone(plan):
    line = timeline(sorties_of(plan), clock.start_of(plan), None, forecast_hours(plan))
    ((windy, rain),) = barred_lanes(plan, line.axis).values()
    assert (windy.start, windy.limits, rain.limits) == (0, ("max_wind_kmh",), ("rain",))
    assert rain.start + rain.width == pytest.approx(line.rows[0].bars[0].start, abs=0.01)
    assert [(wind.speed, wind.from_deg) for wind in wind_lane(plan, line.axis, US)][:2] == [
        ("18.6", 90),
        ("5", 90),
    ]


def test_the_loader_is_told_what_to_mix(plan, tmp_path):
    assert "provisional" in export(plan, "csv", tmp_path / "loads.csv").warnings[0]
    with (tmp_path / "loads.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["provisional"] for row in rows] == ["", "yes"]
    assert (float(rows[0]["concentrate_l"]), float(rows[0]["water_l"])) == pytest.approx((40, 360), rel=0.01)
    assert rows[0]["do_not_fly_in"].startswith("wind from") and DRIFT_CAUTION in rows[0]["notice"]
    (cargo,) = staging(sorties_of(plan))[0].cargo.values()
    assert cargo.concentrate_l == pytest.approx(80, rel=0.01)


def test_the_report_and_its_sheets_in_a_browser(plan, tmp_path):
    export(plan, "html", tmp_path / "report.html")
    with chromium(tmp_path / "profile") as driver:
        driver.get((tmp_path / "report.html").as_uri())
        page = driver.find_element("id", "report").text
        sheets = []
        for route_id in (1, 2):
            driver.execute_script(
                f"choose({{sortie: sortiesById.get('{route_id}')}}); actions['open-sheet']()"
            )
            sheets.append(driver.find_element("id", "preview-sheet").text)
        assert driver.get_log("browser") == []
    assert DRIFT_CAUTION in page and "Hours lost to the weather" in page and "<b>mix" in page
    assert "Do not fly in wind from" in sheets[0] and "40 L of concentrate" in sheets[0]
    assert "Provisional" not in sheets[0] and "Provisional" in sheets[1] and "Do not fly" not in sheets[1]


def test_qgis_shows_the_downwind_ground_and_whom_a_zone_binds(plan, tmp_path):
    plan = dataclasses.replace(plan, zones=plan.zones.assign(aircraft_kind="drone"))
    assert buffers(plan, METRIC)[0].endswith("0 m for drones")
    report = open_in_qgis(write_plan(plan, tmp_path / "plan.gpkg"))
    downwind, zones = report["project"]["downwind"], report["project"]["zones"]
    assert report["warnings"] == [] and (downwind["features"], downwind["undrawn"]) == (1, 0)
    assert "No spray for drones" in zones["legend"] and zones["undrawn"] == 0
