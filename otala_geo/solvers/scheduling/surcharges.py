"""What the scheduler adds to the cost of flying a block on the wrong day, or by the wrong unit.

A surcharge is a share of the block's cost. A plan departs from what is wanted only where that saves more.
"""

import numpy as np

from otala_geo.domain.arrays import Floats
from otala_geo.graph.campaign import Campaign
from otala_geo.graph.model import Graph
from otala_geo.solvers.limits import sortie_costs
from otala_geo.solvers.scheduling.kernels.records import NONE
from otala_geo.solvers.scheduling.lots import Lots

_NEXT_DAY = 0.1  # for taking a block out of the duty that the previous plan has for a unit's next day
_LATER = 0.005  # for giving any other block of the previous plan to another unit
_BEGUN = 0.2  # for each day that a half sprayed parcel waits


def block_costs(graph: Graph, lots: Lots) -> Floats:
    """(B,): each block's share, by load, of the cheapest sortie that flies it alone. 0 if none can."""
    costs = sortie_costs(graph.fleet.rates[:, None], lots.sortie_km.min(axis=1))
    fill = np.clip(graph.load_l / graph.fleet.hopper_l[:, None], 1e-9, 1)
    return np.nan_to_num((costs * fill).min(axis=0), posinf=0)


def surcharges_of(graph: Graph, campaign: Campaign, lots: Lots) -> dict[str, np.ndarray]:
    """The fields of BLOCK that concern surcharges."""
    costs = block_costs(graph, lots)
    wanted_day, wanted_unit = np.zeros(len(costs), dtype=np.int64), np.full(len(costs), NONE)
    day_share, unit_share = np.zeros((2, len(costs)))
    next_day: dict[int, int] = {}
    for unit, day, _, ways in campaign.previous:
        if unit is None:
            continue
        blocks = graph.ways.block[list(ways)]
        wanted_unit[blocks], unit_share[blocks] = unit, _LATER
        if day is not None and day == next_day.setdefault(unit, day):
            wanted_day[blocks], day_share[blocks], unit_share[blocks] = day, _NEXT_DAY, _NEXT_DAY
    wanted_day[list(campaign.begun)], day_share[list(campaign.begun)] = 0, _BEGUN
    return {
        "provisional_cost": costs * campaign.provisional_surcharge,
        "wanted_day": wanted_day,
        "day_cost": costs * day_share,
        "wanted_unit": wanted_unit,
        "unit_cost": costs * unit_share,
    }
