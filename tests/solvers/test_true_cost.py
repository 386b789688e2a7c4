"""With take-off times, and ways that count more or less than their span, against trying everything.

The answers come from the instance file that G is written to, so they also test that the file has G's costs.
"""

import json
import math
from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest

from otala_geo.graph.instance import parse_instance
from otala_geo.graph.instance_writer import write_instance
from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.bound import lower_bound
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.paper.arc_mip import arc_mip
from otala_geo.solvers.paper.savings import savings
from otala_geo.solvers.route_mip import route_mip
from otala_geo.solvers.route_mip.branch_and_price.tree import Tree
from otala_geo.solvers.route_mip.pricing.pricer import Pricer
from otala_geo.solvers.route_mip.pricing.subgraph import subgraphs_of
from otala_geo.solvers.routing import routing_of
from otala_geo.solvers.search import search
from tests.support.exhaustive import best_outcome
from tests.support.graphs import faults, graph_at, scattered, with_ways_scaled

SEEDS = range(12)
ONE_THREAD = SolverSettings(iterations=15_000, threads=1)


@cache
def case(seed, max_sorties=math.inf):
    """G, the file's copy of it, and the least untreated litres and cost."""
    rng = np.random.default_rng(seed)
    fleet = []
    for _ in range(2):
        takeoff_h, max_hours = rng.choice([0.05, 0.15]), rng.uniform(0.3, 0.55)
        fleet.append(
            {"units": rng.integers(1, 3), "hopper_l": rng.choice([50, 80]), "cost_per_km": rng.uniform(1, 2)}
            | {"takeoff_h": takeoff_h, "cost_per_sortie": 30 * takeoff_h, "max_hours": max_hours}
            | {"max_sorties": max_sorties, "range_km": min((max_hours - takeoff_h - 0.1) * 100, 25)}
        )
    graph = scattered(5 if max_sorties > 1 else 2, 2, fleet, ways=2, activation=3, seed=seed)
    graph = with_ways_scaled(graph, [0.1, 0.5, 2][seed % 3])
    with TemporaryDirectory() as folder:
        write_instance(graph, Path(folder) / "g.json", 1.5)
        instance = json.loads((Path(folder) / "g.json").read_text())
    return graph, parse_instance(instance), best_outcome(instance)


def outcome(graph, routing):
    assert faults(graph, routing) == []
    return round(graph.load_l[0, list(routing.untreated)].sum(), 6), routing.cost


def test_the_take_off_time_decides_some_cases():
    decided = 0
    for graph, _, (litres, cost) in map(case, SEEDS):
        rates = graph.fleet.rates.copy()
        rates["takeoff_h"] = 0
        quicker = replace(graph, fleet=graph.fleet._replace(rates=rates))
        decided += outcome(quicker, search(quicker, ONE_THREAD, Progress())) < (litres, cost - 1e-6)
    assert decided >= 4


@pytest.mark.parametrize("seed", SEEDS)
def test_the_route_mip_finds_the_optimum_of_g_and_of_its_file(seed):
    *graphs, best = case(seed)
    for graph in graphs:
        assert outcome(graph, route_mip(graph, ONE_THREAD, Budget(), Progress())) == pytest.approx(best)


@pytest.mark.parametrize("seed", SEEDS)
def test_branch_and_price_proves_it_and_the_quick_bound_is_below(seed):
    graph, _, (litres, cost) = case(seed)
    pricer = Pricer(graph, subgraphs_of(graph, Budget()), threads=1)
    bound = Tree(graph, pricer, routing_of(graph, "mip", ()), []).explore(Budget())
    assert (bound if pricer.servable.all() else math.inf) == pytest.approx(
        math.inf if litres else cost, rel=2e-6
    )
    assert litres or lower_bound(graph) <= cost


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_finds_it_and_savings_keeps_the_hours(seed):
    graph, _, (litres, cost) = case(seed)
    assert outcome(graph, search(graph, ONE_THREAD, Progress())) == pytest.approx((litres, cost))
    assert outcome(graph, savings(graph, Budget())) >= (litres, cost - 1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_papers_model_honours_them_too(seed):
    graph, _, best = case(seed, max_sorties=1)
    assert outcome(graph, arc_mip(graph, Budget(), Progress())) == pytest.approx(best)


def test_a_block_is_within_range_by_way_of_a_short_cut():
    """Block 1 is 10 km out, and the range 16. Block 0 spans those 10 km, and counts as 5."""
    graph = graph_at([(5, 0), (10, 0)], 1, [(0, 0)], [{"range_km": 16}])
    graph.ways.entry[0, 0], graph.ways.exit[0, 0], graph.ways.length_km[0] = 0, 10, 5
    graph.out_km[0, 0], graph.home_km[0, 0] = 0, 10
    for found in (search(graph, ONE_THREAD, Progress()), route_mip(graph, ONE_THREAD, Budget(), Progress())):
        assert (found.untreated, found.cost) == ((), pytest.approx(15))
