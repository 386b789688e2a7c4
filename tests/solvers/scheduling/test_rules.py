"""Each rule of the clock, on a case that can be worked out on paper.

Aircraft fly 100 km/h and turn round in 6 min.
"""

from dataclasses import replace

import numpy as np
import pytest

from otala_geo.graph.campaign import Endurance, PlannedSortie
from otala_geo.performance.battery import BATTERY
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
    assert solution.status == "optimal"


def with_battery(graph, range_km, count=0, charge_h_per_km=0.0, radius_km=np.inf):
    """A full hopper doubles the power."""
    batteries = np.array([(range_km, 1.0, 0.0, 0.0, charge_h_per_km, count)], BATTERY)
    return campaign_on(
        graph, endurance=Endurance(batteries, np.zeros(len(graph.ways.block)), np.array([radius_km]))
    )


def test_the_load_aboard_counts_against_the_battery():
    graph = graph_at([(25, 0), (25, 1)], 50, HOME, ONE)
    # Alone, each takes 50 km and half of 25 laden. Together they take 51, and 25.5 laden.
    assert [len(scheduled(graph, with_battery(graph, km)).sorties()) for km in (62, 63, 77)] == [0, 2, 1]


def test_a_unit_waits_for_its_next_battery():
    graph = graph_at(AROUND, 100, HOME, ONE)
    # Each sortie drains 75 km, which takes an hour to put back.
    assert takeoffs(scheduled(graph, with_battery(graph, 80, 2, 1 / 75))) == [0, 2160, 5400, 9000]
    assert takeoffs(scheduled(graph, with_battery(graph, 80, 4, 1 / 75))) == [0, 2160, 4320, 6480]


def test_no_block_in_the_middle_of_a_sortie_is_beyond_the_control_radius():
    graph = graph_at([(9, -1), (11, 0), (9, 1)], 30, HOME, ONE)
    graph.out_km[:, 1] = graph.home_km[:, 1] = np.inf
    assert scheduled(graph, with_battery(graph, np.inf, radius_km=10)).untreated == (1,)


def test_a_truck_tours_its_stops_in_order():
    stops = [(10 * x, 0) for x in (3, 0, 5, 1, 4, 2)]
    graph = graph_at([(x, 1) for x, _ in stops] * 2, 100, stops, ({"units": 2, "range_km": 5.0},))
    moves = [
        step for _, step in scheduled(graph, campaign_on(graph, moving=[0])).steps() if isinstance(step, Move)
    ]
    assert [abs(stops[move.from_airfield][0] - stops[move.to_airfield][0]) for move in moves] == [10] * 4


def test_work_is_not_put_off_to_escape_the_forecast():
    graph = graph_at([(25, 0), (25, 1)], 40, HOME)
    windows = {0: [(0, HOUR), (DAY, 9 * DAY)], 1: [(2 * HOUR, 3 * HOUR), (DAY, 9 * DAY)]}
    for surcharge, days in ((0.1, [1]), (3.0, [0])):
        campaign = campaign_on(graph, windows=windows, forecast_end_s=DAY, provisional_surcharge=surcharge)
        assert sorted({duty.day for duty in scheduled(graph, campaign).duties}) == days


def test_a_half_sprayed_parcel_is_finished_first():
    graph = graph_at(AROUND, 100, HOME, ONE)
    for block in range(4):
        assert (
            blocks_in_order(graph, scheduled(graph, campaign_on(graph, hours=0.5, begun=(block,))))[0]
            == block
        )


@pytest.mark.parametrize(("dearer", "aircraft_type"), [(1.05, 1), (1.5, 0)])
def test_a_units_next_day_is_kept_unless_a_change_pays_clearly(dearer, aircraft_type):
    graph = graph_at(AROUND[:1], 100, HOME, ({"units": 1}, {"units": 1, "cost_per_km": dearer}))
    campaign = campaign_on(graph, previous=(PlannedSortie(1, 0, 0, (1,)),))
    assert scheduled(graph, campaign).duties[0].aircraft_type == aircraft_type
