"""Rows that every solution keeps, added only once the relaxation breaks them."""

from collections.abc import Iterator

import numpy as np

from otala_geo.domain.arrays import Floats
from otala_geo.graph.model import Graph
from otala_geo.solvers.route_mip.branch_and_price.master import Row
from otala_geo.solvers.route_mip.features import Features

_VIOLATION = 0.02  # a row that is broken by less is not worth adding
_MOST_LINKS = 12  # of one airfield or base, at a time


def broken_links(graph: Graph, features: Features, amounts: Floats) -> Iterator[Row]:
    """A block is flown from an airfield only as far as that is open, and has a unit of the type."""
    visits = amounts[features.visits]
    for airfield, opened in enumerate(features.opened):
        for block in _most_over(visits[:, airfield].sum(axis=0), amounts[opened]):
            yield Row([(1, opened), (-1, features.visits[:, airfield, block])])
        for aircraft_type in np.flatnonzero(graph.fleet.max_sorties > 1):
            based = features.based[aircraft_type, airfield]
            for block in _most_over(visits[aircraft_type, airfield], amounts[based]):
                yield Row([(1, based), (-1, features.visits[aircraft_type, airfield, block])])


def _most_over(visits: Floats, limit: float) -> list[int]:
    blocks = np.argsort(-visits, kind="stable")[:_MOST_LINKS]
    return blocks[visits[blocks] > limit + _VIOLATION].tolist()
