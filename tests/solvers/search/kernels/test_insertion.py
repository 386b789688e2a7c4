"""The airfield is at (0, 0), a kilometre costs 1 and takes 0.01 h, and a hopper holds 100 litres."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.solvers.routing import Sortie, sortie_km
from otala_geo.solvers.search.kernels.operators import insertion
from otala_geo.solvers.search.kernels.records import NONE
from tests.support.graphs import graph_at, scattered, with_ways_scaled
from tests.support.search_states import KernelCase

HOME = [(0, 0)]
# The sortie flies blocks 0 and 1, in 12 km. Block 2 between them makes it a rectangle of 14 km.
CORNERS = [(4, 0), (0, 3), (4, 3)]


def best(case, block, max_cost=math.inf, discount=0.0):
    case.work.parameters["constructing"] = True  # so that no position is skipped
    return insertion.best_insertion(*case.args, block, max_cost, discount, everywhere=True)


def rectangle(loads=10, fleet=None, **settings):
    return KernelCase(graph_at(CORNERS, loads, HOME, [fleet or {}]), (0, 1), **settings)


def test_a_block_goes_where_it_is_the_least_detour():
    assert best(rectangle(fleet={"cost_per_km": 3}), 2) == pytest.approx((6, 6, 0, 0, 2))


@pytest.mark.parametrize(("max_cost", "sortie"), [(2.01, 0), (1.99, NONE)])
def test_it_must_cost_less_than_the_limit(max_cost, sortie):
    assert best(rectangle(), 2, max_cost).sortie == sortie


@pytest.mark.parametrize(("load_l", "cost"), [(20, 2), (30, 2 + 10 * 0.5), (46, math.inf)])
def test_litres_over_the_hopper_are_penalised_up_to_the_most_excess(load_l, cost):
    case = rectangle([40, 40, load_l], max_excess=0.25, per_excess_l=0.5)
    assert best(case, 2).cost == pytest.approx(cost, abs=1e-6)


@pytest.mark.parametrize(("range_km", "cost"), [(14, 2), (13, 2 + 1 * 7), (12, math.inf)])
def test_so_are_kilometres_over_the_range(range_km, cost):
    case = rectangle(fleet={"range_km": range_km}, max_excess=0.1, per_excess_km=7)
    assert best(case, 2).cost == pytest.approx(cost, abs=1e-6)


@pytest.mark.parametrize(("max_hours", "sortie"), [(0.441, 0), (0.439, NONE)])
def test_hours_are_never_exceeded_and_count_the_take_off(max_hours, sortie):
    case = rectangle(fleet={"takeoff_h": 0.2, "turnaround_h": 0.1, "max_hours": max_hours}, max_excess=0.25)
    assert best(case, 2).sortie == sortie


def test_another_product_is_not_taken():
    graph = graph_at(CORNERS, 10, HOME)
    graph = replace(graph, arcs=graph.arcs._replace(product=np.array([0, 0, 1])))
    assert best(KernelCase(graph, (0, 1)), 2).sortie == NONE


@pytest.mark.parametrize(("packing", "before", "cost"), [(False, 1, 4 + 5 - 3), (True, 0, 2)])
def test_a_sortie_that_is_not_near_is_tried_at_its_ends_only(monkeypatch, packing, before, cost):
    monkeypatch.setattr(insertion, "_NEIGHBOURS", 1)
    case = KernelCase(graph_at([(4, 0), (0, 3), (4, 3)], 10, HOME), (0, 1), packing=packing)
    case.graph.out_km[0, 2] += 3  # or going first would cost less than going last
    found = best(case, 2)
    assert (found.before, found.cost) == (before, pytest.approx(cost))


@pytest.mark.parametrize(("discount", "sortie"), [(0, 0), (1, 1)])
def test_the_discount_lets_a_dearer_type_take_a_block_that_lies_on_its_path(discount, sortie):
    graph = graph_at([(0, 3), (8, 0), (4, 0)], 10, HOME, [{}, {"cost_per_km": 2}])
    graph.ways.length_km[:] = 10
    found = best(KernelCase(graph, (0,), {"ways": (4,), "unit": 1}), 2, discount=discount)
    assert (found.sortie, found.cost) == (sortie, pytest.approx([10 + 4 + 5 - 3, 2 * 10][sortie]))


def least_added_km(graph, ways, block):
    def km(*order):
        return sortie_km(graph, Sortie(0, 1, 0, order))

    options = range(*graph.ways.first[0, block : block + 2])
    return min(km(*ways[:at], way, *ways[at:]) for at in range(len(ways) + 1) for way in options) - km(*ways)


@given(st.integers(0, 999), st.sampled_from([0.1, 0.6, 1, 3]), st.sampled_from([0.0, 0.4]))
def test_no_pruning_hides_the_best_position_or_way_however_short_the_ways_count(seed, factor, radius_km):
    graph = with_ways_scaled(scattered(5, 1, ways=3, loads=(1, 9), radius_km=radius_km, seed=seed), factor)
    ways = (0, 4, 8, 9)
    least_km = least_added_km(graph, ways, 4)
    assert best(KernelCase(graph, ways), 4).cost == pytest.approx(least_km)
    if not radius_km:  # the bounds on a whole sortie or iteration are exact for straight flights only
        case = KernelCase(graph, ways)
        assert best(case, 4, least_km + 1e-6).cost == pytest.approx(least_km)
        assert case.problem.blocks[4].least_cost <= least_km
