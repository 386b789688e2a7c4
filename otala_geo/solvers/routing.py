"""What every solver returns: sorties and the units that fly them, in no order yet."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from otala_geo.graph.arcs import arcs_km
from otala_geo.graph.model import Graph
from otala_geo.performance.rates import sortie_cost

Status = Literal["optimal", "feasible", "partial"]


@dataclass(frozen=True)
class Sortie:
    """A cycle of G. All but `unit`, which counts from 1, are indices into G's arrays."""

    aircraft_type: int
    unit: int
    airfield: int
    ways: tuple[int, ...]


@dataclass(frozen=True)
class Routing:
    """The sorties keep every limit, whatever the status. Blocks that are in none are `untreated`."""

    solver: str
    status: Status
    sorties: tuple[Sortie, ...]
    untreated: tuple[int, ...]
    cost: float
    lower_bound: float | None = None
    interrupted: bool = False  # by Ctrl-C: this is the best found until then
    infeasible: bool = False  # it is proved that no solution treats every block


def sortie_km(graph: Graph, sortie: Sortie) -> float:
    ways = np.array(sortie.ways, dtype=np.int64)
    between_km = arcs_km(graph.ways, graph.arcs, ways[:-1], ways[1:]).sum()
    ferry_km = graph.out_km[sortie.airfield, ways[0]] + graph.home_km[sortie.airfield, ways[-1]]
    return float(ferry_km + between_km + graph.ways.length_km[ways].sum())


def routing_of(graph: Graph, solver: str, sorties: Iterable[Sortie]) -> Routing:
    """Cost the sorties and find what they leave out. Nothing is claimed about optimality."""
    flown = tuple(sorties)
    fleet = graph.fleet
    cost = sum(graph.activation_cost[airfield] for airfield in sorted({s.airfield for s in flown}))
    cost += sum(sortie_cost(fleet.rates[s.aircraft_type], sortie_km(graph, s)) for s in flown)
    treated = {int(graph.ways.block[way]) for sortie in flown for way in sortie.ways}
    untreated = tuple(block for block in range(len(graph.block_ids)) if block not in treated)
    return Routing(solver, "partial" if untreated else "feasible", flown, untreated, float(cost))
