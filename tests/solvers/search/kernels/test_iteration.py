import pytest

from otala_geo.solvers.search.effort import Effort
from otala_geo.solvers.search.kernels import edits, iteration, objective, pool
from otala_geo.solvers.search.pooling import new_pool, pooled_sorties
from tests.support.graphs import graph_at, scattered, with_ways_scaled
from tests.support.search_states import KernelCase

HOME = [(0, 0)]


def test_the_rise_in_cost_has_the_flying_and_both_penalties():
    graph = graph_at([(4, 0), (0, 3), (4, 3)], 40, HOME, [{"range_km": 13, "cost_per_km": 3}])
    case = KernelCase(graph, (0, 1), per_excess_l=0.5, per_excess_km=7)
    edits.mark_changed(case.work, 0)
    edits.insert(case.problem, case.state, 2, 0, 0, 2)
    rise = objective.cost_rise(case.problem, case.state, case.before, case.work)
    assert rise == pytest.approx(2 * 3 + 20 * 0.5 + 1 * 7)


@pytest.mark.parametrize(("max_hours", "allowed"), [(0.301, True), (0.299, False)])
def test_removing_a_short_cut_can_break_the_hours(max_hours, allowed):
    graph = graph_at([(5, 0), (10, 0)], 1, HOME, [{"max_hours": max_hours}])
    graph.ways.entry[0, 0], graph.ways.exit[0, 0], graph.ways.length_km[0] = 0, 10, 5
    graph.out_km[0, 0], graph.home_km[0, 0] = 0, 10
    case = KernelCase(graph, (0, 1))
    edits.mark_changed(case.work, 0)
    edits.remove_string(*case.args, 0, 1)
    assert (case.before.sorties[0].km, case.state.sorties[0].km) == (15, 20)
    assert objective.update_totals(case.problem, case.state, case.before, case.work) == allowed


def test_a_penalty_rises_while_its_limit_is_mostly_broken_and_falls_otherwise():
    case = KernelCase(graph_at([(1, 0)], 1, HOME), (0,), per_excess_l=1, per_excess_km=1)
    case.state.totals["overloaded"] = 1
    for _ in range(100):
        objective.adapt_penalties(case.work.penalties[0], case.state.totals[0])
    assert case.work.penalties[0].per_excess_km < 1 < case.work.penalties[0].per_excess_l


def test_the_pool_keeps_the_shortest_order_of_each_set_of_blocks():
    graph, kept = graph_at([(4, 0), (4, 3), (0, 3)], 1, HOME), new_pool(Effort(1000))
    for order in [(1, 0, 2), (0, 1, 2), (0, 2, 1), (0, 1)]:
        case = KernelCase(graph, order)
        pool.add_to_pool(kept, graph.ways.block, case.state, case.state.sorties[0])
    found = pooled_sorties([kept])
    found = found.at(found.sorties["km"].argsort())
    assert (found.sorties["km"].tolist(), found.ways.tolist()) == ([12, 14], [0, 1, 0, 1, 2])


@pytest.mark.parametrize("factor", [0.2, 2])
def test_accepted_and_undone_changes_leave_every_sum_right(factor):
    fleet = [{"takeoff_h": 0.1, "max_hours": 1.2}, {"hopper_l": 60, "cost_per_km": 0.8, "takeoff_h": 0.05}]
    graph = with_ways_scaled(scattered(9, 2, fleet, ways=2, radius_km=0.2), factor)
    search = {"temperature": 2, "mean_removed": 4, "longest_string": 3, "max_excess": 0.25, "packing": True}
    case = KernelCase(graph, constructing=True, per_excess_l=0.2, per_untreated_ml=1, **search)
    current, best, costs = case.copy(), case.copy(), set()
    for _ in range(120):
        iteration.iterate(case.problem, case.state, current, best, case.work, new_pool(Effort(0)), 1)
        case.assert_sums_are_right()
        assert case.state.stops.tolist() == current.stops.tolist()
        costs.add(round(current.totals[0].cost, 6))
    assert len(costs) > 10
