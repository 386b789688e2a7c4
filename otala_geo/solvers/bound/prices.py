"""Prices the sorties and hours of each type that can run out of them.

Without prices, every block would be charged as if the cheapest type flew it. They are the duals of a linear
programme that shares the blocks among the types.
"""

import numpy as np

from otala_geo.domain.arrays import Bools, Floats
from otala_geo.graph.model import Fleet
from otala_geo.solvers.bound.charges import Charges
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.limits import ROUNDING

_MOST_BLOCKS = 1000  # with more, the programme takes an even sample of them


def priced(fleet: Fleet, charges: Charges, opened: Bools) -> tuple[Floats, float] | None:
    """`charges.cost` with the prices added, and the price of all the fleet's sorties and hours.

    No solution pays more in prices than that. None if no limit binds at the airfields that are `opened`.
    """
    types = len(fleet.units)
    limits = np.maximum(fleet.units, 1) * np.array([fleet.max_sorties, fleet.max_hours * ROUNDING])
    if types < 2 or np.isinf(limits).all():
        return None
    prices = _duals(charges, opened, limits.ravel())
    if not prices.any():
        return None
    per_sortie, per_hour = prices.reshape(2, types, 1, 1)
    refund = prices[prices > 0] @ limits.ravel()[prices > 0]
    return charges.cost + per_sortie * charges.sorties + per_hour * charges.hours, float(refund)


def _duals(charges: Charges, opened: Bools, limits: Floats) -> Floats:
    """`limits` has each type's sorties, and then each type's hours."""
    from scipy import sparse  # these are slow to load, and most fleets need no prices

    from otala_geo.solvers.highs import LinearProgram

    types, _, blocks = charges.cost.shape
    sample = slice(None, None, -(-blocks // _MOST_BLOCKS))
    cost, sorties, hours = (table[:, opened, sample] for table in charges)
    best = cost.argmin(axis=1)[:, None]
    cost, sorties, hours = (np.take_along_axis(table, best, axis=1)[:, 0] for table in (cost, sorties, hours))
    aircraft_type, block = np.nonzero(able := np.isfinite(cost))
    count, once = cost.shape[1], able.any(axis=0).astype(float)
    rows = np.r_[block, count + aircraft_type, count + types + aircraft_type]
    entries = np.r_[np.ones(len(block)), sorties[able], hours[able]]
    program = LinearProgram()
    program.add_rows(
        np.r_[once, np.full(len(limits), -np.inf)],
        np.r_[once, limits * count / blocks],
        sparse.csr_array((count + len(limits), 0)),
    )
    program.add_columns(cost[able], sparse.csc_array((entries, (rows, np.tile(np.arange(len(block)), 3)))))
    solved = program.solve(Budget())
    return (
        np.zeros(len(limits)) if solved is None else np.maximum(-solved[2][count:], 0) * np.isfinite(limits)
    )
