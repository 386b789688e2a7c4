"""Route 1 sprays 20 ha of parcel 001 in 10 passes; route 2, 12 ha each of 002 and 003; route 3, 6 ha."""

import lzma
from dataclasses import replace
from datetime import date, timedelta

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from otala_geo import InputError, add_to_record, read_plan, read_record, restore_entry, undo_entry, write_plan
from otala_geo.record.table import applications
from tests.support.plans import CRS, plan_without_routes, small_plan
from tests.support.projects import ROOT
from tests.support.records import START, about, done, sprayed_ha


def test_until_takes_the_sorties_that_have_landed(timed, record):
    landing = timed.routes["landing"][1]
    assert (
        add_to_record(record, timed, until=landing - timedelta(seconds=1), aircraft="plane").taken
        == "route 1"
    )
    added = add_to_record(record, timed, until=landing.tz_localize(None), aircraft="plane #1")
    assert (added.entry, added.taken, added.repeated) == (2, "route 2", 1)
    assert sprayed_ha(record) == about(44)
    assert abs(done(record).last_landing - landing) < timedelta(seconds=1)
    assert add_to_record(record, timed, until="2027-05-10").taken == "route 3"
    assert applications(record)["quantity"].sum() == pytest.approx(timed.routes["load_l"].sum())


def test_the_planner_gets_the_ground_and_its_lines(timed, record):
    add_to_record(record, timed, routes=1)
    found = done(record)
    (row,) = found.sprayed.itertuples()
    assert row.geometry.hausdorff_distance(shapely.box(1000, 0, 2000, 200)) < 0.01
    assert (row.date, row.swath_m) == ("2027-05-10", 20)
    assert (row.product, row.heading_deg) == (timed.routes["product"][0], pytest.approx(90))
    assert (found.left_at, found.opened) == ({("plane", 1): "home"}, {"home"})


def test_a_flight_counts_once_from_any_copy_of_its_plan(timed, record, tmp_path):
    add_to_record(record, timed, routes="1-3")
    layers = {name: v.to_crs(32634) for name, v in vars(timed).items() if isinstance(v, gpd.GeoDataFrame)}
    copy = write_plan(replace(timed, **layers), tmp_path / "copy.gpkg")
    before = record.read_bytes()
    again = add_to_record(record, copy, until="2027-06-01")
    assert (again.entry, again.repeated) == (None, 3)
    assert record.read_bytes() == before


def test_the_same_ground_on_another_date_is_a_new_flight(timed, record):
    add_to_record(record, timed, routes="1-3")
    add_to_record(record, small_plan(START + timedelta(days=14)), routes=[1])
    add_to_record(record, timed, routes="3", date="2027-06-01")
    assert sprayed_ha(record) == about(76)
    assert sprayed_ha(record, date(2027, 5, 24)) == about(26)
    late = done(record, date(2027, 6, 1))
    assert (late.left_at, late.last_landing) == ({("heli", 1): "home"}, None)
    nothing = done(record, date(2028, 1, 1))
    assert (len(nothing.sprayed), nothing.left_at, nothing.opened) == (0, {}, set())


def test_a_sortie_flown_a_day_late_is_not_taken_again_on_its_planned_day(timed, record):
    add_to_record(record, timed, routes="1", date="2027-05-11")
    assert add_to_record(record, timed, until="2027-05-12").taken == "routes 2-3"


def test_an_untimed_plan_takes_today_and_says_so(untimed, record):
    add_to_record(record, untimed, routes="1", date="2020-01-01")
    added = add_to_record(record, untimed, routes="1-2")
    assert added.taken == "route 2"
    assert f"today's was taken: {date.today()}" in " ".join(added.notes)
    with pytest.raises(InputError, match="--until needs a plan made with --start"):
        add_to_record(record, untimed, until="2027-05-10")


def test_a_sortie_is_taken_up_to_a_pass_and_finished_later(timed, record):
    assert add_to_record(record, timed, routes="2:8").taken == "route 2, passes 1-8"
    assert done(record).sprayed.geometry[1].bounds == pytest.approx((1000, 1200, 2000, 1240), abs=0.01)
    assert list(applications(record)["quantity"]) == pytest.approx([240, 80])
    add_to_record(record, timed, routes="2:9-", date="2027-05-11")
    assert sprayed_ha(record) == about(24)


def test_a_pass_on_which_the_spray_pauses_is_one_pass(timed, record):
    halves = timed.passes.iloc[[0, 0]].set_geometry(
        [shapely.LineString([(x, 10), (x + 400, 10)]) for x in (1000, 1600)], crs=CRS
    )
    passes = pd.concat([halves, timed.passes[1:]], ignore_index=True)
    add_to_record(record, replace(timed, passes=passes.assign(seq=passes.index + 1)), routes="1:2")
    assert sprayed_ha(record) == about(1.6 + 2)


@settings(max_examples=10)
@given(st.lists(st.tuples(st.integers(1, 12), st.integers(1, 12)).map(sorted), min_size=1, max_size=4))
def test_however_passes_are_named_each_counts_once(timed, tmp_path_factory, ranges):
    record = tmp_path_factory.mktemp("passes") / "record.gpkg"
    for first, last in ranges:
        add_to_record(record, timed, routes=f"2:{first}-{last}")
    flown = len({number for first, last in ranges for number in range(first, last + 1)})
    assert sprayed_ha(record) == about(2 * flown)
    assert applications(record)["quantity"].sum() == pytest.approx(40 * flown)


def test_a_unit_is_left_where_it_last_moved_or_landed(timed, record):
    start = timed.routes["landing"][1] + timedelta(minutes=10)
    move = {"aircraft_id": "plane", "unit": 1, "before_sortie": 3, "from_id": "home", "to_id": "far"}
    move |= {
        "start": start,
        "end": start + timedelta(minutes=5),
        "geometry": shapely.LineString([(0, 0), (9, 9)]),
    }
    moving = replace(timed, moves=gpd.GeoDataFrame([move], crs=CRS))
    add_to_record(record, moving, until=start)
    assert done(record).left_at["plane", 1] == "home"
    assert add_to_record(record, moving, until="2027-05-10", aircraft="plane").taken == "1 move"
    assert add_to_record(record, moving, until="2027-05-10", aircraft="plane").entry is None
    assert (done(record).left_at["plane", 1], done(record).opened) == ("far", {"home", "far"})


def test_untimed_sorties_are_in_the_plans_order_not_the_records(untimed, record):
    airfields = pd.concat([untimed.airfields[:1], untimed.airfields[:1].assign(airfield_id="far")])
    plan = replace(
        untimed, airfields=airfields, routes=untimed.routes.assign(airfield_id=["home", "far", "home"])
    )
    for route in (2, 1):
        add_to_record(record, plan, routes=route, date="2027-05-10")
    assert done(record).left_at == {("plane", 1): "far"}


def test_a_plan_of_release_1_is_recorded(record, tmp_path):
    path = tmp_path / "old.gpkg"
    path.write_bytes(lzma.decompress((ROOT / "tests/promises/release-1/format-1.gpkg.xz").read_bytes()))
    assert add_to_record(record, path, until="2027-05-10", customer_field="crop").taken == "routes 1-4"
    table = applications(record)
    assert table["quantity"].sum() == pytest.approx(read_plan(path).summary["load_l"])
    assert set(table.loc[table["parcel_id"] == "001", "customer"]) == {"wheat"}


def test_an_undo_loses_nothing(timed, record):
    add_to_record(record, timed, routes="1")
    add_to_record(record, timed, routes="3")
    undo_entry(record, 1)
    assert (sprayed_ha(record), done(record).left_at) == (about(6), {("heli", 1): "home"})
    assert list(read_record(record).entries["undone"].notna()) == [True, False]
    assert add_to_record(record, timed, routes="1:3").entry == 3
    with pytest.raises(InputError, match="Undo entry 3 first"):
        restore_entry(record, 1)
    undo_entry(record, 3)
    restore_entry(record, 1)
    assert sprayed_ha(record) == about(26)


def test_a_plan_with_no_routes_adds_nothing(record):
    assert add_to_record(record, plan_without_routes(), until="2027-05-10").entry is None
    assert done(record).sprayed.empty


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Say what was flown"),
        ({"routes": "2-999999999"}, "the plan's routes are 1-3"),
        ({"routes": "3-1"}, "no route or range"),
        ({"routes": " "}, "no route or range"),
        ({"routes": "1:11"}, "passes of route 1 are 1 to 10"),
        ({"routes": "1", "aircraft": "plane #2"}, "These do: plane #1, heli #1"),
        ({"routes": "1", "product": "urea"}, "--product has no effect without --log"),
        ({"routes": "1", "customer_field": "owner"}, "no attribute 'owner'"),
        ({"until": "2027-05-10", "date": "2027-05-11"}, "give --date with --routes"),
    ],
)
def test_bad_options_write_nothing(timed, record, options, message):
    with pytest.raises(InputError, match=message):
        add_to_record(record, timed, **options)
    assert not record.exists()
