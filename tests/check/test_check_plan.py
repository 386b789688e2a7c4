import math
from dataclasses import replace

import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import affinity

from otala_geo.check import check_plan
from tests.support.plans import (
    clock_plan,
    edited,
    forecast,
    labelled,
    plan_without_routes,
    small_plan,
    with_move,
    with_zones,
)

PLAN = replace(
    small_plan(),
    parcel_rules=pd.DataFrame({"parcel_id": ["001"], "heading_deg": [90.0], "aircraft": ['["plane"]']}),
    impossible_flights=pd.DataFrame({"from_id": ["003"], "to_id": ["002"]}),
)
LAYERS = ("parcels", "airfields", "routes", "passes", "blocks", "ferries", "zones")
TABLES = ("fleet", "parcel_rules", "impossible_flights")


def with_zone(kind, *shapes):
    return with_zones(PLAN, *shapes, kind=kind)


def faults(plan):
    return "\n".join(check_plan(plan))


def test_sound_plans_have_no_fault():
    assert check_plan(PLAN) == []
    assert check_plan(plan_without_routes()) == []


def test_the_plan_is_left_as_it_was():
    plan = small_plan()
    check_plan(plan)
    for layer in (*LAYERS, "fleet"):
        pd.testing.assert_frame_equal(getattr(plan, layer), getattr(PLAN, layer))


@pytest.mark.parametrize(
    ("layer", "row", "column", "value", "fault"),
    [
        ("routes", 0, "load_l", 601, "loaded with 601.0 L, but the hopper of plane holds 600.0 L"),
        ("routes", 0, "load_l", 390, "loaded with 390.0 L, but its passes spray 400.0 L"),
        ("routes", 0, "load_l", 410, "its blocks take 400.0 L"),
        ("routes", 0, "cost", 1, "Route 1 is said to cost 1.00"),
        ("routes", 0, "fuel_l", 1, "said to take 1.00 L of fuel"),
        ("routes", 0, "minutes", 1, "said to take 1.0 minutes"),
        ("routes", 0, "length_km", PLAN.routes.length_km[0] * 1.005, "km on the ground"),
        ("routes", 0, "turn_km", 0, "spraying, turning and ferrying add up to"),
        ("routes", 0, "airfield_id", "far", "Route 1 starts 1,811 m from its airfield, far"),
        ("routes", 0, "airfield_id", "far", "unit 1 of plane is at far, and no move takes it there"),
        ("routes", 0, "airfield_id", "gone", "airfield_id 'gone', which is not in the airfields layer"),
        ("routes", 0, "aircraft_id", "jet", "aircraft_id 'jet', which is not in the fleet layer"),
        ("routes", 2, "unit", 2, "Unit 2 of heli is used, but the fleet has 1"),
        ("routes", 1, "sortie", 1, "not numbered from 1 to 2"),
        ("routes", 1, "route_id", 1, "has the route_id '1' twice"),
        ("routes", 1, "load_l", "much", "Row 2 of the routes layer has much as its load_l"),
        ("routes", 1, "geometry", None, "Row 2 of the routes layer does not hold a valid LineString"),
        ("fleet", 0, "turn_radius_m", 110, "turns on a radius of 100 m, but plane needs 110 m"),
        ("fleet", 1, "turn_radius_m", 1, "which heli cannot fly"),
        ("fleet", 1, "fuel_l", 35, "a reserve of 30.0 L, but the tank of heli holds 35.0 L"),
        ("fleet", 0, "max_sorties", 1, "Unit 1 of plane has 2 sorties, but may fly 1"),
        ("fleet", 0, "max_hours", 0.4, "but may work 0.4"),
        ("fleet", 0, "airfields", "far homestead", "flies from home, but plane may use only far homestead"),
        ("fleet", 0, "speed_kmh", 0, "must be a number above 0"),
        ("passes", 0, "swath_m", 25, "has a swath of 25 m, but its aircraft sprays 20 m"),
        ("passes", 0, "geometry", shapely.LineString([(1000, 11), (2000, 11)]), "lies off that route"),
        ("passes", 0, "geometry", shapely.LineString([(1000, 10), (1200, 30), (2000, 10)]), "not straight"),
        ("passes", 1, "seq", 1, "Pass 1 of route 1 repeats a number"),
        ("passes", 0, "block_id", 2, "in block 2, which another route flies"),
        ("passes", 0, "parcel_id", "005", "sprays parcel 005, whose status is untreated"),
        ("passes", 0, "parcel_id", "999", "parcel_id '999', which is not in the parcels layer"),
        (
            "parcels",
            2,
            "product",
            "urea",
            "carries the product '', but sprays parcel 003, which takes 'urea'",
        ),
        ("parcels", 4, "status", "treated", "Parcel 005 has the status treated, but only 0.0%"),
        (
            "parcels",
            0,
            "status",
            "partial",
            "Parcel 001 has the status partial, but the plan does not say why",
        ),
        ("parcels", 0, "status", "partial", "its status should be treated, not partial"),
        ("parcels", 0, "status", "done", "status 'done', which is none of"),
        ("parcels", 4, "coverage", 0.5, "said to be 50.0% covered, but its swaths cover 0.0%"),
        ("parcels", 0, "coverage", 0.96, "said to be 96.0% covered, but its swaths cover 100.0%"),
        ("parcels", 0, "demand_l", 380, "said to need 380.0 L, but 20.00 ha at 20 L/ha need 400.0 L"),
        ("parcels", 0, "demand_l", 420, "said to need 420.0 L"),
        ("parcels", 0, "area_ha", 21, "said to have 21.00 ha, but its outline has 20.00 ha"),
        ("airfields", 0, "active", False, "Airfield home is used, but not marked as active"),
        ("airfields", 1, "active", True, "Airfield far is marked as active, but not used"),
        ("airfields", 0, "activation_cost", 90, "gives 100 as activation_cost, but the layers give 90"),
        ("ferries", 0, "length_km", 9, "its ferries add up to"),
        ("ferries", 0, "length_km", 9, "A ferry of route 1 is said to be 9.000 km long, but its line is 1.0"),
        ("fleet", 0, "ferry_speed_kmh", 0, "has 0 as its ferry_speed_kmh, which must be a number above 0"),
        ("parcel_rules", 0, "parcel_id", "999", "parcel_rules layer names the parcel_id '999'"),
        ("impossible_flights", 0, "to_id", "999", "impossible_flights layer names the to_id '999'"),
    ],
)
def test_an_edit_is_named(layer, row, column, value, fault):
    assert fault in faults(edited(PLAN, layer, row, column, value))


@pytest.mark.parametrize("key", [key for key, v in PLAN.summary.items() if isinstance(v, int | float)][2:])
def test_every_total_is_checked(key):
    summary = PLAN.summary | {key: PLAN.summary[key] * 1.05 + 1}
    assert ("fuel_cost" if key == "fuel_price" else f"as {key},") in faults(replace(PLAN, summary=summary))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"lower_bound": PLAN.cost + 5}, "above the plan's cost"),
        ({"airfields": ["far"]}, "lists the airfields ['far'], but the routes use ['home']"),
        ({"products": {"": PLAN.summary["products"][""] | {"sorties": 2}}}, "gives 2 as sorties"),
        ({"cost": "cheap"}, "cost is 'cheap', which is not a number"),
    ],
)
def test_a_wrong_summary_is_named(change, fault):
    assert fault in faults(replace(PLAN, summary=PLAN.summary | change))


def test_a_missing_pass_is_found_even_if_the_rest_are_renumbered():
    passes = PLAN.passes.drop(index=3)
    assert "Pass 4 of route 1 is missing" in faults(replace(PLAN, passes=passes))
    passes["seq"] = passes.groupby("route_id").cumcount() + 1
    found = faults(replace(PLAN, passes=passes))
    assert "spray for 10.000 km, but its passes add up to 9.000 km" in found
    assert "Parcel 001 has the status treated, but only 90.0% of it is covered" in found


def test_times_follow_from_the_flights():
    plan = small_plan(start="2025-05-01T06:00+02:00")
    assert check_plan(plan) == []
    assert "landing times do not show" in faults(edited(plan, "routes", 0, "landing", "2025-05-01T04:01Z"))
    assert "soon as its landing, which must be a date" in faults(edited(plan, "routes", 0, "landing", "soon"))
    plan.routes.loc[1, ["takeoff", "landing"]] -= pd.Timedelta(minutes=1)
    assert check_plan(plan) == ["Route 2 takes off before unit 1 of plane has landed and been turned round."]


def test_a_route_with_no_passes():
    assert "Route 3 has no passes" in faults(replace(PLAN, passes=PLAN.passes.query("route_id != 3")))


def test_a_swath_may_touch_a_zone_but_not_enter_it():
    assert check_plan(with_zone("no_spray", shapely.box(1200, -50, 1300, 0))) == []
    assert "Pass 1 of route 1 sprays a no-spray zone" in faults(
        with_zone("no_spray", shapely.box(1200, -50, 1300, 0.3))
    )
    assert "sprays a no-fly zone" in faults(with_zone("no_fly", shapely.Point(1500, 3).buffer(0.1)))


def test_a_route_may_cross_a_no_spray_zone_but_not_a_no_fly_zone():
    across = shapely.box(500, -900, 600, -100)
    assert check_plan(with_zone("no_spray", across)) == []
    assert check_plan(with_zone("no_fly", across)) == ["Route 3 crosses into a no-fly zone."]
    assert "Route 3 crosses" in faults(with_zone("no_fly", shapely.box(500, -900, 500.5, -100)))


def test_the_seam_between_two_no_fly_zones_is_no_way_through():
    halves = shapely.box(1400, 5, 1500, 10), shapely.box(1400, 10, 1500, 15)
    assert "Route 1 crosses into a no-fly zone" in faults(with_zone("no_fly", *halves))


def test_lengths_are_measured_on_the_ground():
    layers = {name: getattr(PLAN, name).to_crs(3857) for name in LAYERS}
    assert "km on the ground" not in faults(replace(PLAN, **layers))
    stretched = replace(PLAN, **layers)
    stretched.routes["length_km"] = stretched.routes.length / 1000
    assert "km on the ground" in faults(stretched)


def test_layers_must_share_a_metric_crs():
    assert "not in the CRS of the parcels" in faults(replace(PLAN, passes=PLAN.passes.to_crs(3857)))
    assert "not in a projected CRS in metres" in faults(replace(PLAN, parcels=PLAN.parcels.to_crs(4326)))


def test_shared_ground_counts_for_both_parcels_whatever_the_product():
    def with_inner_parcel(shape):
        row = PLAN.parcels.iloc[[0]].assign(parcel_id="007", product="urea", area_ha=1, demand_l=0)
        parcels = pd.concat([PLAN.parcels, row.set_geometry([shape], crs=row.crs)], ignore_index=True)
        return replace(PLAN, parcels=parcels, summary=PLAN.summary | {"parcels": 7, "treated": 5})

    inside = shapely.box(1100, 50, 1200, 150)
    assert check_plan(with_inner_parcel(inside)) == []
    assert "007 has the status treated, but only 50.0%" in faults(
        with_inner_parcel(affinity.translate(inside, 0, 100))
    )


def test_another_products_swath_does_not_treat_a_parcel():
    assert "003 has the status treated, but only 0.0%" in faults(
        edited(PLAN, "parcels", 2, "product", "urea")
    )


def test_many_faults_of_one_kind_are_counted():
    found = check_plan(edited(PLAN, "passes", slice(None), "swath_m", 21))
    assert sum("has a swath of" in fault for fault in found) == 10
    assert "... and 18 more of that kind." in found


JUNK = [
    None,
    "",
    "x",
    "{0}",
    -1,
    0,
    0.5,
    1e14,
    1e300,
    math.inf,
    math.nan,
    b"\0",
    "1700-01-01T00:00Z",
    "2200-01-01",
]
SHAPES = [
    None,
    shapely.Point(0, 0),
    shapely.Point(),
    shapely.LineString(),
    shapely.LineString([(0, 0), (0, 0)]),
    shapely.LineString([(0, 0), (0, 1e-9)]),
    shapely.LineString([(0, 0), (9e8, 9e8)]),
    shapely.LineString([(0, 0, 5), (10, 0, 5)]),
    shapely.LineString([(0, 0), (math.inf, 0)]),
    shapely.Polygon([(0, 0), (9, 9), (9, 0), (0, 9)]),
    shapely.box(-9e8, -9e8, 9e8, 9e8),
    shapely.box(0, 0, 1e-9, 1e-9),
    shapely.GeometryCollection([shapely.Point(0, 0)]),
]
FULL = replace(
    labelled(
        with_move(clock_plan(takeoffs_min=(10, 40, 41), daylight=True), "2027-06-01T06:00+02:00"),
        max_wind_kmh=15,
        rainfast_h=1,
        buffer_m=20,
        downwind_buffer_m=100,
    ),
    airfields=PLAN.airfields.assign(bays=1),
    parcel_rules=PLAN.parcel_rules.assign(units='["plane #1"]', earliest="2027-06-01T00:00Z", latest=None),
    impossible_flights=PLAN.impossible_flights,
    weather=forecast(),
)


def test_a_plan_with_every_feature_has_no_fault():
    assert check_plan(FULL) == []


@given(st.data())
def test_no_edit_gives_a_traceback(data):
    layer = data.draw(st.sampled_from((*LAYERS, *TABLES, "moves", "labels", "weather")))
    frame = getattr(FULL, layer)
    column = data.draw(st.sampled_from(list(frame.columns)))
    action = data.draw(st.sampled_from(["cell", "cell", "shape", "column", "rows", "summary", "setting"]))
    if action == "column":
        plan = replace(FULL, **{layer: frame.drop(columns=column)})
    elif action == "rows":
        plan = replace(FULL, **{layer: frame.iloc[:0]})
    elif action == "summary":
        change = {
            data.draw(st.sampled_from(list(FULL.summary))): data.draw(st.sampled_from([*JUNK, [1], {1: 2}]))
        }
        plan = replace(FULL, summary=FULL.summary | change)
    elif action == "setting":
        key = data.draw(st.sampled_from(["start", "time_zone", "daily_hours", "deadline", "separation"]))
        settings = FULL.summary["settings"] | {key: data.draw(st.sampled_from(JUNK))}
        plan = replace(FULL, summary=FULL.summary | {"settings": settings})
    elif "geometry" in frame and (action == "shape" or column == "geometry"):
        plan = edited(FULL, layer, 0, "geometry", data.draw(st.sampled_from(SHAPES)))
    else:
        plan = edited(FULL, layer, 0, column, data.draw(st.sampled_from(JUNK)))
    assert all(isinstance(fault, str) for fault in check_plan(plan))
