"""The model (1) to (10) of Andric Gusavac, Stanojevic and Cangalovic (2019), with a variable for each arc.

The paper's aircraft is one of our units, and its parcel one of our blocks. Rows are named after its numbers.
A unit flies once, so G's range covers its hours. Ferry speeds and take-offs are in G's lengths and rates.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pulp

from otala_geo.errors import InputError
from otala_geo.graph.arcs import arcs_km
from otala_geo.graph.model import Graph
from otala_geo.performance.rates import leg_cost, sortie_cost
from otala_geo.progress import Progress
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.highs import solve_mip
from otala_geo.solvers.lexicographic import treat_most
from otala_geo.solvers.limits import ROUNDING, best_of, demand_l, liftable, with_bound
from otala_geo.solvers.paper.savings import savings
from otala_geo.solvers.routing import Routing, Sortie, routing_of

MOST_ARCS = 75_000  # arc variables; a larger model is refused
_LIGHT = 1e-4  # of a hopper: a lighter load could vanish in the solver's tolerances


class _Aircraft(NamedTuple):
    aircraft_type: int
    unit: int

    def __str__(self) -> str:
        return f"t{self.aircraft_type}u{self.unit}"


class _Arc(NamedTuple):
    """An end is a way or, as its bitwise inverse, an airfield."""

    tail: int
    head: int
    km: float  # b_vw + d_w
    x: pulp.LpVariable


def arc_mip(graph: Graph, budget: Budget, progress: Progress) -> Routing:
    """Raises InputError for a fleet or a size that the model cannot hold."""
    model = _Model(graph)
    result = solve_mip(model.problem, budget)
    if result.found:
        return with_bound(model.solution(), result.bound)
    found = []
    if result.closed:
        untreated = model.allow_untreated()
        found = [
            model.solution()
            for aim in treat_most(model.problem, untreated, demand_l(graph), budget)
            if aim.found
        ]
    else:
        progress.note("arc-mip found no solution in its time, so this one is by savings. Try --solver mip.")
    best = best_of(graph, *found, savings(graph, Budget()))
    return replace(with_bound(best, result.bound), infeasible=result.closed)


def write_lp(graph: Graph, path: Path) -> None:
    """The model in CPLEX LP format, for any MIP solver."""
    _Model(graph).problem.writeLP(str(path))


def _check_fit(graph: Graph, aircraft: list[_Aircraft]) -> None:
    faults = [
        f"arc-mip is the paper's model, in which an aircraft flies one sortie, but {name!r} may fly more. "
        "Set its max_sorties to 1, or use --solver mip."
        for name, most in zip(graph.aircraft_ids, graph.fleet.max_sorties, strict=True)
        if most > 1
    ]
    ways = np.bincount(graph.ways.aircraft_type[liftable(graph)], minlength=len(graph.aircraft_ids)).tolist()
    arcs = sum(
        ways[aircraft_type] * (ways[aircraft_type] + 2 * len(graph.airfield_ids))
        for aircraft_type, _ in aircraft
    )
    if arcs > MOST_ARCS:
        faults.append(
            f"arc-mip would need about {arcs:,} arc variables here, and takes at most {MOST_ARCS:,}. "
            "Use --solver mip."
        )
    if faults:
        raise InputError(*faults)


def _flown(arcs: Iterable[_Arc]) -> pulp.LpAffineExpression:
    return pulp.LpAffineExpression([(arc.x, 1) for arc in arcs])


class _Model:
    def __init__(self, graph: Graph) -> None:
        counts = np.minimum(graph.fleet.units, len(graph.block_ids)).tolist()
        aircraft = [
            _Aircraft(aircraft_type, unit + 1)
            for aircraft_type, count in enumerate(counts)
            for unit in range(count)
        ]
        _check_fit(graph, aircraft)
        self._graph = graph
        self._block: list[int] = graph.ways.block.tolist()
        self.problem = problem = pulp.LpProblem("otala", pulp.LpMinimize)
        airfields = range(len(graph.airfield_ids))

        # (10)
        y = [problem.add_variable(f"y_l{at}", cat=pulp.LpBinary) for at in airfields]
        f = {
            (at, a): problem.add_variable(f"f_l{at}_{a}", cat=pulp.LpBinary)
            for at in airfields
            for a in aircraft
        }
        self._arcs = {a: self._arcs_of(a) for a in aircraft}

        problem += self._cost(y), "c1_cost"
        for at in airfields:
            problem += pulp.lpSum(f[at, a] for a in aircraft) <= len(aircraft) * y[at], f"c3_opened_l{at}"
        entering: dict[int, list[_Arc]] = defaultdict(list)
        for a, arcs in self._arcs.items():
            into, out_of = defaultdict(list), defaultdict(list)
            for arc in arcs:
                into[arc.head].append(arc)
                out_of[arc.tail].append(arc)
            for way in sorted(node for node in into.keys() | out_of.keys() if node >= 0):
                problem += _flown(into[way]) == _flown(out_of[way]), f"c2_flow_{a}_v{way}"
                entering[self._block[way]] += into[way]
            problem += pulp.lpSum(f[at, a] for at in airfields) <= 1, f"c4_one_base_{a}"
            for at in airfields:
                problem += _flown(out_of[~at]) <= f[at, a], f"c5_take_off_l{at}_{a}"
                problem += _flown(into[~at]) <= f[at, a], f"c6_landing_l{at}_{a}"
            self._limit_load(a, arcs)
            if math.isfinite(range_km := graph.fleet.rates["range_km"][a.aircraft_type]) and arcs:
                km = pulp.LpAffineExpression([(arc.x, arc.km) for arc in arcs])
                problem += km <= max(range_km, 0) * ROUNDING, f"c9_fuel_{a}"
        self._once = [_flown(entering[block]) == 1 for block in range(len(graph.block_ids))]
        for block, row in enumerate(self._once):
            problem += row, f"c7_once_p{block}"

    def _arcs_of(self, a: _Aircraft) -> list[_Arc]:
        graph = self._graph
        ways = np.flatnonzero(liftable(graph) & (graph.ways.aircraft_type == a.aircraft_type))
        tails, heads = np.repeat(ways, len(ways)), np.tile(ways, len(ways))
        km = arcs_km(graph.ways, graph.arcs, tails, heads) + graph.ways.length_km[heads]
        legs = list(zip(tails.tolist(), heads.tolist(), km.tolist(), strict=True))
        for at in np.flatnonzero(graph.fleet.may_use[a.aircraft_type]).tolist():
            legs += [(~at, way, graph.out_km[at, way] + graph.ways.length_km[way]) for way in ways.tolist()]
            legs += [(way, ~at, graph.home_km[at, way]) for way in ways.tolist()]
        name = {node: f"v{node}" if node >= 0 else f"l{~node}" for leg in legs for node in leg[:2]}
        return [
            _Arc(v, w, km, self.problem.add_variable(f"x_{a}_{name[v]}_{name[w]}", cat=pulp.LpBinary))
            for v, w, km in legs
            if math.isfinite(km)
        ]

    def _cost(self, y: list[pulp.LpVariable]) -> pulp.LpAffineExpression:
        """(1), with the cost of a take-off on the arcs that leave an airfield."""
        fleet = self._graph.fleet
        terms = list(zip(y, self._graph.activation_cost.tolist(), strict=True))
        for a, arcs in self._arcs.items():
            rates = fleet.rates[a.aircraft_type]
            terms += [(x, float((sortie_cost if v < 0 else leg_cost)(rates, km))) for v, _, km, x in arcs]
        return pulp.LpAffineExpression(terms)

    def _limit_load(self, a: _Aircraft, arcs: list[_Arc]) -> None:
        """(8). It lets a subtour of blocks with no demand through, so those get a second order, by count."""
        between = defaultdict(list)
        for arc in arcs:
            if arc.tail >= 0 and arc.head >= 0:
                between[self._block[arc.tail], self._block[arc.head]].append(arc)
        k, h = (
            self._graph.fleet.hopper_l[a.aircraft_type] * ROUNDING,
            self._graph.load_l[a.aircraft_type].tolist(),
        )
        blocks = sorted({self._block[arc.head] for arc in arcs if arc.head >= 0})
        light = {p: 1.0 for p in blocks if h[p] < _LIGHT * k}
        for name, letter, demand, capacity in (
            ("c8_load", "u", {p: h[p] for p in blocks}, float(k)),
            ("c8b_order", "o", light, len(light)),
        ):
            u = {p: self.problem.add_variable(f"{letter}_{a}_p{p}", lowBound=0) for p in demand}
            for p, r in ((p, r) for p in demand for r in demand if p != r):
                row = u[p] - u[r] + capacity * _flown(between[p, r]) <= capacity - demand[r]
                self.problem += row, f"{name}_{a}_p{p}_p{r}"

    def allow_untreated(self) -> dict[int, pulp.LpVariable]:
        """Give each row of (7) a variable that stands in for treating its block."""
        untreated = {
            p: self.problem.add_variable(f"z_p{p}", cat=pulp.LpBinary) for p in range(len(self._once))
        }
        for block, variable in untreated.items():
            self._once[block].addInPlace(variable)
        return untreated

    def solution(self) -> Routing:
        sorties: list[Sortie] = []
        for a, arcs in self._arcs.items():
            following = {arc.tail: arc.head for arc in arcs if arc.x.varValue > 0.5}
            if following:
                nodes = [min(following)]
                while following[nodes[-1]] >= 0:
                    nodes.append(following[nodes[-1]])
                unit = 1 + sum(sortie.aircraft_type == a.aircraft_type for sortie in sorties)
                sorties.append(Sortie(a.aircraft_type, unit, ~nodes[0], tuple(nodes[1:])))
        return routing_of(self._graph, "arc-mip", sorties)
