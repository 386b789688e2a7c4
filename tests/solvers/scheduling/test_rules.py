"""Each rule of the clock, on a case that can be worked out on paper.

Aircraft fly 100 km/h and turn round in 6 min.
"""

from dataclasses import replace

import numpy as np
import pytest

from otala_geo.solvers.solution import Move, Obstacle
from tests.support.campaigns import DAY, HOUR, campaign_on, figures, scheduled
from tests.support.graphs import graph_at

HOME = [(0, 0)]
ONE = ({"units": 1},)
# Full loads, each 25 km from home, so that each sortie takes half an hour.
AROUND = [(25, 0), (0, 25), (-25, 0), (0, -25)]


def takeoffs(solution):
    return sorted(sortie.takeoff_s for _, sortie in solution.sorties())


def blocks_in_order(graph, solution):
    return [int(graph.ways.block[way]) for _, sortie in solution.sorties() for way in sortie.ways]


def test_a_sortie_that_would_land_after_hours_waits_for_the_morning():
    graph = graph_at(AROUND[:3], 100, HOME, ONE)
    assert takeoffs(scheduled(graph, campaign_on(graph, hours=1.5))) == [0, 2160, DAY]


def test_at_equal_cost_all_units_fly_and_take_off_a_minute_apart():
    graph = graph_at(AROUND, 100, HOME, ({"units": 4},))
    solution = scheduled(graph, campaign_on(graph))
    assert takeoffs(solution) == [0, 60, 120, 180]
    assert solution.finish_bound_s == 1800


def test_neighbouring_blocks_are_not_flown_together():
    graph = graph_at([(25, 0), (25, 1.2)], 100, HOME)
    assert takeoffs(scheduled(graph, campaign_on(graph, separation_km=0.1))) == [0, 60]
    assert takeoffs(scheduled(graph, campaign_on(graph, separation_km=0.3)))[1] >= 1800


def test_one_bay_turns_one_aircraft_round_at_a_time():
    graph = graph_at(AROUND, 100, HOME)
    assert takeoffs(scheduled(graph, campaign_on(graph))) == [0, 60, 2160, 2220]
    assert takeoffs(scheduled(graph, campaign_on(graph, bays=1))) == [0, 60, 2160, 2520]


def test_a_take_off_is_timed_to_reach_the_block_as_its_window_opens():
    graph = graph_at(AROUND[:1], 100, HOME)
    campaign = campaign_on(graph, windows={0: [(2 * DAY + HOUR, 3 * DAY)]})
    assert takeoffs(scheduled(graph, campaign)) == [2 * DAY + HOUR - 900]


def test_blocks_whose_windows_differ_do_not_share_a_load():
    graph = graph_at([(25, 0), (25, 1)], 40, HOME)
    assert len(scheduled(graph, campaign_on(graph)).sorties()) == 1
    assert (
        len(scheduled(graph, campaign_on(graph, windows={0: [(0, DAY)], 1: [(DAY, 2 * DAY)]})).sorties()) == 2
    )


def test_a_parcel_is_not_begun_on_a_day_that_cannot_finish_it():
    graph = graph_at(AROUND, 100, HOME, ONE)
    campaign = campaign_on(graph, hours=1.7, parcels=[(0, 1), (2, 3)])
    assert takeoffs(scheduled(graph, campaign)) == [0, 2160, DAY, DAY + 2160]


def test_a_deadline_brings_in_a_dearer_type():
    graph = graph_at(AROUND[:2], 100, HOME, ({"units": 1}, {"units": 1, "cost_per_km": 2.0}))
    relaxed, pressed = campaign_on(graph), campaign_on(graph, deadline_s=HOUR)
    assert figures(graph, relaxed, scheduled(graph, relaxed))[:2] == (100, 3960)
    assert figures(graph, pressed, scheduled(graph, pressed))[:2] == (150, 1860)


def test_the_earliest_finish_is_bought_at_the_least_cost():
    fleet = ({"units": 1}, {"units": 1, "cost_per_km": 2.0}, {"units": 1, "cost_per_km": 3.0})
    graph = graph_at(AROUND[:2], 100, HOME, fleet)
    campaign = campaign_on(graph, earliest_finish=True)
    assert figures(graph, campaign, scheduled(graph, campaign))[:2] == (150, 1860)


def test_what_does_not_fit_is_left_out_in_whole_parcels_with_a_cure():
    graph = graph_at(AROUND, 100, HOME, ONE)
    campaign = campaign_on(graph, deadline_s=6120, parcels=[(0, 1), (2, 3)], windows={2: [(0, 5 * HOUR)]})
    solution = scheduled(graph, campaign)
    assert solution.obstacles == {0: Obstacle.DEADLINE, 1: Obstacle.DEADLINE}
    assert (solution.shortfall.finish_s, solution.shortfall.more_units) == (8280, 1)


def test_a_window_outside_the_flying_hours_is_named():
    graph = graph_at(AROUND[:2], 100, HOME)
    solution = scheduled(graph, campaign_on(graph, windows={0: [(9 * HOUR, 20 * HOUR)]}))
    assert (solution.untreated, solution.obstacles) == ((0,), {0: Obstacle.NO_HOURS})


def test_a_pinned_block_is_flown_by_its_unit():
    graph = graph_at(AROUND[:2], 100, HOME, ({"units": 3},))
    solution = scheduled(graph, campaign_on(graph, pins={0: 2, 1: 2}))
    assert [duty.unit for duty in solution.duties] == [3]


@pytest.mark.parametrize(("move_cost", "moves"), [(0, 1), (1000, 0)])
def test_a_unit_moves_where_that_pays(move_cost, moves):
    places = [(0, 1), (0, 2), (0, 3), (40, 1), (40, 2), (40, 3)]
    graph = graph_at(places, 100, [(0, 0), (40, 0)], ONE)
    solution = scheduled(graph, campaign_on(graph, moving=[0], move_cost=move_cost))
    assert sum(isinstance(step, Move) for _, step in solution.steps()) == moves
    assert not solution.untreated


def test_a_unit_starts_from_where_it_stands():
    graph = graph_at([(40, 1), (40, 2)], 100, [(0, 0), (40, 0)], ONE)
    assert {s.airfield for _, s in scheduled(graph, campaign_on(graph, starts={0: 0})).sorties()} == {0}
    first, *_ = scheduled(graph, campaign_on(graph, starts={0: 0}, moving=[0])).duties[0].steps
    assert first == Move(0, 1, 0, 1440)


def test_a_unit_changes_product_once_and_rinses_then():
    graph = graph_at(AROUND, 100, HOME, ONE)
    graph = replace(graph, arcs=graph.arcs._replace(product=np.array([0, 1, 0, 1])))
    assert np.diff(takeoffs(scheduled(graph, campaign_on(graph, rinse_s=600)))).tolist() == [2160, 2760, 2160]


@pytest.mark.parametrize("upwind_x", [1.0, -1.0])
def test_a_unit_works_upwind(upwind_x):
    graph = graph_at([(x, 10) for x in (3, 1, 4, 0, 2)], 100, HOME, ONE)
    solution = scheduled(graph, campaign_on(graph, upwind=(upwind_x, 0.0)))
    assert blocks_in_order(graph, solution) == [3, 1, 4, 0, 2][:: int(upwind_x)]


@pytest.mark.parametrize("solver", ["auto", "savings", "mip", "arc-mip"])
def test_every_solver_is_scheduled(solver):
    graph = graph_at(AROUND, 100, HOME, ({"units": 4, "max_sorties": 1},))
    solution = scheduled(graph, campaign_on(graph), solver=solver)
    assert takeoffs(solution) == [0, 60, 120, 180]
    assert solution.status == ("feasible" if solver == "savings" else "optimal")
