"""The published heuristic on a line, where each saving is twice the nearer parcel's distance."""

from otala_geo.graph.instance import parse_instance
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.paper import savings as module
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
    monkeypatch.setattr(module, "MOST_PAIRS", 8)
    graph = parse_instance(line_instance((1, 10), (2, 10), (9, 10), (10, 10)))
    assert flown(graph, published_savings(graph)) == [(1, 0, [2, 3]), (2, 0, [0, 1])]
