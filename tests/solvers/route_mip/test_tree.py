"""Branch and price, started from nothing, against the model over every sortie."""

import math
from dataclasses import replace

import numpy as np
import pytest

from otala_geo.graph.instance import parse_instance
from otala_geo.solvers.bound import lower_bound
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.route_mip.branch_and_price import tree
from otala_geo.solvers.route_mip.pricing import subgraph
from otala_geo.solvers.route_mip.pricing.enumeration import ListingLimit
from otala_geo.solvers.route_mip.pricing.pricer import Pricer
from otala_geo.solvers.route_mip.set_partitioning import choose_cheapest
from otala_geo.solvers.routing import routing_of
from tests.support.exhaustive import random_instance


@pytest.fixture(autouse=True)
def few_steps(monkeypatch):
    """Coarse weights are quick, and let many overweight routes into the relaxation."""
    monkeypatch.setattr(subgraph, "_STEPS", (120, 120))
    monkeypatch.setattr(subgraph, "_COARSE_STEPS", 25)


def turning_graph(seed, parcels):
    """A random instance whose aircraft have a turn radius, so that arcs are asymmetric curves."""
    graph = parse_instance(random_instance(seed, parcels))
    headings = np.random.default_rng(seed).uniform(0, 2 * math.pi, (2, len(graph.ways.block)))
    graph.ways.entry[:, 2], graph.ways.exit[:, 2] = headings
    return replace(graph, arcs=graph.arcs._replace(turn_radius_km=np.full(len(graph.aircraft_ids), 0.5)))


def pricer_and_optimum(graph):
    pricer = Pricer(graph, subgraph.subgraphs_of(graph, Budget()), threads=1)
    columns = pricer.list_all(ListingLimit(100_000, 100_000), Budget())
    required = np.flatnonzero(pricer.servable).tolist()
    return pricer, choose_cheapest(graph, columns, required, math.inf, Budget()).bound


@pytest.mark.parametrize("seed", range(24))
def test_the_tree_finds_and_proves_the_optimum(seed, monkeypatch):
    if seed % 2 == 0:
        monkeypatch.setattr(
            tree, "_LISTED", ListingLimit(0, 0)
        )  # so that it has to branch down to the leaves
    graph = turning_graph(seed, parcels=9 if seed % 2 else 7)
    pricer, optimum = pricer_and_optimum(graph)
    search = tree.Tree(graph, pricer, routing_of(graph, "mip", ()), [])
    assert search.explore(Budget()) == pytest.approx(optimum, rel=2e-6)
    if optimum < math.inf:
        assert search.best.cost == pytest.approx(optimum, rel=2e-6)


@pytest.mark.parametrize("seed", range(24, 40))
def test_no_bound_exceeds_the_optimum_when_the_work_runs_out(seed):
    graph = turning_graph(seed, parcels=9)
    pricer, optimum = pricer_and_optimum(graph)
    for work_s in (0.01, 0.04, 0.1):
        bound = tree.Tree(graph, pricer, routing_of(graph, "mip", ()), []).explore(Budget(work_s=work_s))
        assert bound <= optimum * (1 + 1e-9)
    assert not pricer.servable.all() or lower_bound(graph) <= optimum


@pytest.mark.parametrize("seed", range(30))
def test_pricing_misses_no_sortie_under_any_prices(seed):
    graph = turning_graph(seed, parcels=10)
    pricer = Pricer(graph, subgraph.subgraphs_of(graph, Budget()), threads=1)
    features, rng = pricer.features, np.random.default_rng(seed)
    prices = np.zeros(features.count)
    prices[features.visits] = rng.uniform(0, 45, features.visits.shape)
    prices[features.hours] = -rng.uniform(0, 10, features.hours.shape)
    everything = pricer.list_all(ListingLimit(200_000, 200_000), Budget())
    reduced = np.array([column.cost for column in everything]) - features.of_columns(everything) @ prices

    columns, least_sum = pricer.exactly(prices, Budget())
    found = np.array([column.cost for column in columns]) - features.of_columns(columns) @ prices
    assert least_sum - 1e-9 <= found.min(initial=0) <= reduced.min(initial=0) + 1e-9

    def sets(some):
        return {(column.aircraft_type, column.airfield, frozenset(column.blocks)) for column in some}

    listed = pricer.list_cheap(prices, 5.0, ListingLimit(200_000, 200_000), Budget())
    assert sets(listed) == sets(column for column, cost in zip(everything, reduced, strict=True) if cost < 5)
