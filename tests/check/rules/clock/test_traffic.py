from dataclasses import replace

import pandas as pd
import pytest

from otala_geo.check import check_plan
from tests.support.plans import clock_plan, edited, labelled, small_plan


def faults(plan):
    return "\n".join(check_plan(plan))


def test_take_offs_are_a_minute_apart():
    assert check_plan(clock_plan(takeoffs_min=(0, 40, 1))) == []
    assert check_plan(clock_plan(takeoffs_min=(0, 40, 0.9))) == [
        "Route 3 takes off from home only 54 s after another take-off. They must be a minute apart."
    ]


def test_the_rules_of_the_clock_do_not_bind_release_1():
    plan = small_plan(start="2025-05-01T06:00+02:00")
    assert plan.routes["takeoff"][0] == plan.routes["takeoff"][2]
    assert check_plan(plan) == []


@pytest.mark.parametrize(("separation", "apart"), [(0, True), (550, True), (600, False)])
def test_separation_counts_turns_but_not_ferries(separation, apart):
    """The passes are 655 m apart, the turns about 565 m, and the ferries meet at the airfield."""
    found = faults(clock_plan(takeoffs_min=(0, 40, 1), separation=separation))
    assert not found if apart else found.startswith("Routes 1 and 3 are in the air together")


def test_separation_binds_only_while_both_are_in_the_air():
    assert check_plan(clock_plan(separation=5000)) == []


def test_separation_is_twice_the_larger_turn_radius():
    plan = clock_plan(takeoffs_min=(0, 40, 1))
    assert "in the air together" not in faults(edited(plan, "fleet", 1, "turn_radius_m", 275))
    assert "come within 600 m of each other" in faults(edited(plan, "fleet", 1, "turn_radius_m", 300))


def two_aeroplanes(second_mins, bays=1):
    """Each flies routes 1 and 2: first at the start, then so many minutes after it."""
    one, other = (
        clock_plan(takeoffs_min=(first, second, 70), separation=0) for first, second in enumerate(second_mins)
    )
    copies = other.routes[:2].assign(route_id=[4, 5], unit=2)
    routes = pd.concat([one.routes, copies], ignore_index=True)
    return replace(one, routes=routes, airfields=one.airfields.assign(bays=bays))


@pytest.mark.parametrize(
    ("second_mins", "bays", "fits"),
    [((40, 49), 1, False), ((40, 50), 1, True), ((40, 41), 2, True), ((1440, 1441), 1, True)],
)
def test_turnarounds_share_the_bays_except_overnight(second_mins, bays, fits):
    fault = "Route 5 follows a turnaround at home that makes 2 at once, but there are bays for 1."
    assert (fault not in check_plan(two_aeroplanes(second_mins, bays))) == fits


def test_a_change_of_product_waits_for_the_rinse_of_the_first():
    plan = labelled(clock_plan(), rinse_min=30)
    assert check_plan(plan) == []
    fault = "Route 2 takes off before unit 1 of plane has been rinsed of its last product."
    assert fault in check_plan(edited(plan, "routes", 1, "product", "urea"))
    assert fault not in check_plan(edited(plan, "routes", 0, "product", "urea"))
