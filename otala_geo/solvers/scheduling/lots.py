"""Finds the lots: the blocks that parcels link to each other, and that are flown all or not at all."""

from dataclasses import dataclass

import numpy as np

from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.domain.calendar import FOREVER_S
from otala_geo.domain.neighbours import linked_groups
from otala_geo.graph.campaign import NO_AIRFIELD, Campaign
from otala_geo.graph.model import Graph
from otala_geo.solvers.limits import alone_km
from otala_geo.solvers.scheduling.bounds import earliest_landings_s, shortest_per_block
from otala_geo.solvers.solution import Obstacle


@dataclass(frozen=True, eq=False)
class Lots:
    """Shapes are in T aircraft types, A airfields and B blocks."""

    of_block: Ints  # (B,) from 0; -1 for a block that no plan can fly
    sortie_km: Floats  # (T, A, B) the shortest sortie that flies the block alone, by a unit that may
    landing_s: Ints  # (B,) no sortie that flies the block lands earlier
    obstacles: dict[int, Obstacle]  # for the blocks without a lot that G alone would let be flown


def find_lots(graph: Graph, campaign: Campaign) -> Lots:
    """A block that is out of reach, or that no hour allows, does not hold back the rest of its parcel."""
    sortie_km = shortest_per_block(graph, campaign.endurance.within_battery(graph, alone_km(graph)))
    flyable = np.isfinite(sortie_km).any(axis=(0, 1))
    sortie_km[~_has_a_unit(graph, campaign)] = np.inf
    by_type = np.isfinite(sortie_km.min(axis=1))
    ever = np.array([len(spans) > 0 for spans in campaign.windows.spans_s])[campaign.windows.of_block]
    landing_s = earliest_landings_s(graph, campaign, by_type)
    linked = _linked(campaign.parts, (by_type & ever).any(axis=0))
    possible = (linked >= 0) & ~np.isin(linked, linked[landing_s == FOREVER_S])
    of_block = np.full(len(linked), -1)
    of_block[possible] = np.unique(linked[possible], return_inverse=True)[1]
    obstacles = {
        int(block): Obstacle.NO_HOURS if by_type[:, block].any() else Obstacle.NO_UNIT
        for block in np.flatnonzero(flyable & ~possible)
    }
    return Lots(of_block, sortie_km, landing_s, obstacles)


def _has_a_unit(graph: Graph, campaign: Campaign) -> Bools:
    """(T, A, B): whether a unit of the type is allowed on the block, and can work from the airfield."""
    by_set = np.zeros((*graph.fleet.may_use.shape, len(campaign.unit_sets)), dtype=bool)
    for allowed, (aircraft_type, _, start) in zip(campaign.unit_sets.T, campaign.units, strict=True):
        anywhere = start == NO_AIRFIELD or campaign.moves.allowed[aircraft_type]
        by_set[aircraft_type, slice(None) if anywhere else start] |= allowed
    return by_set[:, :, campaign.unit_set]


def _linked(parts: tuple[tuple[int, ...], ...], counted: Bools) -> Ints:
    """For each counted block, a number that it shares with those that parts link it to. -1 for the others."""
    members = [[block for block in part if counted[block]] for part in parts]
    pairs = np.array([(own[0], block) for own in members for block in own[1:]], dtype=np.int64).reshape(-1, 2)
    return np.where(counted, linked_groups(pairs.T, len(counted)), -1)
