"""Whole plans: their figures, their limits, and what they say of parcels left out."""

import re

import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import box

from tests.support.fields import AEROPLANE, DRONE, layer, planned

SOLVERS = ["search", "savings", "mip"]
THREE = [box(0, y, 500, y + 100) for y in (0, 1000, 2000)]
ONE_SORTIE = AEROPLANE | {"max_sorties": 1}


def flown_order(plan):
    return plan.blocks.groupby("route_id")["parcel_ids"].agg(list).tolist()


@pytest.mark.parametrize("solver", SOLVERS)
def test_two_parcels_worked_out_on_paper(solver):
    # One pass each, in line with the airfield: 3 km out over both, and 3 km back. That is 9 minutes.
    fields = [box(1000, -4, 1500, 4), box(2500, -4, 3000, 4)]
    drone = DRONE | {"sortie_cost": 7, "hourly_cost": 100}
    plan = planned(fields, [drone], [(0, 0)], solver=solver, fuel_price=2)
    figures = plan.routes.loc[0, ["length_km", "minutes", "fuel_l", "load_l", "spray_km", "ferry_km"]]
    assert figures.tolist() == pytest.approx([6, 9, 1.5, 8, 1, 5])
    assert plan.cost == pytest.approx(1.5 * 2 + 7 + 0.15 * 100)


def test_sorties_are_spread_evenly_over_the_units_at_a_base():
    plan = planned([box(0, 0, 2000, 2800)], [AEROPLANE | {"count": 3}])
    assert plan.routes["unit"].value_counts().tolist() == [2, 2, 2]


def test_the_same_seed_gives_the_same_plan():
    first, second = (planned(THREE, seed=3, threads=2) for _ in range(2))
    assert first.routes.geometry.geom_equals_exact(second.routes.geometry, 0).all()


def test_a_block_names_its_heading_and_entry_corner():
    plan = planned([box(0, 0, 1000, 100)], airfields=[(-3000, 10)], wind_from=0, pattern="back-and-forth")
    start_x = plan.passes.geometry[0].coords[0][0]
    expected = [90, "SW"] if start_x < 500 else [270, "SE"]
    assert [round(plan.blocks["heading_deg"][0]), plan.blocks["entry_corner"][0]] == expected


@pytest.mark.parametrize("solver", SOLVERS)
def test_products_never_share_a_load_and_have_their_own_totals(solver):
    columns = {"chemical": ["a", "b", "a"], "dose": [10, 20, 30]}
    plan = planned(THREE, columns=columns, product_field="chemical", rate_field="dose", solver=solver)
    assert sorted(map(sorted, flown_order(plan))) == [["p0", "p2"], ["p1"]]
    assert {name: round(total["load_l"]) for name, total in plan.summary["products"].items()} == {
        "a": 200,
        "b": 100,
    }


@pytest.mark.parametrize("solver", [*SOLVERS, "arc-mip"])
def test_a_parcel_is_flown_only_by_the_types_it_allows(solver):
    dear = ONE_SORTIE | {"id": "dear", "sortie_cost": 500}
    plan = planned(
        THREE[:2], [ONE_SORTIE, dear], columns={"who": ["dear", ""]}, aircraft_field="who", solver=solver
    )
    assert set(plan.passes.merge(plan.routes, on="route_id").query("parcel_id == 'p0'")["aircraft_id"]) == {
        "dear"
    }


@pytest.mark.parametrize("solver", [*SOLVERS, "arc-mip"])
@pytest.mark.parametrize("barred", [("p0", "p1"), ("p1", "p0")])
def test_an_impossible_flight_is_not_flown(barred, solver):
    flights = pd.DataFrame([barred], columns=["from", "to"])
    plan = planned(THREE[:2], [ONE_SORTIE], impossible_flights=flights, solver=solver)
    assert plan.complete
    assert list(barred) not in flown_order(plan)


def test_a_parcel_out_of_range_says_by_how_much_and_the_cure_works():
    fields = [box(0, -4, 500, 4), box(69_500, -4, 70_000, 4)]
    plan = planned(fields, [DRONE], [(0, 0)])
    assert plan.parcels["status"].tolist() == ["treated", "untreated"]
    assert plan.summary["status"] == "partial"
    reason = plan.parcels["reason"][1]
    assert re.match(r"Out of range by 20\.[01] km", reason)
    fuel_l = int(re.search(r"raise fuel_l to (\d+)", reason)[1])
    assert planned(fields, [DRONE | {"fuel_l": fuel_l}], [(0, 0)]).complete


def test_a_short_fleet_says_how_many_sorties_it_lacks_and_finishes_whole_parcels():
    fields = [box(0, y, 1000, y + 960) for y in range(0, 5000, 1000)]
    plan = planned(fields, [ONE_SORTIE])
    assert plan.parcels["status"].value_counts()["treated"] == 2
    assert all("3 sorties short" in reason for reason in plan.parcels.query("status != 'treated'")["reason"])
    assert planned(fields, [ONE_SORTIE | {"count": 5}]).complete


def test_a_lone_aircraft_cannot_serve_two_distant_airfields():
    fields = [box(0, 0, 300, 80), box(90_000, 0, 90_200, 80)]
    plan = planned(fields, [DRONE | {"count": 1}], [(0, 0), (90_000, 0)])
    assert plan.parcels["status"].tolist() == ["treated", "untreated"]
    assert "Add one more drone to work from a1" in plan.parcels["reason"][1]


def test_a_parcel_inside_a_zone_is_skipped():
    plan = planned(THREE, no_spray=layer([THREE[1].buffer(5)]))
    assert plan.parcels["status"].tolist() == ["treated", "skipped", "treated"]
    assert plan.complete


def test_a_job_with_nothing_to_spray_gives_an_empty_plan():
    plan = planned(THREE, no_spray=layer([box(-10, -10, 600, 2200)]))
    assert (len(plan.routes), plan.cost) == (0, 0)


def test_ground_in_two_parcels_is_sprayed_and_loaded_for_once():
    plan = planned([box(0, 0, 1000, 100), box(800, 0, 1500, 100)])
    assert plan.parcels["coverage"].tolist() == pytest.approx([1, 1])
    assert plan.routes["load_l"].sum() == pytest.approx(150)


def test_a_parcel_walled_in_by_a_no_fly_zone_has_its_reason():
    wall = box(-1500, -1500, 2000, 1600) - box(-1300, -1300, 1800, 1400)
    plan = planned([THREE[0], box(5000, 0, 5500, 100)], airfields=[(4000, 0)], no_fly=layer([wall]))
    assert plan.parcels["status"].tolist() == ["untreated", "treated"]
    assert "cut it off" in plan.parcels["reason"][0]


def test_an_airfield_in_a_no_fly_zone_has_its_reason():
    plan = planned(
        THREE, airfields=[(-3000, 0), (9000, 0)], no_fly=layer([shapely.Point(-3000, 0).buffer(300)])
    )
    assert plan.complete
    assert plan.airfields["active"].tolist() == [False, True]
    assert "no-fly" in plan.airfields["reason"][0]


def test_passes_take_another_direction_rather_than_head_at_a_no_fly_zone():
    plan = planned([box(0, 0, 700, 400)], no_fly=layer([box(705, -2000, 1500, 2000)]))
    assert plan.parcels["coverage"][0] > 0.98


def test_passes_that_must_head_at_a_no_fly_zone_end_a_turn_short_of_it():
    zone = layer([box(700, -2000, 1500, 2000)])
    plan = planned([box(0, 0, 700, 400)], columns={"rows": [90]}, heading_field="rows", no_fly=zone)
    assert plan.parcels["coverage"][0] == pytest.approx(500 / 700, abs=0.01)
    assert "too little room to turn" in plan.parcels["reason"][0]


def test_a_no_fly_zone_nearby_is_not_blamed_for_what_a_ditch_leaves_dry():
    field = box(0, 0, 1000, 50)
    zones = {"no_spray": layer([field.buffer(10) - field]), "no_fly": layer([box(0, 700, 1000, 900)])}
    plan = planned([field], columns={"rows": [90]}, heading_field="rows", **zones)
    assert "narrower swath" in plan.parcels["reason"][0]


@pytest.mark.parametrize("run_in_m", [0, 100])
def test_a_large_field_round_a_no_fly_zone_is_flown_on_both_sides(run_in_m):
    village = shapely.Point(1500, 600).buffer(150)
    aircraft = AEROPLANE | {"turn_radius_m": 60, "run_in_m": run_in_m}
    plan = planned([box(0, 0, 3000, 1200)], [aircraft], no_fly=layer([village]))
    assert plan.parcels["coverage"][0] > 0.96
    assert not np.any(plan.routes.intersects(village))


@pytest.mark.parametrize("solver", ["auto", *SOLVERS])
def test_every_solver_spreads_the_sorties_over_the_units(solver):
    plan = planned([box(0, 0, 2000, 3700)], [AEROPLANE | {"count": 4}], solver=solver)
    assert plan.routes["unit"].value_counts().tolist() == [2, 2, 2, 2]


@pytest.mark.parametrize(
    ("units", "over", "column"), [("metric", r"1\.2 km", "l"), ("us", r"0\.8 mi", "gal")]
)
def test_a_field_partly_out_of_range_is_short_by_the_flight_to_its_far_corner(units, over, column):
    """The corner is 2,088 m away, and the range is 3 km."""
    drone, field = DRONE | {"hopper_l": 40, "fuel_l": 0.75}, [box(1000, 0, 2000, 600)]
    reason = planned(field, [drone], [(0, 0)], units=units, iterations=20).parcels["reason"][0]
    assert re.match(f"Out of range by {over}", reason)
    del drone["fuel_l"]
    drone[f"fuel_{column}"] = float(re.search(rf"raise fuel_{column} to ([\d.]+) ", reason)[1])
    assert planned(field, [drone], [(0, 0)], iterations=20).complete


@pytest.mark.parametrize(
    ("options", "notes"),
    [
        ({"units": "us"}, ["litres per hectare"]),
        ({"units": "us", "rate_unit": "gal/ac", "rate": 1}, []),
        ({"fuel_price": 0}, ["Flying costs nothing for plane"]),
        ({"start": "2027-05-10", "time_zone": "Europe/Belgrade"}, ["begins at midnight"]),
    ],
)
def test_options_that_are_easily_mistaken_get_a_note(options, notes):
    said = planned(THREE[:1], fleet=[AEROPLANE | {"turn_radius_m": 300}], **options).summary["notes"]
    assert len(said) == len(notes)
    assert all(note in text for note, text in zip(notes, said, strict=True))
