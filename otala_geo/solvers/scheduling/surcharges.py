"""What the scheduler adds to the cost of flying a block on the wrong day, or by the wrong unit.

A surcharge is a share of the block's cost. A plan departs from what is wanted only where that saves more.
"""

import numpy as np

from otala_geo.domain.arrays import Floats
from otala_geo.graph.campaign import Campaign
from otala_geo.graph.model import Graph
from otala_geo.performance.rates import leg_cost
from otala_geo.solvers.limits import sortie_costs
from otala_geo.solvers.scheduling.bounds import shortest_per_block
from otala_geo.solvers.scheduling.kernels.records import NONE
from otala_geo.solvers.scheduling.lots import Lots

_NEXT_DAY = 0.1  # for taking a block out of the duty that the previous plan has for a unit's next day
_LATER = 0.005  # for giving any other block of the previous plan to another unit
_BEGUN = 0.2  # for each day that a half sprayed parcel waits
_MOST_SORTIES = 3  # an infinite surcharge counts as this many sorties to the block alone


def _block_costs(graph: Graph, alone: Floats) -> Floats:
    """(B,): each block's own flying, and its share by load of the rest of `alone`. 0 if none can fly it."""
    way_km = np.nan_to_num(shortest_per_block(graph, graph.ways.length_km), posinf=0)
    own = leg_cost(graph.fleet.rates[:, None], way_km)
    fill = np.clip(graph.load_l / graph.fleet.hopper_l[:, None], 1e-9, 1)
    return np.nan_to_num((own + fill * (alone - own)).min(axis=0), posinf=0)


def surcharges_of(graph: Graph, campaign: Campaign, lots: Lots) -> dict[str, np.ndarray]:
    """The fields of BLOCK that concern surcharges."""
    alone = sortie_costs(graph.fleet.rates[:, None], lots.sortie_km.min(axis=1))  # (T, B)
    costs, most = _block_costs(graph, alone), _MOST_SORTIES * np.nan_to_num(alone.min(axis=0), posinf=0)
    provisional = np.broadcast_to(campaign.provisional_surcharge, costs.shape)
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
        "provisional_cost": np.multiply(costs, provisional, out=most, where=np.isfinite(provisional)),
        "wanted_day": wanted_day,
        "day_cost": costs * day_share,
        "wanted_unit": wanted_unit,
        "unit_cost": costs * unit_share,
    }
