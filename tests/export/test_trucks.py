"""What is shown of batteries, drives and each truck's day."""

import csv
import re
from dataclasses import replace
from datetime import date

import openpyxl
import pandas as pd
import pytest
from shapely import box

import otala_geo
from otala_geo.export.comparison.text import comparison_lines
from otala_geo.export.content.clock import start_of
from otala_geo.export.content.figures import cost_parts, summary_lines
from otala_geo.export.content.sorties import sorties_of
from otala_geo.export.content.trucks import cargo_of, truck_days
from tests.support.browser import chromium
from tests.support.drones import BATTERY_DRONE, with_truck
from tests.support.exported import IMAGE, export
from tests.support.fields import AEROPLANE, DRONE, planned
from tests.support.gis_tools import open_in_qgis
from tests.support.projects import manifest, otala

FIELDS = [box(0, 0, 300, 280), box(4000, 0, 4200, 140)]
STOPS = [(-20, 0), (3980, 0)]
IN_LITRES = re.compile(r"of fuel|Fuel burnt|Fuel, |Fuel price|Fly empty|refuel")


@pytest.fixture(scope="module")
def electric():
    """Its days run from 23:30 to 00:30."""
    products = pd.DataFrame({"product": [IMAGE], "concentrate_l_ha": [2]})
    options = {"start": "2027-06-01T23:30+02:00", "daily_hours": 1, "energy_price": 0.5, "products": products}
    return planned(FIELDS, [BATTERY_DRONE], STOPS, rate=20, **options)


@pytest.fixture(scope="module")
def mixed():
    columns = {"by": ["drone", "drone", "plane"]}
    fleet = [BATTERY_DRONE | {"moves_by": "air"}, AEROPLANE]
    fields = [*FIELDS, box(0, 3000, 500, 3400)]
    return planned(fields, fleet, STOPS, columns, aircraft_field="by", energy_price=0.5, rate=20)


def text_of(plan, name, folder):
    return export(plan, name, folder).paths[0].read_text(encoding="utf-8-sig")


def test_an_electric_plan_says_kwh_and_never_fuel(electric, tmp_path):
    summary = "\n".join(summary_lines(electric))
    assert f"{electric.summary['energy_kwh']:.3g} kWh" in summary
    assert re.search(r"Drives +\d by road", summary)
    assert sum(cost_parts(electric).values()) == pytest.approx(electric.cost)
    for text in (summary, *(text_of(electric, name, tmp_path) for name in ("html", "kml", "gpx"))):
        assert "kWh" in text
        assert not IN_LITRES.search(text)
        assert IMAGE not in text or text is summary
    assert re.search("<name>Drive of drone #1 to a[01]</name>", text)
    warnings = " ".join(export(electric, "wpl", tmp_path / "wpl", max_items=20).warnings)
    assert "change the battery between parts" in warnings


def test_a_mixed_fleet_has_each_type_in_its_own_unit(mixed, tmp_path):
    assert re.search(r"L of fuel and [\d.]+ kWh", "\n".join(summary_lines(mixed)))
    assert sum(cost_parts(mixed).values()) == pytest.approx(mixed.cost)
    rows = list(csv.DictReader(text_of(mixed, "csv", tmp_path).splitlines()))
    for row, route in zip(rows, mixed.routes.itertuples(), strict=True):
        assert bool(row["fuel_l"]) == (route.aircraft_id == "plane") != bool(row["energy_kwh"])
        if row["energy_kwh"]:
            assert float(row["min_energy_kwh"]) == pytest.approx(route.energy_kwh + 5 * 1.5 / 60, abs=0.001)
    moved = [float(row["move_energy_kwh"]) for row in rows if row["move_mode"] == "air"]
    assert moved == pytest.approx(mixed.moves["energy_kwh"].tolist(), abs=0.001) != []
    report = text_of(mixed, "html", tmp_path)
    assert all(words in report for words in ("Fuel burnt", "Energy used", "Charge, at least", "per kWh"))
    assert 'id="trucks"' not in report
    book = openpyxl.load_workbook(export(mixed, "xlsx", tmp_path).paths[0])
    assert {"Fuel, at least (L)", "Charge, at least (kWh)"} <= {cell.value for cell in book["Loads"][1]}


def test_compare_shows_energy_and_its_price(electric):
    dearer = replace(electric, summary=electric.summary | {"energy_price": 0.9})
    text = "\n".join(comparison_lines(otala_geo.compare_plans(electric, dearer), (electric, dearer), "ab"))
    assert re.search(r"Energy for sorties +[\d.]+ kWh", text)
    assert "price of energy differs" in text
    assert "uel" not in text


def test_a_trucks_days_hold_every_sortie_and_drive_once_and_a_night_is_one_day(electric):
    days = truck_days(sorties_of(electric), start_of(electric))
    assert len(days) == electric.summary["days"] > 1
    assert days[0].day == date(2027, 6, 1) < days[0].sorties[-1].times[0].date()
    assert [s.route.route_id for day in days for s in day.sorties] == electric.routes["route_id"].tolist()
    assert sum(len(day.drives) for day in days) == len(electric.moves) > 0
    for stop in (stop for day in days for stop in day.stops):
        assert {sortie.route.airfield_id for sortie in stop.sorties} <= {stop.airfield.airfield_id}
    assert sum(day.draw(day.sorties).used for day in days) == pytest.approx(electric.summary["energy_kwh"])
    cargo = cargo_of(days[0].sorties)[IMAGE]
    assert cargo.concentrate_l == pytest.approx(cargo.load_l / 10)


def test_each_trucks_page_prints_alone(electric, tmp_path):
    printed = """
        window.print = () => window.dispatchEvent(new Event("beforeprint"));
        document.querySelector(arguments[0]).click();
        return [...document.querySelectorAll(".sheets-only #printed > *")].map((page) => page.textContent);
    """
    with chromium(tmp_path / "profile") as browser:
        browser.get(export(electric, "html", tmp_path).paths[0].as_uri())
        assert len(browser.execute_script(printed, "#print-trucks")) == electric.summary["days"]
        (page,) = browser.execute_script(printed, ".print-truck")
        assert "Truck of drone #1, Tue 01 Jun 2027" in page
        assert re.search(r"L of water and [\d.]+ L of concentrate", page)
        assert IMAGE in page
        assert browser.execute_script(printed, "#print-report") == []
        assert browser.get_log("browser") == []


def test_a_nurse_truck_with_no_times_has_one_page_of_dry_product_and_fuel(tmp_path):
    helicopter = with_truck(DRONE) | {"count": 1, "hopper_kg": 100, "reserve_min": 6}
    plan = planned(FIELDS, [helicopter | {"control_radius_m": 1000}], STOPS, rate_unit="kg/ha")
    (page,) = re.findall('<article class="sheet truck">.*?</article>', text_of(plan, "html", tmp_path), re.S)
    assert f"{plan.summary['load_kg']:.3g} kg" in page
    assert f"Fuel, with reserve<b>{plan.summary['fuel_l'] + 1:.3g} L" in page
    assert "drawn straight" in page
    assert not any(word in page for word in ("kWh", "water", "Pack up"))


@pytest.fixture(scope="module")
def starter(tmp_path_factory):
    folder = tmp_path_factory.mktemp("starter")
    assert otala("init", "--drone", folder).exit_code == 0
    pipeline = folder / "pipeline.toml"
    pipeline.write_text("iterations = 50\nthreads = 1\n" + pipeline.read_text())
    assert otala("run", pipeline).exit_code == 0
    return folder


def test_qgis_draws_every_stop_and_drive(starter):
    report = open_in_qgis(starter / "out/drone/plan.gpkg")
    assert report["warnings"] == []
    assert report["project"]["moves"]["undrawn"] == report["project"]["airfields"]["undrawn"] == 0


def test_the_drone_starter_plans_and_names_its_stops(starter, tmp_path):
    plan = otala_geo.read_plan(starter / "out/drone/plan.gpkg")
    assert plan.complete
    assert set(plan.moves["mode"]) == {"road"}
    assert re.search(rf"Stops +{len(plan.airfields)} beside the roads", "\n".join(summary_lines(plan)))
    assert "Drive from Stop 1 to Stop 2" in text_of(plan, "gpx", tmp_path)
    assert manifest(starter)["totals"]["energy_kwh"] == pytest.approx(plan.summary["energy_kwh"])
    index = (starter / "out/index.html").read_text(encoding="utf-8")
    assert "kWh" in index
    assert "Fuel" not in index
