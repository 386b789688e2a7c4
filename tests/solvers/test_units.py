import math
from collections import Counter, defaultdict

from hypothesis import given
from hypothesis import strategies as st

from otala_geo.solvers.routing import Sortie, routing_of
from otala_geo.solvers.units import assign_units, pack_units
from tests.support.graphs import faults, graph_at


def flights(hours, airfields=None, bearings=None, **fleet):
    """One sortie of each length, and a graph in which an hour is a kilometre out and back."""
    places = [
        (h * math.sin(b), h * math.cos(b)) for h, b in zip(hours, bearings or [0] * len(hours), strict=True)
    ]
    graph = graph_at(places, 1, [(0, 0), (0, 0)], [{"hours_per_km": 0.5, "turnaround_h": 0} | fleet])
    return graph, [
        Sortie(0, 1, airfield, (way,)) for way, airfield in enumerate(airfields or [0] * len(hours))
    ]


def shifts(sorties):
    flown = defaultdict(set)
    for sortie in sorties:
        flown[sortie.unit].add(sortie.ways[0])
    return sorted(map(sorted, flown.values()))


def test_equal_sorties_are_dealt_out_equally():
    assert sorted(map(len, shifts(assign_units(*flights([1] * 7, units=3))))) == [2, 2, 3]


def test_hours_count_for_more_than_numbers():
    assert shifts(assign_units(*flights([3, 1, 1, 1], units=2))) == [[0], [1, 2, 3]]


def test_each_unit_gets_a_sector_even_across_north_or_south():
    bearings = [3.0, 0.1, -3.0, -0.1, 3.1, 0.0]
    assert shifts(assign_units(*flights([1] * 6, bearings=bearings, units=2))) == [[0, 2, 4], [1, 3, 5]]


def test_spare_units_go_to_the_busier_base():
    assigned = assign_units(*flights([1] * 8, airfields=[0] * 2 + [1] * 6, units=4))
    assert Counter(airfield for airfield, _ in {(s.airfield, s.unit) for s in assigned}) == {0: 1, 1: 3}


def test_packing_leaves_the_spare_units_idle():
    assert pack_units(*flights([1] * 3, airfields=[1, 0, 1], units=4)) == [2, 1, 2]


def test_a_packing_that_the_longest_first_rule_misses_is_found():
    assert shifts(assign_units(*flights([3, 3, 2, 2, 2], units=2, max_hours=6))) == [[0, 1], [2, 3, 4]]


def test_what_cannot_be_packed_is_refused():
    assert assign_units(*flights([1, 1], airfields=[0, 1], units=1)) is None
    assert assign_units(*flights([1, 1, 1], units=1, max_sorties=2)) is None
    assert assign_units(*flights([2, 2, 2], units=2, max_hours=3)) is None
    assert assign_units(*flights([4], units=2, max_hours=3)) is None


def test_no_sorties_need_no_units():
    assert assign_units(flights([1])[0], []) == []


@given(
    st.lists(st.lists(st.floats(0.1, 3), min_size=1, max_size=6), min_size=1, max_size=8), st.integers(0, 3)
)
def test_a_valid_assignment_stays_valid_however_tight(given_shifts, spare):
    units = [unit for unit, shift in enumerate(given_shifts, start=1) for _ in shift]
    graph, sorties = flights(
        [hours for shift in given_shifts for hours in shift],
        airfields=[unit % 2 for unit in units],
        units=len(given_shifts) + spare,
        max_hours=max(map(sum, given_shifts)),
        max_sorties=max(map(len, given_shifts)),
    )
    named = [
        Sortie(0, unit, sortie.airfield, sortie.ways) for unit, sortie in zip(units, sorties, strict=True)
    ]
    solution = routing_of(graph, "search", assign_units(graph, named))
    assert (solution.untreated, faults(graph, solution)) == ((), [])
    assert len(shifts(solution.sorties)) == min(len(given_shifts) + spare, len(sorties))
