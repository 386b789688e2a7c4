from dataclasses import replace

import pandas as pd
import pytest
import shapely

from otala_geo.check import check_plan
from tests.support.plans import edited, labelled, small_plan, with_zones

PLAN = small_plan()
POND = shapely.box(1400, -100, 1500, -30)  # 30 m south of parcel 001


def faults(plan):
    return "\n".join(check_plan(plan))


@pytest.mark.parametrize(
    ("buffer_m", "zone", "sound"),
    [
        (30, {}, True),
        (31, {}, False),
        (40, {"buffer_m": 10}, True),
        (41, {"buffer_m": 10}, False),
        (50, {"source": "rate 0"}, True),
        (50, {"aircraft_kind": "drone"}, True),
        (31, {"aircraft_kind": "aeroplane"}, False),
    ],
)
def test_the_labels_buffer(buffer_m, zone, sound):
    found = faults(labelled(with_zones(PLAN, POND, **zone), buffer_m=buffer_m))
    assert not found if sound else "Pass 1 of route 1 sprays nearer to a no-spray zone" in found


def test_ground_in_the_labels_buffer_is_not_to_be_sprayed():
    beside = with_zones(PLAN, shapely.box(-2000, 0, -1500, 2000))
    assert "005 is said to need 240.0 L, but 9.00 ha" in faults(labelled(beside, buffer_m=100))


@pytest.mark.parametrize(("kind", "fault"), [("no_spray", "sprays a no-spray"), ("no_fly", "crosses into")])
def test_a_zone_may_bind_one_kind(kind, fault):
    """The aeroplane sprays this ground. The other aircraft is a drone, as it turns on the spot."""
    over = shapely.box(1200, 50, 1500, 150)
    assert check_plan(with_zones(PLAN, over, kind=kind, aircraft_kind="drone")) == []
    found = faults(with_zones(PLAN, over, kind=kind, aircraft_kind="aeroplane"))
    assert fault in found
    assert "is said to need" not in found


def test_ground_that_no_kind_may_spray_is_not_to_be_sprayed():
    halves = shapely.box(-1500, 900, -1200, 1200), shapely.box(-1300, 900, -1100, 1200)
    assert "005 is said to need 240.0 L, but 9.00 ha" in faults(
        with_zones(PLAN, *halves, aircraft_kind=["drone", "aeroplane"])
    )


def test_ground_that_another_kind_could_spray_stays_in_the_demand():
    plan = with_zones(PLAN, shapely.box(-1500, 900, -1400, 1200), aircraft_kind="aeroplane")
    assert check_plan(plan) == []
    rules = pd.DataFrame({"parcel_id": ["005"], "heading_deg": [None], "aircraft": ['["plane"]']})
    assert "is said to need" not in faults(replace(plan, parcel_rules=rules))


def test_each_parcel_gets_its_dose_of_concentrate():
    load_l = PLAN.routes["load_l"]
    mixed = replace(PLAN, routes=PLAN.routes.assign(concentrate_l=0.1 * load_l, water_l=0.9 * load_l))
    plan = labelled(mixed, concentrate_l_ha=2)
    assert check_plan(plan) == []
    assert "do not add up to" in faults(edited(plan, "routes", 0, "water_l", 300))
    assert "do not add up to" in faults(labelled(PLAN, concentrate_l_ha=2))
    assert "Route 2 gives parcel 003 1.5 L/ha of concentrate, but the label's dose is 2." in faults(
        edited(plan, "parcels", 2, "rate_l_ha", 15)
    )


def test_each_product_has_a_label():
    assert "not in the products table" in faults(edited(labelled(PLAN), "labels", 0, "product", "urea"))
