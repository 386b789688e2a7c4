"""What the search chooses, on cases whose answer can be worked out on paper."""

import math
from dataclasses import replace

import numpy as np
import pytest

from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.search import search
from tests.support.graphs import faults, graph_at, scattered

HOME = [(0, 0)]
TWO_ENDS = {"places": [(0, 1), (100, 1)], "loads": 60, "airfields": [(0, 0), (100, 0)]}
ACROSS_KM = 2 * math.hypot(100, 1)


def solved(graph, iterations=3000):
    solution = search(graph, SolverSettings(iterations=iterations, threads=1), Progress())
    assert faults(graph, solution) == []
    return solution


def test_two_blocks_share_a_sortie_if_they_fit_exactly():
    assert solved(graph_at([(3, 0), (3, 4)], 50, HOME, [{"range_km": 12}])).cost == pytest.approx(12)


@pytest.mark.parametrize("limit", [{"hopper_l": 99.9}, {"range_km": 11.9}, {"max_hours": 0.219}])
def test_each_limit_parts_them(limit):
    assert solved(graph_at([(3, 0), (3, 4)], 50, HOME, [limit])).cost == pytest.approx(6 + 10)


def test_products_do_not_mix():
    graph = graph_at([(3, 0), (3, 4)], 1, HOME)
    graph = replace(graph, arcs=graph.arcs._replace(product=np.array([0, 1])))
    assert solved(graph).cost == pytest.approx(6 + 10)


@pytest.mark.parametrize(("activation", "cost"), [(150, 300 + 4), (250, 250 + 2 + ACROSS_KM)])
def test_a_second_airfield_opens_only_if_it_pays(activation, cost):
    assert solved(graph_at(**TWO_ENDS, activation=activation)).cost == pytest.approx(cost)


@pytest.mark.parametrize("fleet", [{"units": 1}, {"may_use": [False, True]}])
def test_a_unit_has_one_base_and_one_that_it_may_use(fleet):
    assert solved(graph_at(**TWO_ENDS, fleet=[fleet])).cost == pytest.approx(2 + ACROSS_KM)


def test_scarce_types_are_based_where_they_are_needed():
    fleet = [{"units": 1}, {"units": 1, "hopper_l": 300, "cost_per_km": 2}]
    graph = graph_at([(0, 1), (100, 1), (0, -1)], [250, 50, 250], [(100, 0), (50, 0), (0, 0)], fleet)
    assert solved(graph).cost == pytest.approx(2 + 2 * 4)


def test_the_dearer_type_flies_where_it_saves_a_sortie():
    fleet = [{"cost_per_sortie": 5}, {"hopper_l": 200, "cost_per_km": 1.2, "cost_per_sortie": 5}]
    assert solved(graph_at([(10, 0), (11, 0)], 80, HOME, fleet)).cost == pytest.approx(22 * 1.2 + 5)


def test_a_short_fleet_treats_the_most_litres_whatever_they_cost():
    graph = graph_at(
        [(1, 0), (1, 1), (50, 0), (50, 1)], [60, 30, 51, 49], HOME, [{"units": 1, "max_sorties": 1}]
    )
    solution = solved(graph)
    assert (solution.status, solution.untreated) == ("partial", (0, 1))


def test_a_block_without_load_is_treated_too():
    assert (
        solved(graph_at([(1, 0), (500, 0)], [100, 0], HOME, [{"units": 1, "max_sorties": 1}])).untreated == ()
    )


def test_blocks_that_cannot_be_flown_are_left_out():
    graph = graph_at([(1, 0), (2, 0), (30, 0)], [10, 101, 10], HOME, [{"range_km": 50}])
    assert solved(graph).untreated == (1, 2)


def test_a_fleet_without_units_flies_nothing():
    assert solved(graph_at([(1, 0)], 10, HOME, [{"units": 0}])).untreated == (0,)


def test_a_block_is_reached_by_way_of_another():
    graph = graph_at([(3, 0), (3, 4)], 1, HOME)
    graph.out_km[0, 1] = math.inf
    assert [sortie.ways for sortie in solved(graph).sorties] == [(0, 1)]


def test_free_flying_and_blocks_on_one_spot_do_no_harm():
    assert solved(graph_at([(0, 0)] * 120, 0, HOME, [{"cost_per_km": 0, "cost_per_sortie": 1}])).cost == 1


def test_the_right_few_of_a_hundred_airfields_are_found():
    centres = [(10, 10), (80, 20), (40, 70)]
    places = [(x + dx, y + dy) for x, y in centres for dx, dy in [(1, 0), (0, 1), (-1, 0), (0, -1)]]
    grid = [(x, y) for x in range(0, 100, 10) for y in range(0, 100, 10)]
    assert solved(graph_at(places, 100, grid, [{"units": 5}], activation=30)).cost == pytest.approx(90 + 24)


@pytest.mark.parametrize("seed", range(3))
def test_loads_that_only_just_fit_are_all_treated(seed):
    """Each of 12 hoppers is cut into five loads, which leave 1 litre in 1,000 to spare."""
    cuts = np.sort(np.random.default_rng(seed).uniform(0, 999, (12, 4)), axis=1)
    loads = np.diff(cuts, prepend=0, append=999).ravel()
    graph = scattered(60, 2, [{"units": 12, "max_sorties": 1, "hopper_l": 1000}], seed=seed)
    assert solved(replace(graph, load_l=loads[None]), 100_000).untreated == ()
