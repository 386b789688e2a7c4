from dataclasses import replace

import numpy as np
import pytest
import shapely

from otala_geo.check import check_plan
from otala_geo.check.measures import along_route
from tests.support.plans import edited, small_plan

PLAN = small_plan()


def test_a_pass_drawn_backwards():
    plan = edited(PLAN, "passes", 1, "geometry", PLAN.passes.geometry[1].reverse())
    assert check_plan(plan) == ["Pass 2 of route 1 is drawn against the direction flown."]


def test_two_passes_that_have_swapped_numbers():
    plan = edited(PLAN, "passes", [2, 3], "seq", [4, 3])
    assert check_plan(plan) == ["Pass 4 of route 1 is flown before a pass with a lower number."]


def test_a_route_drawn_backwards():
    faults = check_plan(edited(PLAN, "routes", 2, "geometry", PLAN.routes.geometry[2].reverse()))
    assert faults == [f"Pass {seq} of route 3 is drawn against the direction flown." for seq in range(1, 7)]


def test_a_route_that_leaves_a_pass_between_its_ends_and_its_middle():
    points = list(PLAN.routes.geometry[2].coords)
    points[2:2] = [(1200, -695), (1250, -680), (1300, -695)]
    faults = check_plan(edited(PLAN, "routes", 2, "geometry", shapely.LineString(points)))
    assert "Pass 1 of route 3 lies off that route." in faults


def test_the_order_of_rows_and_extra_vertices_do_not_matter(monkeypatch):
    monkeypatch.setattr(along_route, "_ROUTES_AT_ONCE", 2)
    routes = PLAN.routes.set_geometry(PLAN.routes.segmentize(50))
    assert check_plan(replace(PLAN, routes=routes[::-1], passes=PLAN.passes[::-1])) == []


@pytest.mark.parametrize("laps", [1, 2])
def test_a_line_that_is_flown_twice_may_be_sprayed_on_either_lap(laps):
    home, *lap, _ = PLAN.routes.geometry[2].coords
    plan = edited(PLAN, "routes", 2, "geometry", shapely.LineString([home, *lap * laps, home]))
    plan = edited(plan, "passes", plan.passes["route_id"] == 3, "seq", np.roll(range(1, 7), 2))
    assert any("is flown before" in fault for fault in check_plan(plan)) == (laps == 1)
