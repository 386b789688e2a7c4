"""Sorties as columns of the model."""

from typing import NamedTuple

import numpy as np

from otala_geo.graph.model import Graph
from otala_geo.solvers.limits import ROUNDING
from otala_geo.solvers.route_mip.network import Network
from otala_geo.solvers.routing import Sortie


class Column(NamedTuple):
    """A cycle of G. One from pricing may repeat a block or break a limit: it serves the bound only."""

    kind: int
    airfield: int
    ways: tuple[int, ...]
    blocks: tuple[int, ...]
    cost: float
    hours: float
    flyable: bool

    def flown_by(self, unit: int) -> Sortie:
        return Sortie(self.kind, unit, self.airfield, self.ways)


def column_of(graph: Graph, network: Network, airfield: int, ways: tuple[int, ...]) -> Column:
    fleet, kind, nodes = graph.fleet, network.kind, np.array(ways)
    local, blocks = nodes - network.ways.start, graph.ways.block[nodes]
    km = graph.out_km[airfield, ways[0]] + graph.home_km[airfield, ways[-1]]
    km += graph.ways.length_km[nodes].sum() + network.forward.arc_km[local[:-1], local[1:]].sum()
    visited = tuple(blocks.tolist())
    flyable = (
        len(set(visited)) == len(visited)
        and km <= fleet.rates["range_km"][kind] * ROUNDING
        and graph.load_l[kind, blocks].sum() <= fleet.hopper_l[kind] * ROUNDING
    )
    cost = km * fleet.rates["cost_per_km"][kind] + fleet.rates["cost_per_sortie"][kind]
    hours = km * fleet.rates["hours_per_km"][kind] + fleet.rates["turnaround_h"][kind]
    return Column(kind, airfield, ways, visited, float(cost), float(hours), bool(flyable))
