from dataclasses import replace

import pytest

from otala_geo.check import check_plan
from tests.support.plans import FUEL_PRICE, edited, small_plan

PLAN = small_plan()
HELI = PLAN.routes.loc[2]  # at 100 km/h and 90 L/h, with no hourly cost


def test_a_plan_may_lack_the_optional_columns_or_leave_them_empty():
    added = ["kind", "ferry_speed_kmh", "takeoff_min", "runway_m"]
    assert check_plan(replace(PLAN, fleet=PLAN.fleet.drop(columns=added))) == []
    assert check_plan(replace(PLAN, fleet=PLAN.fleet.assign(**dict.fromkeys(added)))) == []


@pytest.mark.parametrize(
    ("column", "value", "more_min"),
    [("takeoff_min", 4, 4), ("ferry_speed_kmh", 200, -HELI["ferry_km"] * 0.3)],
)
def test_time_fuel_and_cost_follow_the_take_off_and_the_ferry_speed(column, value, more_min):
    plan = edited(PLAN, "fleet", 1, column, value)
    faults = "\n".join(check_plan(plan))
    assert f"minutes, but its flight takes {HELI['minutes'] + more_min:.1f}." in faults
    assert "L of fuel, but its flight" in faults and "Route 3 is said to cost" in faults

    more = {"fuel_l": more_min * 1.5, "cost": more_min * 1.5 * FUEL_PRICE}
    for key, amount in (more | {"minutes": more_min}).items():
        plan = edited(plan, "routes", 2, key, HELI[key] + amount)
    more |= {"fuel_cost": more["cost"], "flight_hours": more_min / 60}
    summary = PLAN.summary | {key: PLAN.summary[key] + amount for key, amount in more.items()}
    assert check_plan(replace(plan, summary=summary)) == []


def test_the_take_off_counts_against_the_tank_the_hours_and_the_hourly_cost():
    faults = "\n".join(check_plan(edited(PLAN, "fleet", 1, "takeoff_min", 360)))
    assert "but the tank of heli holds 150.0 L" in faults and "but may work 6." in faults
    faults = "\n".join(check_plan(edited(PLAN, "fleet", 0, "takeoff_min", 6)))
    assert f"as hourly_cost, but the layers give {PLAN.summary['hourly_cost'] + 60:.2f}" in faults


@pytest.mark.parametrize(("runway_m", "count"), [(None, 0), (500, 0), (499, 2), (0, 2)])
def test_a_runway_that_is_known_must_be_long_enough(runway_m, count):
    plan = edited(edited(PLAN, "fleet", 0, "runway_m", 500), "airfields", 0, "runway_m", runway_m)
    fault = f"flies from home, whose runway is {runway_m} m, but plane needs 500 m."
    assert check_plan(plan) == [f"Route {route} {fault}" for route in (1, 2)][:count]
