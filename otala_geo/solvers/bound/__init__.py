"""A lower bound on the cost that is quick at any size, and needs no compiled code.

Each block is charged its way and its share of a sortie (`charges`). Limits on the fleet's sorties and hours
enter as prices (`prices`). What is left is a facility location problem over the airfields (`airfields`).
Both steps are Lagrangian relaxations, so any prices give a valid bound, and better prices a higher one.
"""

import math

import numpy as np

from otala_geo.domain.arrays import Bools, Floats
from otala_geo.graph.campaign import Endurance, Moves
from otala_geo.graph.model import Graph
from otala_geo.solvers.bound.airfields import location_bound
from otala_geo.solvers.bound.charges import charges_of
from otala_geo.solvers.bound.prices import priced
from otala_geo.solvers.limits import sortie_costs

_MARGIN = 1e-9  # relative: it keeps the bound below the optimum, whatever the rounding


def lower_bound(
    graph: Graph, blocks: Bools | None = None, endurance: Endurance | None = None, moves: Moves | None = None
) -> float:
    """No solution that treats just these blocks, or all, costs less. Infinite if one is out of reach."""
    blocks = np.ones(len(graph.block_ids), dtype=bool) if blocks is None else blocks
    if not blocks.any():
        return 0.0
    charges = charges_of(graph, endurance or Endurance.unlimited(graph), blocks)
    if not np.isfinite(charges.cost).any(axis=(0, 1)).all():
        return math.inf
    most_open, activation, spared = int(graph.fleet.units.sum()), graph.activation_cost, 0.0
    if moves is not None and moves.allowed.any():
        # Each unit begins at one airfield. Any other that is used must be moved to.
        arrival = _arrival_costs(moves)
        spared = float(np.sort(arrival)[::-1][:most_open].sum())
        most_open, activation = len(activation), activation + arrival
    bound, opened = location_bound(charges.cost.min(axis=0), activation, most_open)
    if with_prices := priced(graph.fleet, charges, opened):
        cost, refund = with_prices
        bound = max(bound, location_bound(cost.min(axis=0), activation, most_open)[0] - refund)
    unmoved = charges.cost.min(axis=(0, 1)).sum() + graph.activation_cost.min()
    return max(float(max(bound - spared, unmoved)) * (1 - _MARGIN), 0.0)


def _arrival_costs(moves: Moves) -> Floats:
    """(A,): no move to the airfield costs less. They are capped, as the dearest are taken off the bound."""
    moving, count = np.flatnonzero(moves.allowed), moves.km.shape[1]
    km = np.where(np.eye(count, dtype=bool), np.inf, moves.km[moving]).min(axis=1)
    costs = sortie_costs(moves.rates[moving, None], km).min(axis=0)
    return np.minimum(costs, np.median(costs[np.isfinite(costs)]) if np.isfinite(costs).any() else 0.0)
