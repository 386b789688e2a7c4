"""Sorties as columns of the model."""

from typing import NamedTuple

import numpy as np

from otala_geo.graph.model import Graph
from otala_geo.performance.rates import sortie_cost, unit_hours
from otala_geo.solvers.limits import ROUNDING
from otala_geo.solvers.route_mip.pricing.subgraph import Subgraph
from otala_geo.solvers.routing import Sortie


class Column(NamedTuple):
    """A cycle of G. One from pricing may repeat a block or break a limit: it serves the bound only."""

    aircraft_type: int
    airfield: int
    ways: tuple[int, ...]  # in the order flown
    blocks: tuple[int, ...]  # of those ways
    cost: float
    hours: float  # of its unit, with the take-off and the turnaround
    flyable: bool  # it repeats no block, and keeps the hopper and the range

    def flown_by(self, unit: int) -> Sortie:
        return Sortie(self.aircraft_type, unit, self.airfield, self.ways)


def column_of(graph: Graph, subgraph: Subgraph, airfield: int, ways: tuple[int, ...]) -> Column:
    fleet, aircraft_type, nodes = graph.fleet, subgraph.aircraft_type, np.array(ways)
    local, blocks = nodes - subgraph.ways.start, graph.ways.block[nodes]
    km = graph.out_km[airfield, ways[0]] + graph.home_km[airfield, ways[-1]]
    km += graph.ways.length_km[nodes].sum() + subgraph.forward.arc_km[local[:-1], local[1:]].sum()
    visited = tuple(blocks.tolist())
    flyable = (
        len(set(visited)) == len(visited)
        and km <= fleet.rates["range_km"][aircraft_type] * ROUNDING
        and graph.load_l[aircraft_type, blocks].sum() <= fleet.hopper_l[aircraft_type] * ROUNDING
    )
    rates = fleet.rates[aircraft_type]
    cost, hours = sortie_cost(rates, km), unit_hours(rates, km, 1)
    return Column(aircraft_type, airfield, ways, visited, float(cost), float(hours), bool(flyable))
