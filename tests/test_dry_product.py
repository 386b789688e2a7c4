"""Dry product, from the fleet's hopper to the record."""

import csv
from dataclasses import replace

import openpyxl
import pandas as pd
import pyogrio
import pytest
from shapely import box

import otala_geo
from otala_geo import InputError, check_plan
from otala_geo.export.content.figures import summary_lines
from tests.support.drones import BATTERY_DRONE
from tests.support.exported import export
from tests.support.fields import AEROPLANE, planned
from tests.support.projects import manifest, otala, write_project

FIELDS = [box(0, 0, 600, 400), box(0, 900, 600, 1300)]
WITHOUT_HOPPER = {name: value for name, value in AEROPLANE.items() if name != "hopper_l"}
LB = 0.45359237


def spread(hopper=None, **options):
    aircraft = WITHOUT_HOPPER | ({"hopper_kg": 1100} if hopper is None else hopper)
    return planned(FIELDS, [aircraft], **{"rate": 100, "rate_unit": "kg/ha", "iterations": 20} | options)


def notes(plan):
    return " ".join(plan.summary["notes"])


@pytest.fixture(scope="module")
def dry():
    return spread(start="2027-05-10T06:00+02:00")


def test_a_dry_plan_has_kilograms_and_no_litres_of_product(dry, tmp_path):
    for plan in (dry, otala_geo.read_plan(otala_geo.write_plan(dry, tmp_path / "plan.gpkg"))):
        assert plan.complete
        assert check_plan(plan) == []
        assert plan.parcels["rate_kg_ha"].tolist() == [100, 100]
        assert plan.parcels["demand_kg"].tolist() == pytest.approx([2400, 2400])
        assert plan.routes["load_kg"].max() <= 1100 == plan.fleet["hopper_kg"][0]
        assert plan.summary["load_kg"] == pytest.approx(plan.blocks["load_kg"].sum()) == pytest.approx(4800)
        assert plan.summary["load_l"] is None is plan.summary["products"][""]["load_l"]
        for layer in (plan.parcels, plan.routes, plan.blocks, plan.passes, plan.fleet):
            assert layer.filter(regex="(rate|demand|load|hopper)_l").isna().all(axis=None)
        assert plan.summary["fuel_l"] > 0


def test_pounds_and_acres_plan_the_same_job(dry):
    us = spread({"hopper_lb": 1100 / LB}, rate=100 * 0.40468564224 / LB, rate_unit="lb/ac", units="us")
    assert us.summary["load_kg"] == pytest.approx(dry.summary["load_kg"])
    assert "with 10,582 lb, at 89.2 lb/ac" in "\n".join(summary_lines(us))
    assert " gal of fuel" in "\n".join(summary_lines(us))


@pytest.mark.parametrize(
    ("hopper", "options", "most_kg", "note"),
    [
        (
            {"hopper_kg": 1100, "hopper_l": 1000},
            {"density": 0.7},
            700,
            "volume limits the load of plane to 700",
        ),
        ({"hopper_kg": 1100, "hopper_l": 1000}, {"density": 1.3}, 1100, ""),
        ({"hopper_kg": 1100, "hopper_l": 1000}, {}, 1100, "may not fit the volume"),
        ({"hopper_ft3": 40}, {"density": 50, "rate_unit": "lb/ac"}, 2000 * LB, "can lift a full hopper"),
        ({"hopper_kg": 1100}, {"density": 0.7}, 1100, "--density had no effect"),
    ],
)
def test_a_hopper_is_limited_by_weight_and_by_volume(hopper, options, most_kg, note):
    plan = spread(hopper, **options)
    assert plan.fleet["hopper_kg"][0] == pytest.approx(most_kg)
    assert 0.6 * most_kg < plan.routes["load_kg"].max() <= most_kg * 1.00001
    assert note in notes(plan)
    assert ("volume" in notes(plan)) == (most_kg != 1100 or not options)


def test_the_lightest_product_of_the_job_sets_the_volume():
    products = pd.DataFrame(
        {
            "product": ["urea", "oats", "chaff", "oil"],
            "rate_kg_ha": [100, 50, 10, None],
            "rate_l_ha": [None, None, None, 5],
            "density_kg_m3": [750, 500, 100, None],
        }
    )
    options = {"products": products, "product_field": "what", "rate": None}
    plan = spread({"hopper_kg": 1100, "hopper_l": 1000}, columns={"what": ["urea", "oats"]}, **options)
    assert plan.parcels["rate_kg_ha"].tolist() == [100, 50]
    assert plan.fleet["hopper_kg"][0] == 500
    assert "lightest product" in notes(plan)
    with pytest.raises(InputError, match=r"'oil' has its rate by volume, but the job is in kg/ha"):
        spread(columns={"what": ["urea", "oil"]}, **options)


def test_a_drone_that_is_full_before_its_weight_takes_less_power():
    drone = BATTERY_DRONE | {"hopper_kg": 40, "hopper_l": 40}
    plan = planned([box(0, 0, 200, 140)], [drone], [(-20, 0)], rate=30, rate_unit="kg/ha", density=0.5)
    assert plan.fleet.loc[0, ["hopper_kg", "power_full_kw"]].tolist() == [20, 9]
    assert plan.complete


@pytest.mark.parametrize(
    ("hopper", "options", "message"),
    [
        ({"hopper_kg": 1100}, {"rate_unit": "l/ha"}, "--rate-unit kg/ha"),
        ({"hopper_l": 1100}, {}, "litres are not kilograms"),
        ({}, {}, "row 1: hopper_kg is empty"),
        ({"hopper_l": 1100}, {"rate_unit": "l/ha", "density": 1}, "--density is for dry product"),
        ({"hopper_l": 1100}, {"density": 48}, "from 0.02 to 5 kg/L"),
        (None, {"columns": {"rate_l_ha": [9, 9]}, "rate_field": "rate_l_ha"}, "in litres per hectare"),
        (None, {"products": pd.DataFrame({"product": ["a"], "concentrate_l_ha": [1]})}, "has a concentrate"),
        (
            {"hopper_l": 1100},
            {"rate_unit": "l/ha", "products": pd.DataFrame({"product": ["a"], "rate_lb_ac": [90]})},
            "has its rate by weight",
        ),
    ],
)
def test_litres_and_kilograms_do_not_mix(hopper, options, message):
    with pytest.raises(InputError, match=message):
        spread(hopper, **options)


def test_a_users_attribute_keeps_its_values_beside_the_plans_own():
    columns = {"rate_kg_ha": [100, 0], "seed_rate_l_ha": [1, 2]}
    plan = spread(columns=columns, rate_field="rate_kg_ha")
    assert plan.parcels["user_rate_kg_ha"].tolist() == plan.parcels["rate_kg_ha"].tolist() == [100, 0]
    assert plan.parcels["seed_rate_l_ha"].tolist() == [1, 2]
    liquid = spread({"hopper_l": 1100}, columns=columns, rate_field="rate_kg_ha", rate_unit="l/ha")
    assert liquid.parcels["rate_l_ha"].tolist() == [100, 0]
    assert "but was read in l/ha" in notes(liquid)


def test_the_checker_weighs_the_loads(dry):
    def faults(**layers):
        return " ".join(check_plan(replace(dry, **layers)))

    assert "kg, but the hopper of plane holds 500.0 kg" in faults(fleet=dry.fleet.assign(hopper_kg=500.0))
    assert "kg, but its passes spray" in faults(routes=dry.routes.assign(load_kg=10.0))
    assert "nothing as its load_kg" in faults(routes=dry.routes.assign(load_kg=float("nan")))
    assert "has litres in load_l" in faults(routes=dry.routes.assign(load_l=dry.routes["load_kg"]))
    assert "load_kg" in faults(summary=dry.summary | {"load_kg": 1.0})


def test_exports_are_in_kilograms_or_pounds(dry, tmp_path):
    first_kg = dry.routes["load_kg"][0]
    text = export(dry, "csv", tmp_path, units="us").paths[0].read_text(encoding="utf-8-sig")
    row = next(csv.DictReader(text.splitlines()))
    assert float(row["load_lb"]) == pytest.approx(first_kg / LB, abs=0.001)
    assert (row["rate_lb_ac"], "fuel_gal" in row) == ("89.22", True)
    for name in ("html", "kml", "gpx"):
        text = export(dry, name, tmp_path).paths[0].read_text(encoding="utf-8")
        assert f"with {first_kg:,.0f} kg" in text
        assert not any(word in text for word in ("L/ha", "Spray mix", " nan "))
    book = openpyxl.load_workbook(export(dry, "xlsx", tmp_path).paths[0])
    assert "Mixing" not in book.sheetnames
    assert {"Load (kg)", "Fuel, at least (L)"} <= {cell.value for cell in book["Loads"][1]}
    outline = next(path for path in export(dry, "shp", tmp_path / "shp").paths if path.suffix == ".shp")
    assert pyogrio.read_dataframe(outline)["kg_ha"][0] == 100
    assert "667 kg/min for plane" in " ".join(export(dry, "wpl", tmp_path / "wpl").warnings)
    assert "in kg/ha" in " ".join(export(dry, "agras", tmp_path / "agras").warnings)


def test_the_record_and_the_next_plan_keep_kilograms(dry, tmp_path):
    record = tmp_path / "record.gpkg"
    otala_geo.add_to_record(record, dry, routes="1")
    sprayed = otala_geo.read_record(record).sprayed
    assert set(sprayed["quantity_unit"]) == {"kg"}
    assert sprayed["quantity"].sum() == pytest.approx(dry.routes["load_kg"][0])
    rest = spread(start="2027-05-10T07:00+02:00", done=record, previous=dry)
    assert rest.summary["load_kg"] == pytest.approx(4800 - dry.routes["load_kg"][0])
    assert rest.summary["previous"]["unchanged"] == len(dry.routes) - 1
    found = otala_geo.compare_plans(dry, rest)
    assert found.figures.loc["load_kg", "change"] == pytest.approx(-dry.routes["load_kg"][0])


def test_a_log_of_a_dry_plan_is_not_recorded_in_litres(dry, tmp_path):
    log, record = tmp_path / "log.geojson", tmp_path / "record.gpkg"
    dry.parcels[["geometry"]].to_crs(4326).to_file(log)
    with pytest.raises(InputError, match="Give --rate-unit kg/ha"):
        otala_geo.add_to_record(record, dry, log=log, rate=90)
    otala_geo.add_to_record(record, dry, log=log)
    sprayed = otala_geo.read_record(record).sprayed
    assert set(sprayed["quantity_unit"]) == {"kg"}
    assert sprayed["quantity"].sum() == pytest.approx(4800, rel=0.02)


def test_a_run_totals_litres_and_kilograms_apart(tmp_path):
    jobs = '[[job]]\nname = "wet"\n[[job]]\nname = "dry"\nrate_unit = "kg/ha"\ndensity = 0.8\nrate = 20\n'
    assert otala("run", write_project(tmp_path, "workers = 1\n" + jobs)).exit_code == 0
    totals = manifest(tmp_path)["totals"]
    assert (totals["load_l"], totals["load_kg"]) == pytest.approx((400, 800), rel=0.02)
    assert "Dry product" in (tmp_path / "out/index.html").read_text(encoding="utf-8")
