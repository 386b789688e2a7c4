import math

import pytest
from shapely import box

from otala_geo.graph.arcs import arc_km
from tests.support.fields import DRONE
from tests.support.steps import Steps

TWO = [box(1000, -4, 1500, 4), box(2500, -4, 3000, 4)]  # one pass each, in line with the origin


def test_ways_are_equivalent_lengths_and_ferries_real_ones():
    block_graph = Steps(TWO, [DRONE | {"ferry_speed_kmh": 60}], [(0, 0)]).block_graph()
    assert [way.length_m for way in block_graph.ways] == pytest.approx([500] * 4)
    assert block_graph.graph.ways.length_km == pytest.approx([0.75] * 4)
    assert sorted(block_graph.graph.out_km[0]) == pytest.approx([1, 1.5, 2.5, 3])
    assert block_graph.graph.load_l[0] == pytest.approx([4, 4])


def test_a_type_may_use_an_airfield_if_it_is_allowed_there_and_the_runway_is_not_too_short():
    fleet = [DRONE | {"runway_m": 500}, DRONE | {"id": "listed", "airfields": ("a0",)}]
    graph = Steps(TWO, fleet, [(0, 0), (0, 50), (0, 99)], runways_m=[499, 500, math.nan]).block_graph().graph
    assert graph.fleet.may_use.tolist() == [[False, True, True], [True, False, False]]


def test_an_impossible_flight_has_no_arc_in_that_direction():
    graph = Steps(TWO, [DRONE], no_flights=[("p0", "p1")]).block_graph().graph
    assert math.isinf(arc_km(graph.ways, graph.arcs, 0, 2))
    assert math.isfinite(arc_km(graph.ways, graph.arcs, 2, 0))
