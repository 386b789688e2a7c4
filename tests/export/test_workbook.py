"""The workbook for the loader and the office."""

import dataclasses
from datetime import datetime, time
from zoneinfo import ZoneInfo

import openpyxl
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import otala_geo
from otala_geo.errors import InputError
from otala_geo.export.content.job import customers_of
from otala_geo.export.workbook.loading import rounded_up
from tests.support import exported, inputs
from tests.support.exported import export, oddly_named_plan
from tests.support.plans import clock_plan, plan_without_routes, small_plan
from tests.support.timed_plans import plan_in_weather


def sheets_of(plan, folder, **options):
    """Each sheet's rows, by heading."""
    (path,) = export(plan, "xlsx", folder, **options).paths
    tables = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}
    return {name: [dict(zip(top, row, strict=True)) for row in rows] for name, (top, *rows) in tables.items()}


def column(rows, heading):
    return [row[heading] for row in rows]


def with_parcels(plan, **columns):
    return dataclasses.replace(plan, parcels=plan.parcels.assign(**columns))


@given(st.floats(0.01, 5000), st.floats(1, 1.02))
def test_a_round_load_is_enough_and_fits_the_hopper(load, room):
    assert load * (1 - 1e-7) <= rounded_up(load, load * room) <= min(load * 1.01, load * room) + 1e-9
    assert len(f"{rounded_up(load):.10g}".replace(".", "").strip("0")) <= 3


def test_loads_are_round_local_and_in_the_order_of_take_off(tmp_path):
    loads = sheets_of(clock_plan("2027-06-01T23:30-03:00", (0, 40, 10)), tmp_path, units="us")["Loads"]
    assert column(loads, "Route") == [1, 3, 2]
    assert column(loads, "Take-off") == [time(23, 30), time(23, 40), time(0, 10)]
    assert column(loads, "Date") == [datetime(2027, 6, 1), datetime(2027, 6, 1), datetime(2027, 6, 2)]
    assert column(loads, "Load (gal)") == [106, 31.8, 127]
    assert column(loads, "Planned load (gal)") == pytest.approx([105.67, 31.70, 126.80], abs=0.01)


def test_staging_is_by_airfield_and_day_and_adds_up_the_loads(tmp_path):
    plan = clock_plan(takeoffs_min=(0, 24 * 60, 10))
    rows = [(r["Date"].day, r["What"], r["Load (L)"]) for r in sheets_of(plan, tmp_path)["Staging"]]
    assert rows == [
        *((1, "(no product named)", 520), (1, "Fuel for 1 × heli", None), (1, "Fuel for 1 × plane", None)),
        *((2, "(no product named)", 480), (2, "Fuel for 1 × plane", None)),
    ]


def test_a_rounded_load_keeps_its_strength(tmp_path):
    plan = plan_in_weather()
    book = sheets_of(plan, tmp_path, units="us")
    for row in book["Mixing"]:
        route = plan.routes.set_index("route_id").loc[row["Route"]]
        assert row["Concentrate (gal)"] + row["Water (gal)"] == pytest.approx(row["Load (gal)"])
        assert row["Concentrate (gal)"] / row["Load (gal)"] == pytest.approx(
            route.concentrate_l / route.load_l, rel=5e-3
        )
    staged = filter(None, column(book["Staging"], "Concentrate (gal)"))
    assert sum(staged) == pytest.approx(sum(column(book["Mixing"], "Concentrate (gal)")))


def test_bills_add_up_to_the_plan(tmp_path):
    plan = with_parcels(small_plan(), Owner=["Ana", "Bo", "Ana", None, "Bo", "Bo"])
    book = sheets_of(plan, tmp_path, customer_field="owner", currency="EUR")
    assert column(book["Parcels"], "Sprayed (ha)") == pytest.approx([20, 12, 12, 6, 0, 0])
    customers = book["Customers"]
    assert column(customers, "Customer") == ["Ana", "Bo", "(no customer named)"]
    assert column(customers, "Load (L)") == pytest.approx([640, 240, 120])
    assert column(customers, "Not fully treated") == [0, 1, 0]
    assert sum(column(customers, "Share of cost (EUR)")) == pytest.approx(plan.cost)


def test_neighbours_in_one_block_are_billed_for_their_own_ground(tmp_path):
    plan = small_plan()
    parcels, passes = plan.parcels.copy(), plan.passes.copy()
    parcels.loc[[0, 4], "geometry"] = [shapely.box(1000, 0, 2000, 145), shapely.box(1000, 145, 2000, 200)]
    passes.loc[(passes["route_id"] == 1) & (passes.centroid.y > 140), "parcel_id"] = "005"
    rows = sheets_of(dataclasses.replace(plan, parcels=parcels, passes=passes), tmp_path)["Parcels"]
    assert column(rows, "Sprayed (ha)")[::4] == pytest.approx([14.5, 5.5])
    assert column(rows, "Load (L)")[::4] == pytest.approx([280, 120])


def test_users_text_stays_text(tmp_path):
    names = ["=1+1", "007", "#N/A", "+49 30", "x" * 40_000, "a_x0041_"]
    plan = with_parcels(oddly_named_plan(datetime(2027, 5, 1, 6, tzinfo=ZoneInfo("UTC"))), owner=names)
    book = sheets_of(plan, tmp_path, customer_field="owner", job_name="=A1")
    assert column(book["Parcels"], "Customer")[:5] == [*names[:4], "x" * 32_764 + "..."]
    assert column(book["Loads"], "Product").count(exported.FORMULA) == 2 and "=A1" in book["Job"][0]
    cells = [
        cell for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx") for row in sheet for cell in row
    ]
    assert {cell.data_type for cell in cells} == {"s", "n", "d"}


@pytest.mark.parametrize("attribute", ["owner", "status"])
def test_the_customers_attribute_is_named_when_planning(tmp_path, attribute):
    parcels = inputs.fields().assign(**{attribute: 7.0})
    options = {"rate": 10, "iterations": 5, "threads": 1, "customer_field": attribute}
    plan = otala_geo.plan(parcels, inputs.airfield(), inputs.fleet(), **options)
    assert customers_of(plan) == ["7"] * len(parcels)
    otala_geo.add_to_record(tmp_path / "record.gpkg", plan, routes="1")
    assert set(otala_geo.read_record(tmp_path / "record.gpkg").sprayed["customer"]) == {"7"}


def test_a_wrong_attribute_is_refused(tmp_path):
    assert "--customer-field: the parcels have no attribute" in inputs.refusal(customer_field="client")
    with pytest.raises(InputError, match="Did you mean 'owner'"):
        export(with_parcels(small_plan(), owner="Ana"), "xlsx", tmp_path, customer_field="ownr")
    with pytest.raises(InputError, match="--customer-field is for xlsx, not for csv"):
        otala_geo.export_plan(small_plan(), tmp_path, "csv", customer_field="owner")
    assert not list(tmp_path.iterdir())


def test_a_damaged_workbook_is_kept(tmp_path):
    (path,) = export(small_plan(), "xlsx", tmp_path).paths
    data = path.read_bytes()
    packed = data.index(b"docProps/core.xml") + 20
    for damaged in (data[:500], data[:packed] + b"\xff" * 30 + data[packed + 30 :]):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="is kept"):
            export(small_plan(), "xlsx", path)


def test_only_an_unedited_export_is_replaced(tmp_path):
    assert sheets_of(plan_without_routes(), tmp_path)["Loads"] == []
    assert len(sheets_of(small_plan(), tmp_path)["Loads"]) == 3
    edited = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    edited.properties.lastModifiedBy = "the office"
    for book in (edited, openpyxl.Workbook()):
        book.save(tmp_path / "plan.xlsx")
        with pytest.raises(InputError, match="is kept"):
            export(small_plan(), "xlsx", tmp_path)
