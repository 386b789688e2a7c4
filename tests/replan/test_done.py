"""Plans made from a record."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import affinity, box

import otala_geo
from otala_geo import InputError, add_to_record, check_plan
from tests.support.fields import AEROPLANE, layer, pass_bearings_deg, planned, star_polygons, swaths

FIELD = affinity.rotate(shapely.Polygon([(0, 0), (1500, 0), (1700, 900), (-100, 1000)]), 25, origin=(0, 0))
NEAR, FAR = box(0, 0, 600, 400), box(9000, 0, 9600, 400)
START = "2027-05-10T06:00+02:00"


@pytest.fixture
def record(tmp_path):
    return tmp_path / "record.gpkg"


def dosed(plan, field):
    """With the done ground: the share that is wet, and the share that is wet twice."""
    layers = [*swaths(plan), plan.done.union_all()]
    wet = shapely.union_all(layers)
    return wet.intersection(field).area / field.area, (shapely.area(layers).sum() - wet.area) / field.area


@pytest.mark.parametrize("routes", ["1", "2", "1:1", "1:7", "1,2:3"])
@pytest.mark.parametrize("edge", ["centre", "cover", "inside"])
def test_a_half_flown_parcel_goes_on_along_the_same_lines(record, routes, edge):
    first = planned([FIELD], edge=edge)
    add_to_record(record, first, routes=routes)
    rest = planned([FIELD], edge=edge, done=record)
    assert np.ptp([*pass_bearings_deg(first), *pass_bearings_deg(rest)]) < 1e-3
    wet, twice = dosed(rest, FIELD)
    assert wet > first.parcels["coverage"][0] - 0.002
    assert twice < 0.001
    left_ha = FIELD.difference(rest.done.union_all()).area / 1e4
    assert rest.parcels["demand_l"][0] == pytest.approx(10 * left_ha)
    assert rest.parcels["coverage"][0] == pytest.approx(wet, abs=0.002)


def test_another_swath_starts_flush_with_the_done_ground(record):
    add_to_record(record, planned([FIELD], pattern="back-and-forth"), routes="1:9")
    wet, twice = dosed(planned([FIELD], [AEROPLANE | {"swath_m": 14}], done=record), FIELD)
    assert wet > 0.99
    assert twice < 0.001


@settings(max_examples=10)
@given(star_polygons(900), st.floats(0, 1))
def test_any_field_stopped_at_any_pass_ends_up_sprayed_once(tmp_path_factory, field, share):
    record, first = tmp_path_factory.mktemp("any") / "record.gpkg", planned([field])
    passes = first.blocks.groupby("route_id")["passes"].sum()[1]
    add_to_record(record, first, routes=f"1:{max(round(share * passes), 1)}")
    rest = planned([field], done=record)
    wet, twice = dosed(rest, field)
    first_twice = (shapely.area(swaths(first)).sum() - shapely.union_all(swaths(first)).area) / field.area
    assert rest.complete, (rest.parcels["reason"][0], wet)
    assert wet > 0.9
    assert twice < first_twice + 0.03


def test_slivers_between_a_logs_wavering_swaths_are_not_chased(record):
    random, x = np.random.default_rng(0), np.linspace(0, 1000, 21)
    lines = [shapely.linestrings(x, y + random.normal(0, 1.5, len(x))) for y in range(10, 200, 20)]
    add_to_record(record, log=layer(lines, width=[20] * len(lines)))
    whole = planned([box(0, 0, 1000, 200)], done=record)
    assert whole.finished
    assert whole.parcels["status"].tolist() == ["skipped"]
    assert 0.9 < whole.parcels["coverage"][0] < 0.99
    half = planned([box(0, 0, 1000, 400)], done=record)
    assert sorted(half.passes.centroid.y) == pytest.approx(range(210, 400, 20), abs=1.5)


def test_the_record_counts_by_product_and_from_a_date(record):
    def sprayed(products, **options):
        plan = planned([NEAR, FAR], columns={"what": products}, product_field="what", done=record, **options)
        return sorted(set(plan.passes["parcel_id"])), " ".join(plan.summary["notes"])

    add_to_record(record, log=layer([NEAR]), product="Urea", date="2027-04-01")
    assert sprayed(["urea", "urea"])[0] == ["p1"]
    parcels, notes = sprayed(["fungicide", "urea"])
    assert parcels == ["p0", "p1"]
    assert "'Urea' are not counted" in sprayed(["fungicide", "fungicide"])[1]
    assert "--done-since 2027-05-10" in sprayed(["urea", "urea"], start=START)[1]
    parcels, notes = sprayed(["urea", "urea"], done_since="2027-04-02")
    assert (parcels, notes.count("record")) == (["p0", "p1"], 0)


def test_a_neighbours_spill_does_not_begin_a_parcel(record):
    fields = [box(0, 0, 1000, 210), box(0, 210, 200, 1200)]
    first = planned(fields[:1])
    add_to_record(record, first, routes="1")
    rest = planned(fields, done=record)
    assert set(pass_bearings_deg(rest).round()) == {0}
    assert rest.parcels["status"].tolist() == ["skipped", "treated"]


@pytest.mark.parametrize("moves_by", ["", "air"])
def test_a_unit_starts_where_it_was_left_and_its_airfield_is_paid_once(record, moves_by):
    fleet, strips = [AEROPLANE | {"count": 1, "moves_by": moves_by}], [(-500, 0), (30_000, 0)]
    far = box(30_500, 0, 32_500, 1400)
    add_to_record(record, planned([NEAR], fleet, strips), routes="1")
    rest = planned([NEAR, far], fleet, strips, done=record)
    assert rest.summary["standing"] == {"plane #1": "a0"}
    assert set(rest.routes["airfield_id"]) == {"a1" if moves_by else "a0"}
    assert rest.moves["from_id"].tolist() == ["a0"] * bool(moves_by)
    elsewhere = replace(rest, summary=rest.summary | {"standing": {"plane #1": "a9"}})
    assert "the record left it at a9" in check_plan(elsewhere)[0]


def test_an_airfield_that_was_opened_costs_nothing(record):
    parcels, fleet = layer([NEAR, FAR]), record.parent / "fleet.csv"
    fleet.write_text(",".join(AEROPLANE) + "\n" + ",".join(map(str, AEROPLANE.values())))
    strips = layer(shapely.points([(-500, 0), (-90_000, 0)]), id=["a", "b"], activation_cost=[70, 80])
    add_to_record(record, otala_geo.plan(parcels[:1], strips, fleet, rate=10), routes="1")
    rest = otala_geo.plan(parcels, strips, fleet, rate=10, done=record)
    assert (rest.airfields["activation_cost"][0], rest.summary["activation_cost"]) == (0, 0)


@pytest.mark.parametrize(("grounded", "flying"), [("plane #1", {"plane #2"}), ("plane", {"dear #1"})])
def test_grounded_units_do_not_fly(grounded, flying):
    fleet = [AEROPLANE, AEROPLANE | {"id": "dear", "count": 1, "hourly_cost": 900}]
    plan = planned([FIELD], fleet, grounded=grounded)
    assert {f"{row.aircraft_id} #{row.unit}" for row in plan.routes.itertuples()} == flying
    assert plan.complete
    assert "is grounded" in check_plan(replace(plan, summary=plan.summary | {"grounded": list(flying)}))[0]


def test_a_parcel_whose_only_type_is_grounded_says_so():
    fleet = [AEROPLANE, AEROPLANE | {"id": "other"}]
    plan = planned([NEAR, FAR], fleet, columns={"by": ["plane", ""]}, aircraft_field="by", grounded="plane")
    assert plan.parcels["status"].tolist() == ["untreated", "treated"]
    assert "grounded" in plan.parcels["reason"][0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"grounded": "plane #3"}, "no 'plane #3'"),
        ({"grounded": "plain"}, "--grounded is 'plain'"),
        ({"grounded": ["plane #1", "plane #2"]}, "every aircraft"),
        ({"done": "no-such-record.gpkg"}, "no-such-record.gpkg"),
        ({"done_since": "2027-05-01"}, "no effect without --done"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        planned([NEAR], **options)


def test_a_deadline_that_has_passed_matters_only_if_work_is_left(record):
    add_to_record(record, log=layer([NEAR]))
    late = {"start": START, "deadline": "2027-05-08", "done": record}
    assert planned([NEAR], **late).finished
    with pytest.raises(InputError, match=r"24\.0 ha are still to be sprayed"):
        planned([NEAR, FAR], **late)


def test_the_checker_finds_a_second_dose_and_a_false_finish(record, tmp_path):
    add_to_record(record, log=layer([NEAR]))
    plan = otala_geo.read_plan(
        otala_geo.write_plan(planned([NEAR, FAR], done=record), tmp_path / "plan.gpkg")
    )
    assert check_plan(plan) == []
    faults = "\n".join(check_plan(replace(plan, done=plan.done.set_geometry([FAR], crs=plan.done.crs))))
    assert "over ground that is already done" in faults
    assert "p0 is skipped as already treated, but 24.00 ha" in faults
