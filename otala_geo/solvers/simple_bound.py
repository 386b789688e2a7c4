"""A lower bound that takes no search: weak, but there whenever a solver is stopped early."""

import numpy as np

from otala_geo.graph.model import Graph
from otala_geo.solvers.limits import ROUNDING, cost_of_km, liftable


def simple_bound(graph: Graph) -> float:
    """What treating every block must cost. Infinite if some block has no way that can be lifted.

    One airfield is opened. Each block is flown by some way, and pays its share, by load, of a sortie with
    the shortest first and last legs of that type.
    """
    ways, fleet = graph.ways, graph.fleet
    ferry_km = np.zeros(len(graph.aircraft_ids))
    for at, (first, end) in enumerate(ways.first[:, [0, -1]]):
        legs_km = sum(km[:, first:end].min(axis=1, initial=np.inf) for km in (graph.out_km, graph.home_km))
        ferry_km[at] = np.where(fleet.may_use[at], legs_km, np.inf).min(initial=np.inf)
    per_sortie = (cost_of_km(ferry_km, fleet.rates["cost_per_km"]) + fleet.rates["cost_per_sortie"])[
        ways.aircraft_type
    ]
    usable = liftable(graph) & np.isfinite(per_sortie)
    kind, block = ways.aircraft_type[usable], ways.block[usable]
    share = graph.load_l[kind, block] / (fleet.hopper_l[kind] * ROUNDING)
    least = np.full(len(graph.block_ids), np.inf)
    np.minimum.at(
        least, block, ways.length_km[usable] * fleet.rates["cost_per_km"][kind] + share * per_sortie[usable]
    )
    return float(least.sum() + graph.activation_cost.min()) if len(least) else 0.0
