"""The quick lower bound, against brute force and on cases that can be worked out on paper."""

import math
from itertools import combinations, permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from otala_geo.graph.campaign import Endurance
from otala_geo.graph.instance import parse_instance
from otala_geo.solvers.bound import airfields, lower_bound
from tests.support.campaigns import campaign_on
from tests.support.exhaustive import best_outcome, random_instance
from tests.support.graphs import graph_at, scattered, with_ways_scaled

SEEDS = st.integers(0, 10**6)


@settings(max_examples=150)
@given(SEEDS, st.booleans())
def test_it_never_exceeds_the_optimum_of_an_instance(seed, one_sortie):
    instance = random_instance(seed, parcels=4, one_sortie=one_sortie)
    graph, (litres, cost) = parse_instance(instance), best_outcome(instance)
    assert litres or lower_bound(graph) <= cost + 1e-9
    litres, cost = best_outcome(instance | {"parcels": instance["parcels"][:2]})
    assert litres or lower_bound(graph, np.arange(4) < 2) <= cost + 1e-9


@settings(max_examples=60)
@given(SEEDS, st.integers(1, 5), st.booleans())
def test_it_never_exceeds_the_best_choice_of_airfields(seed, most_open, few_kept):
    rng = np.random.default_rng(seed)
    cost, activation = rng.uniform(0, 10, (5, 12)), rng.choice([0, 3, 30], 5).astype(float)
    cost[1:][rng.random((4, 12)) < 0.2] = np.inf
    choices = [list(own) for size in range(1, most_open + 1) for own in combinations(range(5), size)]
    best = min(cost[own].min(axis=0).sum() + activation[own].sum() for own in choices)
    with pytest.MonkeyPatch.context() as patch:
        if few_kept:
            patch.setattr(airfields, "_MOST_PAIRS", 0)
            patch.setattr(airfields, "_FEWEST_KEPT", 2)
        bound = airfields.location_bound(cost, activation, most_open)[0]
    assert cost.min(axis=0).sum() <= bound <= best + 1e-9
    assert few_kept or most_open < 5 or bound >= 0.9 * best


def best_on_batteries(graph, endurance):
    """For one type that may fly from every airfield, by listing every sortie."""
    ways, battery, rates = graph.ways, endurance.batteries[0], graph.fleet.rates[0]
    blocks, cheapest = range(len(graph.block_ids)), {}
    orders = [order for size in blocks for order in permutations(blocks, size + 1)]
    for order, home in product(orders, graph.airfield_xy):
        fills = graph.load_l[0, list(order)] / graph.fleet.hopper_l[0]
        for flown in product(*(range(*ways.first[0, block : block + 2]) for block in order)):
            km, laden, at = 0.0, 0.0, home
            for way, fill in zip(flown, fills, strict=True):
                km += math.dist(at, ways.entry[way, :2])
                laden += fill * (battery["takeoff_km"] / 2 + km + endurance.spray_centre_km[way])
                km, at = km + ways.length_km[way], ways.exit[way, :2]
            km += math.dist(at, home)
            if fills.sum() <= 1 and km + battery["laden_share"] * laden <= battery["range_km"]:
                cost = km * rates["cost_per_km"] + rates["cost_per_sortie"]
                cost += laden * battery["laden_share"] * battery["cost_per_km"]
                cheapest[frozenset(order)] = min(cheapest.get(frozenset(order), math.inf), cost)
    best = {frozenset(): 0.0}
    for own, cost in cheapest.items():
        for done, so_far in list(best.items()):
            if not done & own:
                best[done | own] = min(best.get(done | own, math.inf), so_far + cost)
    return best.get(frozenset(blocks), math.inf)


def free_moves(graph):
    moves = campaign_on(graph, moving=(0,)).moves
    return moves._replace(rates=np.zeros_like(moves.rates))


def with_batteries(graph, range_km):
    endurance = Endurance.unlimited(graph)._replace(spray_centre_km=graph.ways.length_km / 2)
    for name, value in {"range_km": range_km, "laden_share": 0.6, "cost_per_km": 1, "takeoff_km": 1}.items():
        endurance.batteries[name] = value
    return endurance


@settings(max_examples=60)
@given(SEEDS, st.sampled_from([0.2, 1, 3]), st.floats(4, 15))
def test_it_never_exceeds_the_optimum_with_batteries_and_free_moves(seed, way_factor, range_km):
    fleet = [{"units": 1, "cost_per_sortie": 4.0}]
    graph = with_ways_scaled(scattered(3, 2, fleet, loads=(5, 70), ways=2, seed=seed), way_factor)
    endurance = with_batteries(graph, range_km)
    assert lower_bound(graph, None, endurance, moves=free_moves(graph)) <= best_on_batteries(graph, endurance)


def test_a_battery_that_lasts_for_one_block_charges_each_its_whole_trip():
    graph = graph_at([(5, 0), (5, 0)], 10, [(0, 0)])
    laden_km = 0.1 * (0.5 + 5)
    endurance = with_batteries(graph, 10 + 0.6 * laden_km)
    assert lower_bound(graph, None, endurance) == pytest.approx(2 * (10 + 0.6 * laden_km), rel=1e-4)
    assert lower_bound(graph) == pytest.approx(2)


def test_each_block_pays_its_share_of_its_round_trip_and_of_the_take_off():
    graph = graph_at([(10, 0), (0, 4)], [50, 25], [(0, 0)], [{"cost_per_sortie": 8.0}], activation=7)
    assert lower_bound(graph) == pytest.approx(7 + (20 + 8) / 2 + (8 + 8) / 4)


@pytest.mark.parametrize(
    ("activation", "units", "moving", "cost"),
    [(5, 2, False, 14), (50, 2, False, 90), (5, 1, False, 45), (5, 1, True, 14)],
)
def test_a_second_airfield_counts_only_where_it_pays_and_has_a_unit(activation, units, moving, cost):
    graph = graph_at([(1, 0), (19, 0)], 100, [(0, 0), (20, 0)], [{"units": units}], activation=activation)
    assert lower_bound(graph, moves=free_moves(graph) if moving else None) == pytest.approx(cost, rel=1e-3)


@pytest.mark.parametrize("limit", [{"max_sorties": 1.0}, {"max_hours": 0.3}])
def test_a_cheap_type_is_charged_for_no_more_than_it_can_fly(limit):
    graph = graph_at([(10, 0)] * 3, 100, [(0, 0)], [{"units": 1} | limit, {"cost_per_km": 2.0}])
    assert lower_bound(graph) == pytest.approx(20 + 2 * 40)


def test_a_block_that_is_out_of_reach_makes_it_infinite():
    graph = graph_at([(1, 0), (30, 0)], 100, [(0, 0)], [{"range_km": 50.0}])
    assert (lower_bound(graph), lower_bound(graph, np.array([True, False]))) == (math.inf, pytest.approx(2))


def test_an_airfield_at_which_no_unit_begins_costs_a_move():
    graph = graph_at([(1, 0), (19, 0)], 100, [(0, 0), (20, 0)], [{"units": 1}], activation=5)
    moves = campaign_on(graph, moving=(0,), move_cost=3).moves
    assert lower_bound(graph, moves=moves) == pytest.approx(14 + 20 + 3, rel=1e-3)
