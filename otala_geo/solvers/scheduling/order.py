"""A first order for each unit's sorties: product by product, through neighbouring ground, and upwind."""

from collections import defaultdict

import numpy as np

from otala_geo.domain.arrays import Floats
from otala_geo.graph.campaign import Campaign
from otala_geo.graph.model import Graph
from otala_geo.solvers.routing import Sortie

# In a wind, the next sortie is the nearest, counting this many times what it lies upwind of the rearmost one.
_UPWIND_FACTOR = 4.0


def block_centres_km(graph: Graph) -> Floats:
    """(B, 2): the mean of the ends of a block's ways."""
    ways, count = graph.ways, len(graph.block_ids)
    middles = (ways.entry[:, :2] + ways.exit[:, :2]) / 2
    totals = np.column_stack([np.bincount(ways.block, axis, minlength=count) for axis in middles.T])
    return totals / np.maximum(np.bincount(ways.block, minlength=count), 1)[:, None]


def in_working_order(graph: Graph, campaign: Campaign, sorties: tuple[Sortie, ...]) -> list[list[Sortie]]:
    """The sorties of each unit of a routing, by type and unit."""
    centres, upwind = block_centres_km(graph), np.array(campaign.upwind)
    by_unit: dict[tuple[int, int], dict[int, list[Sortie]]] = defaultdict(lambda: defaultdict(list))
    for sortie in sorties:
        product = graph.arcs.product[graph.ways.block[sortie.ways[0]]]
        by_unit[sortie.aircraft_type, sortie.unit][product].append(sortie)
    return [
        [
            own[index]
            for _, own in sorted(by_product.items())
            for index in nearest_first(
                np.array([centres[graph.ways.block[list(s.ways)]].mean(axis=0) for s in own]), upwind
            )
        ]
        for _, by_product in sorted(by_unit.items())
    ]


def nearest_first(xy_km: Floats, upwind: Floats) -> list[int]:
    """A path through the points. It starts at the most downwind one or, with no wind, at the outermost."""
    handicap_km = _UPWIND_FACTOR * xy_km @ upwind
    outward_km = np.hypot(*(xy_km - xy_km.mean(axis=0)).T)
    path = [int(handicap_km.argmin() if upwind.any() else outward_km.argmax())]
    for _ in range(len(xy_km) - 1):
        handicap_km[path[-1]] = np.inf
        path.append(int((np.hypot(*(xy_km - xy_km[path[-1]]).T) + handicap_km).argmin()))
    return path
