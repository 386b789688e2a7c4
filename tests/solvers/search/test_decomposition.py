import numpy as np
import pytest

from otala_geo.solvers.search.decomposition.subproblems import Part, divide, share_fleet
from otala_geo.solvers.search.sortie_set import SortieSet
from otala_geo.solvers.search.tables import tabulate
from tests.support.graphs import graph_at
from tests.support.search_states import sortie_set

EAST_AND_WEST = [(10, 0), (-10, 0), (11, 0), (-11, 0)]
NO_BLOCKS = np.zeros(0, np.int64)


def test_neighbouring_sorties_stay_together():
    graph = graph_at(EAST_AND_WEST, 60, [(0, 0)])
    parts = divide(tabulate(graph), sortie_set(graph, (0,), (1,), (2,), (3,)), 2, np.random.default_rng(0))
    assert sorted(sorted(part.flown.ways) for part in parts) == [[0, 2], [1, 3]]


def test_a_shared_unit_gives_each_part_half_its_spare_hours_and_idle_units_are_dealt_out():
    graph = graph_at(EAST_AND_WEST, 60, [(0, 0)], [{"units": 3, "max_hours": 2, "takeoff_h": 0.2}])
    parts = [Part(sortie_set(graph, (way,)), NO_BLOCKS) for way in (0, 1)]
    east, west = share_fleet(tabulate(graph), SortieSet.empty(), parts)
    assert sorted([east.unit_ids.tolist(), west.unit_ids.tolist()]) == [[0, 1], [0, 2]]
    # Each sortie takes 0.5 h, so 1 h is spare. The other part's sortie and half of that are held back.
    assert [east.units[0].hours, west.units[0].hours] == pytest.approx([1, 1])
