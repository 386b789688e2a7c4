"""A lower bound that takes no search: weak, but there whenever a solver is stopped early."""

import numpy as np

from otala_geo.graph.model import Graph
from otala_geo.performance.rates import leg_cost
from otala_geo.solvers.limits import ROUNDING, liftable, sortie_costs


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
    per_sortie = sortie_costs(fleet.rates, ferry_km)[ways.aircraft_type]
    usable = liftable(graph) & np.isfinite(per_sortie)
    aircraft_type, block = ways.aircraft_type[usable], ways.block[usable]
    share = graph.load_l[aircraft_type, block] / (fleet.hopper_l[aircraft_type] * ROUNDING)
    least = np.full(len(graph.block_ids), np.inf)
    np.minimum.at(
        least,
        block,
        leg_cost(fleet.rates[aircraft_type], ways.length_km[usable]) + share * per_sortie[usable],
    )
    return float(least.sum() + graph.activation_cost.min()) if len(least) else 0.0
