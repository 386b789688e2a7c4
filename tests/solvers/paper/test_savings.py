"""The published heuristic on a line, where each saving is twice the nearer parcel's distance."""

from otala_geo.graph.instance import parse_instance
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.paper import savings_list
from otala_geo.solvers.paper.savings import published_savings, savings
from tests.support.exhaustive import line_instance


def flown(graph, solution):
    return [(s.unit, s.airfield, sorted(graph.ways.block[list(s.ways)].tolist())) for s in solution.sorties]


def test_the_greatest_saving_starts_a_route_which_grows_until_it_is_full():
    graph = parse_instance(line_instance((1, 30), (2, 30), (8, 30), (9, 30), (10, 30)))
    solution = published_savings(graph)
    assert (flown(graph, solution), solution.cost) == ([(1, 0, [2, 3, 4]), (2, 0, [0, 1])], 24)


def test_a_route_starts_only_from_a_pair_and_the_completion_flies_the_rest():
    graph = parse_instance(line_instance((1, 90), (9, 50), (10, 50)))
    assert published_savings(graph).untreated == (0,)
    assert flown(graph, savings(graph, Budget())) == [(1, 0, [1, 2]), (2, 0, [0])]


def test_parcels_go_to_the_nearest_airfield_whatever_it_costs_and_the_busiest_is_first():
    instance = line_instance((1, 10), (2, 10), (17, 10), (18, 10), (19, 10))
    instance["airfields"].append({"id": "B", "position": [20, 0], "activation_cost": 1000})
    graph = parse_instance(instance)
    assert flown(graph, published_savings(graph)) == [(1, 1, [2, 3, 4]), (2, 0, [0, 1])]


def test_an_aircraft_that_reloads_passes_through_the_list_again():
    graph = parse_instance(line_instance(*((x, 50) for x in range(1, 7)), count=1, max_sorties=2))
    assert flown(graph, published_savings(graph)) == [(1, 0, [4, 5]), (1, 0, [2, 3])]


def test_past_the_limit_on_pairs_only_near_blocks_are_paired(monkeypatch):
    monkeypatch.setattr(savings_list, "MOST_PAIRS", 8)
    graph = parse_instance(line_instance((1, 10), (2, 10), (9, 10), (10, 10)))
    assert flown(graph, published_savings(graph)) == [(1, 0, [2, 3]), (2, 0, [0, 1])]


def two_districts(**aircraft):
    """Six half loads near airfield A, and four near B, which is 100 km away."""
    instance = line_instance(*((x, 50) for x in (1, 2, 3, 4, 5, 6, 96, 97, 98, 99)), **aircraft)
    instance["airfields"].append({"id": "B", "position": [100, 0], "activation_cost": 0})
    return parse_instance(instance)


def test_the_first_airfield_does_not_take_every_unit_that_reloads():
    graph = two_districts(count=3, max_sorties=None)
    solution = published_savings(graph)
    assert [(unit, airfield) for unit, airfield, _ in flown(graph, solution)] == [(1, 0)] * 3 + [(2, 1)] * 2
    assert solution.cost == (12 + 8 + 4) + (8 + 4)


def test_an_airfield_gets_another_unit_when_its_first_can_fly_no_more():
    graph = two_districts(count=3, max_sorties=2)
    bases = [(unit, airfield) for unit, airfield, _ in flown(graph, published_savings(graph))]
    assert bases == [(1, 0), (1, 0), (2, 0), (3, 1), (3, 1)]


def test_as_in_the_paper_the_first_airfield_may_take_every_aircraft_that_flies_once():
    graph = two_districts(count=3)
    assert published_savings(graph).untreated == (6, 7, 8, 9)


def test_with_fewer_units_than_airfields_the_other_blocks_are_paired_from_the_open_ones():
    graph = two_districts(count=1, max_sorties=None)
    assert flown(graph, published_savings(graph))[3:] == [(1, 0, [8, 9]), (1, 0, [6, 7])]


def test_the_fleet_stays_together_if_the_second_airfield_costs_more_than_it_saves():
    graph = two_districts(count=2, max_sorties=None)
    assert {sortie.airfield for sortie in savings(graph, Budget()).sorties} == {0, 1}
    graph.activation_cost[1] = 1000
    assert {sortie.airfield for sortie in savings(graph, Budget()).sorties} == {0}
