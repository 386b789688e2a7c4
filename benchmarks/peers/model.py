"""G as the routing problem that the peers solve, with the airfields and the basing already chosen.

Nodes are the bases' airfields, then the ways. Lengths are whole metres, and each way's length is added to the
arcs that lead to it.
"""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import cycle, islice, pairwise
from typing import NamedTuple

import numpy as np

from otala_geo.domain.arrays import Ints
from otala_geo.graph.model import Graph
from otala_geo.solvers.routing import Routing, Sortie, routing_of
from otala_geo.solvers.units import assign_units

PER_COST = 1_000_000  # the peers count in whole numbers
PER_LITRE = 10
_ROUNDING_M = 10  # kept back from the range, so that rounded lengths cannot break it


class Base(NamedTuple):
    """The sorties that one type may fly from one airfield."""

    kind: int
    depot: int
    sorties: int
    capacity: int
    range_m: int
    cost_per_m: int
    sortie_cost: int


class Result(NamedTuple):
    solution: Routing | None  # None if the peer found none that treats every block
    trace: list[tuple[float, float]]  # seconds, and the best cost until then


@dataclass(frozen=True)
class Model:
    graph: Graph
    airfields: list[int]
    bases: list[Base]
    groups: list[range]  # the ways of each block, counted from the first way
    loads: Ints  # of each way
    flight_m: Ints  # (nodes, nodes)
    arc_m: Ints  # and with the length of the way that the flight leads to

    def cost(self, objective: int) -> float:
        return objective / PER_COST + float(self.graph.activation_cost[self.airfields].sum())

    def solution(self, solver: str, routes: list[tuple[Base, list[int]]]) -> Routing:
        first = self.graph.ways.first[:, 0]
        sorties = [
            Sortie(
                base.kind, 1, self.airfields[base.depot], tuple(int(first[base.kind]) + way for way in ways)
            )
            for base, ways in routes
        ]
        return routing_of(self.graph, solver, assign_units(self.graph, sorties) or sorties)


def model_of(graph: Graph, ours: Routing) -> Model:
    """For straight flights, and ways that every type may fly."""
    ways, first = graph.ways, graph.ways.first[0]
    count = int(first[-1])
    if len(graph.arcs.pairs) or (ways.length_km.reshape(-1, count) != ways.length_km[:count]).any():
        raise SystemExit(
            f"{graph.name}: the peers' model has no forbidden arcs and no ways for one type only"
        )
    airfields = sorted({sortie.airfield for sortie in ours.sorties})
    exits, entries = (
        np.vstack([graph.airfield_xy[airfields], ends[:count, :2]]) for ends in (ways.exit, ways.entry)
    )
    flight_km = np.linalg.norm(exits[:, None] - entries, axis=2)
    arc_km = flight_km + np.concatenate([np.zeros(len(airfields)), ways.length_km[:count]])
    flight_m, arc_m = (np.rint(1000 * km).astype(np.int64) for km in (flight_km, arc_km))
    np.fill_diagonal(flight_m, 0)
    np.fill_diagonal(arc_m, 0)
    groups = [range(start, end) for start, end in pairwise(first.tolist())]
    loads = np.rint(PER_LITRE * graph.load_l[0, ways.block[:count]]).astype(np.int64)
    return Model(graph, airfields, _bases(graph, ours, airfields), groups, loads, flight_m, arc_m)


def _bases(graph: Graph, ours: Routing, airfields: list[int]) -> list[Base]:
    """Where we base each type. Units that we leave idle are dealt out too."""
    fleet, bases = graph.fleet, []
    for kind in range(len(fleet.units)):
        flown = Counter(sortie.airfield for sortie in ours.sorties if sortie.aircraft_type == kind)
        units = Counter(
            airfield
            for airfield, _ in {(s.airfield, s.unit) for s in ours.sorties if s.aircraft_type == kind}
        )
        usable = sorted((a for a in airfields if fleet.may_use[kind, a]), key=units.__getitem__)
        units.update(islice(cycle(usable), int(fleet.units[kind]) - units.total()))
        bases += [
            Base(
                kind,
                airfields.index(airfield),
                int(min(count * fleet.max_sorties[kind], math.ceil(1.5 * flown[airfield]) + 10)),
                int(PER_LITRE * fleet.hopper_l[kind]),
                int(min(1000 * fleet.rates["range_km"][kind], 10**9)) - _ROUNDING_M,
                round(PER_COST * fleet.rates["cost_per_km"][kind] / 1000),
                round(PER_COST * fleet.rates["cost_per_sortie"][kind]),
            )
            for airfield, count in sorted(units.items())
        ]
    return bases
