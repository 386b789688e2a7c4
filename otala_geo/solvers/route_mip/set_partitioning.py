"""The route model in whole numbers, over given columns: set partitioning with airfields, bases and units."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import pulp

from otala_geo.graph.model import Graph
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.highs import solve_mip
from otala_geo.solvers.lexicographic import treat_most
from otala_geo.solvers.limits import ROUNDING, demand_l
from otala_geo.solvers.route_mip.columns import Column
from otala_geo.solvers.route_mip.features import Decision
from otala_geo.solvers.routing import Routing, routing_of
from otala_geo.solvers.units import assign_units

_MOST_VARIABLES = 60_000  # in the model with rows for each unit; a larger one is not tried
# Presolve would remove the counts of sorties, which are there to be branched on.
_OPTIONS = {"presolve": "off"}


class Chosen(NamedTuple):
    solutions: list[Routing]  # the best found, if any
    bound: float  # on solutions made of these columns; at most the cost to beat


class _Group(NamedTuple):
    """Units of one type that pool their sorties and hours at a base. Unit 0 stands for all of the type."""

    aircraft_type: int
    unit: int
    size: int


def choose_cheapest(
    graph: Graph,
    columns: Sequence[Column],
    required: Collection[int],
    to_beat: float,
    budget: Budget,
    decisions: Iterable[Decision] = (),
) -> Chosen:
    """The cheapest way to treat the required blocks, if it costs less than `to_beat`."""
    if not required or set(required) - {block for column in columns for block in column.blocks}:
        return Chosen([], to_beat)
    bound = -math.inf
    for groups in _groupings(graph, columns, budget):
        model = _Model(graph, columns, groups)
        model.treat(required)
        model.follow(decisions)
        result = solve_mip(model.problem, budget, objective_bound=to_beat, **_OPTIONS)
        bound = max(bound, min(result.bound, to_beat))
        if not result.found or bound == to_beat:
            break
        if solution := model.solution():
            return Chosen([solution], bound)
    return Chosen([], bound)


def choose_most(graph: Graph, columns: Sequence[Column], budget: Budget) -> list[Routing]:
    """Solutions that leave out the least, the best of them at the least cost."""
    found: list[Routing] = []
    for groups in _groupings(graph, columns, budget):
        model = _Model(graph, columns, groups)
        aims = treat_most(model.problem, model.treat_or_leave(), demand_l(graph), budget, **_OPTIONS)
        solutions = [model.solution() for aim in aims if aim.found]
        found += filter(None, solutions)
        if not solutions or solutions[-1]:
            break
    return found


def _groupings(graph: Graph, columns: Sequence[Column], budget: Budget) -> Iterable[list[_Group]]:
    """Pooled hours relax `max_hours`. If their sorties cannot be shared out, each unit gets its own rows."""
    pooled = [
        _Group(aircraft_type, 0, int(min(count, len(graph.block_ids))))
        for aircraft_type, count in enumerate(graph.fleet.units)
    ]
    if budget.left_s:
        yield pooled
    apart = []
    for group in pooled:
        limited = math.isfinite(graph.fleet.max_hours[group.aircraft_type])
        apart += (
            [_Group(group.aircraft_type, unit + 1, 1) for unit in range(group.size)] if limited else [group]
        )
    if budget.left_s and len(columns) * len(apart) / len(pooled) <= _MOST_VARIABLES:
        yield apart


class _Model:
    def __init__(self, graph: Graph, columns: Sequence[Column], groups: list[_Group]) -> None:
        self._graph = graph
        self.problem = problem = pulp.LpProblem("sorties", pulp.LpMinimize)
        self._opened = {
            airfield: problem.add_variable(f"opened_{airfield}", cat=pulp.LpBinary)
            for airfield in sorted({column.airfield for column in columns})
        }
        self._flown = [
            (column, group, problem.add_variable(f"flown_{index}_{group.unit}", cat=pulp.LpBinary))
            for index, column in enumerate(columns)
            for group in groups
            if group.aircraft_type == column.aircraft_type
        ]
        costs = [(opened, graph.activation_cost[airfield]) for airfield, opened in self._opened.items()]
        problem += pulp.LpAffineExpression(costs + [(flown, column.cost) for column, _, flown in self._flown])

        self._treating: dict[int, list[pulp.LpVariable]] = defaultdict(list)
        from_airfield = defaultdict(list)
        for column, _, flown in self._flown:
            for block in column.blocks:
                self._treating[block].append(flown)
                from_airfield[column.airfield, block].append(flown)
        for (airfield, _), sorties in from_airfield.items():
            problem += _total(sorties) <= self._opened[airfield]
        for group in groups:
            self._limit_units(group)
        self._count_sorties()

    def _limit_units(self, group: _Group) -> None:
        fleet, aircraft_type = self._graph.fleet, group.aircraft_type
        at_base = defaultdict(list)
        for column, owner, flown in self._flown:
            if owner == group:
                at_base[column.airfield].append((flown, column.hours))
        based = [
            self.problem.add_variable(
                f"based_{aircraft_type}_{group.unit}_{airfield}", 0, group.size, pulp.LpInteger
            )
            for airfield in at_base
        ]
        self.problem += _total(based) <= group.size
        most_sorties = float(min(fleet.max_sorties[aircraft_type], len(self._graph.block_ids)))
        for units, sorties in zip(based, at_base.values(), strict=True):
            self.problem += _total(flown for flown, _ in sorties) <= most_sorties * units
            if math.isfinite(fleet.max_hours[aircraft_type]):
                self.problem += (
                    pulp.LpAffineExpression(sorties)
                    <= float(fleet.max_hours[aircraft_type] * ROUNDING) * units
                )

    def _count_sorties(self) -> None:
        """Counts restrict nothing, but branching on them closes the gap far sooner than on single sorties."""
        of_type = defaultdict(list)
        for column, _, flown in self._flown:
            of_type[column.aircraft_type].append(flown)
        most = len(self._graph.block_ids)
        counts = [
            self.problem.add_variable(f"sorties_{aircraft_type}", 0, most, pulp.LpInteger)
            for aircraft_type in of_type
        ]
        for count, sorties in zip(counts, of_type.values(), strict=True):
            self.problem += _total(sorties) == count
        self.problem += _total(counts) == self.problem.add_variable("sorties", 0, most, pulp.LpInteger)

    def treat(self, required: Collection[int]) -> None:
        for block in sorted(required):
            self.problem += _total(self._treating[block]) == 1

    def treat_or_leave(self) -> dict[int, pulp.LpVariable]:
        untreated = {
            b: self.problem.add_variable(f"untreated_{b}", cat=pulp.LpBinary) for b in self._treating
        }
        for block, left in untreated.items():
            self.problem += _total([left, *self._treating[block]]) == 1
        return untreated

    def follow(self, decisions: Iterable[Decision]) -> None:
        """Keep the branches on airfields and numbers of sorties. Leaving out the others only relaxes."""
        for quantity, sign, value in decisions:
            airfields = quantity.airfields or self._opened.keys()
            if quantity.subject == "opened":
                self.problem += (
                    sign * _total(y for at, y in self._opened.items() if at in airfields) >= sign * value
                )
            elif quantity.subject == "sorties":
                sorties = (
                    x
                    for c, _, x in self._flown
                    if c.airfield in airfields and quantity.aircraft_type in (None, c.aircraft_type)
                )
                self.problem += sign * _total(sorties) >= sign * value

    def solution(self) -> Routing | None:
        """None if the sorties cannot be shared out among the units."""
        sorties = [
            column.flown_by(group.unit) for column, group, flown in self._flown if flown.varValue > 0.5
        ]
        assigned = assign_units(self._graph, sorties)
        return None if assigned is None else routing_of(self._graph, "mip", assigned)


def _total(variables: Iterable[pulp.LpVariable]) -> pulp.LpAffineExpression:
    return pulp.LpAffineExpression([(variable, 1) for variable in variables])
