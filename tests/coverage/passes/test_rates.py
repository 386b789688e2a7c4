"""Neighbours of different rates, with and without a type that varies its rate in flight."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import box

import otala_geo
from otala_geo.export.content.sorties import sorties_of
from tests.support.fields import AEROPLANE, DRONE, layer, pass_ends, planned, swaths, wet_share

VARYING = AEROPLANE | {"variable_rate": "yes"}
CELLS = [box(x, y, x + 200, y + 100) for x in range(0, 1000, 200) for y in (0, 100)]
RATES = [10, 20, 30, 10, 20, 30, 10, 20, 30, 10]
STRIPS = [box(0, y, 1000, y + 15) for y in range(0, 120, 15)]


def by_rate(shapes, rates, aircraft=VARYING, **options):
    return planned(shapes, [aircraft], columns={"dose": rates}, rate=None, rate_field="dose", **options)


def twice_share(plan):
    return shapely.area(swaths(plan)).sum() / shapely.union_all(swaths(plan), grid_size=1e-3).area - 1


def noted(plan, words):
    return any(words in note for note in plan.summary["notes"])


@pytest.fixture(scope="module")
def varied():
    return by_rate(CELLS, RATES)


def test_cells_of_different_rates_are_flown_as_their_field(varied):
    whole = planned([box(0, 0, 1000, 200)], rate=19)
    assert varied.summary["flown_km"] == pytest.approx(whole.summary["flown_km"], rel=0.01)
    assert varied.summary["load_l"] == pytest.approx(2 * sum(RATES))
    assert varied.parcels["applied_rate_l_ha"].tolist() == pytest.approx(RATES)
    assert otala_geo.check_plan(varied) == []


def test_a_swath_over_two_zones_takes_their_mean_by_area():
    plan = by_rate([box(0, 0, 1000, 15), box(0, 15, 1000, 20)], [10, 30])
    assert set(plan.passes["rate_l_ha"].round(6)) == {15}
    assert plan.summary["load_l"] == pytest.approx(30)
    assert plan.parcels["applied_rate_l_ha"].tolist() == pytest.approx([15, 15])
    assert noted(plan, "too wide to keep to the rate of 2 parcels")


def test_ground_of_rate_0_stays_dry():
    shapes = [box(0, 0, 400, 200), box(400, 0, 600, 110), box(400, 110, 600, 200), box(600, 0, 1000, 200)]
    plan = by_rate(shapes, [10, 0, 20, 30])
    assert wet_share(plan, shapes[1]) < 1e-4
    assert wet_share(plan, shapes[0]) > 0.95


@pytest.mark.parametrize("aircraft", [AEROPLANE, VARYING], ids=["one rate", "varied"])
def test_strips_narrower_than_the_swath_are_dosed_once(aircraft):
    plan = by_rate(STRIPS, [10, 20] * 4, aircraft)
    assert twice_share(plan) < 0.001
    assert wet_share(plan, box(0, 0, 1000, 120)) > 0.99
    assert otala_geo.check_plan(plan) == []


@settings(max_examples=8, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(6, 70), st.sampled_from([10, 15, 40])), min_size=2, max_size=7))
def test_the_load_is_what_the_passes_put_down(strips):
    edges = np.cumsum([0, *(width for width, _ in strips)])
    shapes = [box(0, low, 900, high) for low, high in pairwise(edges)]
    plan = by_rate(shapes, [rate for _, rate in strips])
    put_down_l = shapely.area(swaths(plan)) @ plan.passes["rate_l_ha"] / 1e4
    assert plan.summary["load_l"] == pytest.approx(put_down_l, rel=0.02)
    assert twice_share(plan) < 0.001
    assert otala_geo.check_plan(plan) == []


def test_every_plan_states_its_spill_and_notes_a_sliver():
    plan = planned([box(0, 0, 500, 3)])
    assert (plan.summary["spill_ha"], plan.summary["twice_ha"]) == pytest.approx((0.85, 0), abs=1e-3)
    assert noted(plan, "much wider than 1 parcel (p0 6.7)")
    assert not noted(planned([box(0, 0, 500, 200)]), "wider")


def test_the_sheets_give_the_range_of_rates(varied, tmp_path):
    (sortie,) = sorties_of(varied)
    assert sortie.varies_rate
    assert sortie.mean_rate_l_ha(sortie.blocks[0].block_id) == pytest.approx(19)
    otala_geo.export_plan(varied, tmp_path / "loads.csv", "csv")
    assert "10 to 30" in (tmp_path / "loads.csv").read_text(encoding="utf-8")


def test_the_checker_finds_a_rate_that_no_ground_asks_for(varied):
    passes = varied.passes.assign(rate_l_ha=varied.passes["rate_l_ha"].replace(10, 5))
    assert any(
        "ground under it asks for" in fault for fault in otala_geo.check_plan(replace(varied, passes=passes))
    )


def test_the_checker_finds_a_rate_changed_by_a_type_that_cannot():
    plan = by_rate([box(0, 0, 1000, 30), box(0, 30, 1000, 60)], [10, 30])
    faults = otala_geo.check_plan(replace(plan, fleet=plan.fleet.assign(variable_rate=False)))
    assert any("has no variable_rate" in fault for fault in faults)


COMB = box(0, 0, 600, 16) - shapely.union_all([box(x, -1, x + 4, 17) for x in range(50, 600, 50)])


def test_the_spray_is_not_switched_faster_than_the_fleet_allows():
    options = {"columns": {"heading": [90]}, "heading_field": "heading"}
    quick = planned([COMB], [DRONE], **options)
    slow = planned([COMB], [DRONE | {"min_stretch_m": 10}], **options)
    assert (quick.passes.length.sum(), slow.passes.length.sum()) == pytest.approx((2 * 556, 2 * 600))
    assert otala_geo.check_plan(slow) == []
    faults = otala_geo.check_plan(replace(quick, fleet=quick.fleet.assign(min_stretch_m=10.0)))
    assert any("follows a gap of only 4.0 m" in fault for fault in faults)


def test_a_short_gap_over_a_zone_is_widened_and_not_closed():
    pond = box(300, -5, 304, 25)
    zones = {"no_spray": layer([pond]), "no_spray_buffer": 0}
    plan = planned([box(0, 0, 600, 16)], [DRONE | {"min_stretch_m": 10}], **zones)
    assert wet_share(plan, pond) == 0
    x_m = np.sort(pass_ends(plan)[:2, :, 0].ravel())
    assert x_m[2] - x_m[1] >= 10 - 0.01
    assert otala_geo.check_plan(plan) == []
