"""Whatever G is like, and however little effort is spent, the sorties keep every limit."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.progress import Progress
from otala_geo.settings import SolverSettings
from otala_geo.solvers.search import search
from tests.support.graphs import faults, scattered, with_near_arcs_only, with_ways_scaled

aircraft = st.fixed_dictionaries(
    {
        "units": st.sampled_from([3, 1, 0, 30]),
        "hopper_l": st.sampled_from([100, 35, math.inf]),
        "range_km": st.sampled_from([math.inf, 12, 30]),
        "cost_per_km": st.sampled_from([1, 1.4, 0]),
        "cost_per_sortie": st.sampled_from([0, 5]),
        "takeoff_h": st.sampled_from([0, 0.07]),
        "max_sorties": st.sampled_from([math.inf, 1, 2, 5]),
        "max_hours": st.sampled_from([math.inf, 0.3, 1]),
        "may_use": st.lists(st.sampled_from([True, True, False]), min_size=3, max_size=3),
    }
)


@st.composite
def graphs(draw):
    seed, blocks = draw(st.integers(0, 999)), draw(st.integers(1, 40))
    graph = scattered(
        blocks,
        3,
        draw(st.lists(aircraft, min_size=1, max_size=3)),
        loads=(0, 40),
        activation=draw(st.sampled_from([10, 0])),
        ways=draw(st.integers(1, 3)),
        radius_km=draw(st.sampled_from([0.3, 0.0])),
        seed=seed,
    )
    graph, rng = with_ways_scaled(graph, draw(st.sampled_from([1, 0.2]))), np.random.default_rng(seed)
    graph = replace(
        graph, arcs=graph.arcs._replace(product=rng.integers(draw(st.integers(1, 2)), size=blocks))
    )
    if draw(st.booleans()):
        graph = with_near_arcs_only(graph, 5, seed)
        for km in (graph.out_km, graph.home_km):
            km[rng.random(km.shape) < 0.2] = math.inf
    return graph


@given(graphs(), st.sampled_from([3000, 1, 20_000]), st.integers(1, 2))
def test_no_limit_is_broken(graph, iterations, threads):
    assert (
        faults(graph, search(graph, SolverSettings(iterations=iterations, threads=threads), Progress())) == []
    )


@pytest.mark.parametrize(
    ("fleet", "enough"),
    [
        ({"units": 2}, True),
        ({"units": 215, "max_sorties": 1}, True),
        ({"units": 31, "max_sorties": 7}, True),
        ({"units": 9, "max_hours": 19}, True),
        ({"units": 5, "max_hours": 8, "max_sorties": 30}, False),
    ],
)
def test_subproblems_searched_at_once_share_the_fleet(fleet, enough):
    graph = scattered(900, 5, [fleet], activation=20)
    solution = search(graph, SolverSettings(iterations=15_000, threads=3), Progress())
    assert faults(graph, solution) == []
    assert (solution.untreated == ()) == enough


def test_subproblems_improve_on_the_first_solution():
    graph = with_near_arcs_only(scattered(700, 3, ways=2, loads=(2, 12), radius_km=0.2), 8)
    first, later = (search(graph, SolverSettings(iterations=n, threads=2), Progress()) for n in (1, 20_000))
    assert faults(graph, later) == []
    assert later.cost < 0.9 * first.cost
