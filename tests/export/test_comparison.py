"""Two plans side by side."""

import dataclasses
import json
import re

import pytest

from otala_geo import compare_plans, write_plan
from tests.support.exported import with_summary
from tests.support.plans import clock_plan, plan_without_routes, small_plan, with_move
from tests.support.projects import otala


def compared(tmp_path, a, b, *options):
    return otala("compare", write_plan(a, tmp_path / "a.gpkg"), write_plan(b, tmp_path / "b.gpkg"), *options)


def row(output, label):
    return re.split(r"  +", next(line for line in output.splitlines() if line.startswith(label + "  ")))[1:]


def test_a_plan_differs_from_itself_in_nothing(tmp_path):
    found = compare_plans(small_plan(), write_plan(small_plan(), tmp_path / "a.gpkg"))
    assert found.figures["change"].abs().max() < 1e-9 and found.shared_ha == pytest.approx(50)
    assert not found.differences and found.parcels.empty and not found.warnings


def test_figures_options_and_the_fleet_stand_side_by_side(tmp_path):
    a, b = clock_plan(), with_move(clock_plan(takeoffs_min=(0, 40, 130), join_gap=321), "2027-06-01T03:00Z")
    b = dataclasses.replace(b, fleet=b.fleet.assign(hopper_l=[700, 300]))
    output = compared(tmp_path, a, b, "--units", "us").output
    more = b.cost - a.cost
    assert row(output, "Cost") == [
        f"{a.cost:,.2f}",
        f"{b.cost:,.2f}",
        f"+{more:.2f}",
        f"+{more / a.cost:.1%}",
    ]
    assert row(output, "Finish")[2] == "+1 h 00 min" and row(output, "Sprayed") == ["124 ac", "124 ac"]
    assert row(output, "--join-gap")[1] == "321" and row(output, "plane: hopper_l") == ["600", "700"]
    assert "Warning" not in output and "heli: hopper_l" not in output


def test_a_plan_that_does_less_is_not_just_shown_as_cheaper(tmp_path):
    a = with_summary(small_plan(), settings={"currency": "EUR"})
    b = with_summary(plan_without_routes(), settings={"currency": "USD"}, fuel_price=9)
    output = compared(tmp_path, a, b).output
    assert "4 parcels treated in A and untreated in B: 001, 002, 003, 004" in output
    assert all(words in output for words in ("not spray the same ground", "EUR and in USD", "price of fuel"))
    found = json.loads(compared(tmp_path, a, b, "--json").output)
    assert found["figures"]["sorties"] == {"a": 3, "b": 0, "change": -3} and len(found["warnings"]) == 3
    assert found["figures"]["cost_per_ha"]["b"] is None


def test_the_same_ground_is_found_in_another_crs():
    plan = small_plan()
    assert not compare_plans(plan, dataclasses.replace(plan, blocks=plan.blocks.to_crs(32634))).warnings


def test_a_file_that_is_no_plan_is_named(tmp_path):
    (tmp_path / "b.gpkg").write_text("no plan")
    result = otala("compare", write_plan(small_plan(), tmp_path / "a.gpkg"), tmp_path / "b.gpkg")
    assert result.exit_code == 2 and "b.gpkg" in result.output
