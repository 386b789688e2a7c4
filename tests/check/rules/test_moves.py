from dataclasses import replace

import pandas as pd
import pytest
import shapely

from otala_geo.check import check_plan
from tests.support.plans import clock_plan, edited, small_plan, summarised, with_move, with_zones

PLAN = with_move(small_plan())


def faults(plan):
    return "\n".join(check_plan(plan))


def test_a_move_may_come_before_the_first_sortie():
    assert check_plan(PLAN) == []


@pytest.mark.parametrize(
    ("layer", "column", "value", "fault"),
    [
        ("moves", "before_sortie", 2, "before its sortie 2 starts from far, but the unit is at home"),
        ("moves", "before_sortie", 3, "leads to no sortie"),
        ("moves", "to_id", "far", "goes to far, but that sortie flies from home"),
        ("moves", "from_id", "home", "starts 1,811 m from its airfield, home"),
        ("moves", "minutes", 1, "is said to take 1.0 minutes, but it takes 5.5"),
        ("moves", "fuel_l", 1, "is said to take 1.00 L of fuel, but its flight takes 1.63 L"),
        ("moves", "cost", 1, "is said to cost 1.00, but it costs 70.16"),
        ("moves", "length_km", 1, "is said to be 1.000 km long, but its line is 1.811 km"),
        ("moves", "geometry", shapely.LineString([(-1800, -200), (0, -900), (0, 0)]), "1 has a corner of"),
        ("fleet", "moves_by", None, "plane has no moves_by, so it keeps one base"),
        ("fleet", "moves_by", "road", "is by air, but plane moves by road"),
        ("fleet", "fuel_l", 1.5, "sortie 1 needs 1.6 L of fuel"),
    ],
)
def test_an_edit_is_named(layer, column, value, fault):
    assert fault in faults(edited(PLAN, layer, 0, column, value))


def test_a_move_is_listed_once():
    assert "is listed twice" in faults(replace(PLAN, moves=pd.concat([PLAN.moves] * 2)))


def test_a_move_keeps_out_of_no_fly_zones():
    assert check_plan(with_zones(PLAN, shapely.box(-1300, -300, -1200, 0), kind="no_fly")) == [
        "The move of plane #1 before its sortie 1 crosses into a no-fly zone."
    ]


def test_moves_count_in_the_cost_and_the_hours():
    assert "as cost, but" in faults(summarised(PLAN, cost=small_plan().cost))
    assert "gives 0 as move_cost, but the layers give 70.16" in faults(summarised(PLAN, move_cost=0))
    without_h = (PLAN.routes["minutes"][:2].sum() + 20) / 60
    assert "but may work" in faults(edited(PLAN, "fleet", 0, "max_hours", without_h + 5 / 60))
    assert check_plan(edited(PLAN, "fleet", 0, "max_hours", without_h + 6 / 60)) == []


@pytest.mark.parametrize(
    ("start", "helicopter_min", "fault"),
    [
        ("06:00", 70, ""),
        ("06:05", 70, "Route 1 takes off before unit 1 of plane has ended its move."),
        ("05:59", 70, "The move of plane #1 before its sortie 1 lasts from 2027-06-01 05:59"),
        ("06:00", 0.5, ""),  # from another airfield
    ],
)
def test_a_move_on_the_clock(start, helicopter_min, fault):
    found = faults(with_move(clock_plan(takeoffs_min=(10, 40, helicopter_min)), f"2027-06-01T{start}+02:00"))
    assert fault in found if fault else not found


def test_a_move_by_air_is_a_take_off():
    plan = with_move(clock_plan(takeoffs_min=(10, 40, 0)), "2027-06-01T06:00:30+02:00")
    assert "takes off from home only 30 s after" in faults(edited(plan, "moves", 0, "from_id", "home"))


def test_a_move_waits_for_the_turnaround():
    plan = with_move(clock_plan(), "2027-06-01T06:15+02:00")
    found = faults(edited(plan, "moves", 0, "before_sortie", 2))
    assert "sortie 2 starts before unit 1 of plane has landed and been turned round" in found
