"""Passes that a pilot would choose."""

import numpy as np
import pytest
import shapely
from shapely import affinity, box

from tests.support.fields import DRONE, layer, pass_bearings_deg, planned, wet_share


def test_many_touching_cells_are_flown_as_their_field():
    cells = [box(x, y, x + 100, y + 50) for x in range(0, 1600, 100) for y in range(0, 400, 50)]
    flown_km = [planned(shapes).summary["flown_km"] for shapes in (cells, [box(0, 0, 1600, 400)])]
    assert flown_km[0] == pytest.approx(flown_km[1], rel=0.02)


@pytest.mark.parametrize("turned_deg", [7, 23, 61])
def test_a_rectangle_is_flown_along_an_edge(turned_deg):
    field = affinity.rotate(box(0, 0, 170, 43), turned_deg)
    plan = planned([field], [DRONE | {"swath_m": 1.5}])
    off_deg = (pass_bearings_deg(plan) + turned_deg + 45) % 90 - 45
    assert np.abs(off_deg).max() < 0.05
    assert wet_share(plan, field) > 0.99


def test_a_curved_strip_is_flown_lengthwise():
    arc = 400 * np.exp(1j * np.linspace(0, np.pi / 2, 40))
    strip = shapely.LineString(np.column_stack([arc.real, arc.imag])).buffer(12, cap_style="flat")
    plan = planned([strip], [DRONE | {"turn_s": 6}])
    assert plan.passes.length.mean() > 3 * 24
    assert wet_share(plan, strip) > 0.95


def test_a_headland_treats_the_ground_that_turning_beside_a_no_fly_zone_leaves():
    field, village = box(0, 0, 900, 500), box(900, -3000, 1200, 3000) | box(-3000, 500, 3000, 800)
    helicopter = DRONE | {"turn_radius_m": 60, "hopper_l": 1000, "fuel_l": 300}
    plan = planned([field], [helicopter], airfields=[(-500, -500)], no_fly=layer([village]), no_fly_buffer=0)
    assert plan.blocks["area_ha"].max() < 0.95 * 45 < plan.blocks["area_ha"].sum()
    assert plan.complete
    assert plan.summary["twice_ha"] < 0.01 * plan.summary["treated_ha"]
