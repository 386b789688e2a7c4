"""Solutions written out by hand, in the forms that the search works on."""

import numpy as np
import pytest

from otala_geo.solvers.routing import Sortie, sortie_km
from otala_geo.solvers.search.decomposition.kernel_data import from_state, new_workspace, to_kernel_data
from otala_geo.solvers.search.decomposition.subproblems import whole_problem
from otala_geo.solvers.search.kernels.records import NONE, State
from otala_geo.solvers.search.sortie_set import HEADER, SortieSet
from otala_geo.solvers.search.tables import new_flights, tabulate


def sortie_set(graph, *sorties):
    """Each sortie is a tuple of ways, flown by unit 0 from airfield 0, or a dict that says otherwise."""
    rows, ways = [], []
    for sortie in sorties:
        given = {"airfield": 0, "unit": 0} | (sortie if isinstance(sortie, dict) else {"ways": sortie})
        aircraft_type = graph.ways.aircraft_type[given["ways"][0]]
        km = sortie_km(graph, Sortie(aircraft_type, 1, given["airfield"], given["ways"]))
        rows.append((aircraft_type, given["airfield"], given["unit"], len(given["ways"]), km))
        ways += given["ways"]
    return SortieSet(np.array(rows, HEADER), np.array(ways, np.int64))


class KernelCase:
    """The kernels' data for G and some sorties. List the blocks in the order flown, and the untreated last:
    the kernels then number them as G does.
    """

    def __init__(self, graph, *sorties, basing=None, seed=0, **settings):
        self.graph, self.tables = graph, tabulate(graph)
        self._subproblem = whole_problem(self.tables, sortie_set(graph, *sorties))
        basing = graph.fleet.may_use if basing is None else np.array(basing)
        self.problem, self.state = to_kernel_data(
            self.tables, new_flights(self.tables), self._subproblem, basing
        )
        self.before = self.copy()
        self.work = new_workspace(self.problem, int(np.random.default_rng(seed).integers(2**63)))
        for name, value in settings.items():
            (self.work.penalties if name.startswith("per_") else self.work.parameters)[name] = value
        self.args = self.problem, self.state, self.work

    def copy(self):
        return State(*(table.copy() for table in self.state))

    @property
    def removed(self):
        return self.work.removed[: self.work.counts[0].removed].tolist()

    @property
    def orders(self):
        """The blocks of each sortie, as flown."""
        flown = from_state(self._subproblem, self.state)
        return [self.graph.ways.block[ways].tolist() for ways in np.split(flown.ways, flown.starts)[1:]]

    def assert_sums_are_right(self):
        """Every length, load and hour that the kernels keep up to date equals one worked out afresh."""
        graph, state, hours = self.graph, self.state, np.zeros(len(self.state.units))
        flown = from_state(self._subproblem, state)
        records = state.sorties[state.sorties["stop_count"] > 0]
        for record, ways in zip(records, np.split(flown.ways, flown.starts)[1:], strict=True):
            km = sortie_km(graph, Sortie(record.aircraft_type, 1, record.airfield, tuple(ways)))
            rates = graph.fleet.rates[record.aircraft_type]
            hours[record.unit] += km * rates["hours_per_km"] + rates["takeoff_h"] + rates["turnaround_h"]
            assert (graph.ways.aircraft_type[ways] == record.aircraft_type).all()
            assert record.km == pytest.approx(km)
            assert record.load_l == pytest.approx(
                graph.load_l[record.aircraft_type, graph.ways.block[ways]].sum()
            )
            assert state.units[record.unit].airfield == record.airfield
        assert state.units["hours"] == pytest.approx(hours)
        untreated = state.stops["sortie"] == NONE
        assert state.totals[0].untreated_ml == self.problem.blocks["demand_ml"][untreated].sum()
