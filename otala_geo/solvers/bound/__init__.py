"""A lower bound on the cost that is quick at any size, and needs no compiled code.

Each block is charged its way and its share of a sortie (`charges`). Limits on the fleet's sorties and hours
enter as prices (`prices`). What is left is a facility location problem over the airfields (`airfields`).
Both steps are Lagrangian relaxations, so any prices give a valid bound, and better prices a higher one.
"""

import math

import numpy as np

from otala_geo.domain.arrays import Bools
from otala_geo.graph.campaign import Endurance
from otala_geo.graph.model import Graph
from otala_geo.solvers.bound.airfields import location_bound
from otala_geo.solvers.bound.charges import charges_of
from otala_geo.solvers.bound.prices import priced

_MARGIN = 1e-9  # relative: it keeps the bound below the optimum, whatever the rounding


def lower_bound(
    graph: Graph, blocks: Bools | None = None, endurance: Endurance | None = None, moving: bool = False
) -> float:
    """No solution that treats just these blocks, or all, costs less. Infinite if one is out of reach.

    With `moving`, a unit may work from any number of airfields. What its moves cost is left out.
    """
    blocks = np.ones(len(graph.block_ids), dtype=bool) if blocks is None else blocks
    if not blocks.any():
        return 0.0
    charges = charges_of(graph, endurance or Endurance.unlimited(graph), blocks)
    if not np.isfinite(charges.cost).any(axis=(0, 1)).all():
        return math.inf
    most_open = len(graph.airfield_ids) if moving else int(graph.fleet.units.sum())
    bound, opened = location_bound(charges.cost.min(axis=0), graph.activation_cost, most_open)
    if with_prices := priced(graph.fleet, charges, opened):
        cost, refund = with_prices
        bound = max(bound, location_bound(cost.min(axis=0), graph.activation_cost, most_open)[0] - refund)
    return max(bound * (1 - _MARGIN), 0.0)
