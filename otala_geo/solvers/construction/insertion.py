"""Cheapest insertion: completes a plan that leaves blocks over, or makes one from nothing."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from otala_geo.domain.arrays import Floats, Ints
from otala_geo.graph.arcs import arcs_km
from otala_geo.graph.model import Graph
from otala_geo.performance.rates import leg_cost
from otala_geo.solvers.construction.draft import Draft
from otala_geo.solvers.limits import ROUNDING, alone_km, demand_l, sortie_costs

_NEAR_BLOCKS = 24  # their sorties are tried first, and the others only if none of those has room


class _Insertion(NamedTuple):
    cost: float  # what it adds
    make: Callable[[], None]  # changes the draft


def complete(draft: Draft) -> Draft:
    """Put each untreated block where it adds the least cost, the hardest to place first."""
    graph = draft.graph
    single_km = alone_km(graph)
    centres = block_centres(graph)
    for block in _hardest_first(graph, single_km, np.flatnonzero(draft.sortie_of < 0)):
        roomy = _sorties_with_room(draft, block)
        near = _nearest_sorties(draft, centres, block, roomy)
        options = [*_insertions(draft, block, near), *_new_sorties(draft, block, single_km)]
        options = options or list(_insertions(draft, block, np.setdiff1d(roomy, near)))
        if options:
            min(options, key=lambda option: option.cost).make()
    return draft


def block_centres(graph: Graph) -> Floats:
    """(B, 2): the mean of each block's entries and exits."""
    ways = graph.ways
    sums = np.zeros((len(graph.block_ids), 2))
    np.add.at(sums, ways.block, ways.entry[:, :2] + ways.exit[:, :2])
    return sums / np.maximum(2 * np.bincount(ways.block, minlength=len(sums)), 1)[:, None]


def _hardest_first(graph: Graph, single_km: Floats, blocks: Ints) -> list[int]:
    """Few pairs of a type and an airfield can serve a hard block. Among equals, the heavy is harder."""
    served = np.zeros((len(graph.block_ids), len(graph.aircraft_ids), len(graph.airfield_ids)), dtype=bool)
    airfields, ways = np.nonzero(np.isfinite(single_km))
    served[graph.ways.block[ways], graph.ways.aircraft_type[ways], airfields] = True
    options = served.sum(axis=(1, 2))[blocks]
    return blocks[np.lexsort((-demand_l(graph)[blocks], options, options == 0))].tolist()


def _sorties_with_room(draft: Draft, block: int) -> Ints:
    graph = draft.graph
    sorties = np.unique(draft.sortie_of[(graph.arcs.product == graph.arcs.product[block])])
    sorties = sorties[sorties >= 0]
    aircraft_types = draft.unit_type[draft.sortie_unit[sorties]]
    fits = (
        draft.sortie_load_l[sorties] + graph.load_l[aircraft_types, block]
        <= graph.fleet.hopper_l[aircraft_types] * ROUNDING
    )
    return sorties[
        fits & (graph.ways.first[aircraft_types, block + 1] > graph.ways.first[aircraft_types, block])
    ]


def _nearest_sorties(draft: Draft, centres: Floats, block: int, sorties: Ints) -> Ints:
    members = np.flatnonzero(np.isin(draft.sortie_of, sorties))
    apart_km = np.hypot(*(centres[members] - centres[block]).T)
    return np.unique(draft.sortie_of[members[np.argsort(apart_km, kind="stable")[:_NEAR_BLOCKS]]])


def _insertions(draft: Draft, block: int, sorties: Ints) -> Iterable[_Insertion]:
    """The best place and way in each of the sorties that can take the block."""
    graph, spare_km = draft.graph, draft.spare_km()
    for index in sorties.tolist():
        sortie = draft.sorties[index]
        flown = np.array(sortie.ways)
        ways = np.arange(*graph.ways.first[sortie.aircraft_type, block : block + 2])
        old, new = np.repeat(flown, len(ways)), np.tile(ways, len(flown))
        out_km, home_km = graph.out_km[sortie.airfield], graph.home_km[sortie.airfield]
        to_km = np.r_[out_km[ways], arcs_km(graph.ways, graph.arcs, old, new)]
        from_km = np.r_[arcs_km(graph.ways, graph.arcs, new, old), home_km[ways]]
        between_km = arcs_km(graph.ways, graph.arcs, flown[:-1], flown[1:])
        dropped_km = np.r_[out_km[flown[0]], between_km, home_km[flown[-1]]]
        added_km = (to_km + from_km).reshape(-1, len(ways)) + graph.ways.length_km[ways] - dropped_km[:, None]
        place, way = divmod(int(added_km.argmin()), len(ways))
        km = added_km[place, way]
        if np.isfinite(km) and km <= spare_km[index]:
            longer = (*sortie.ways[:place], int(ways[way]), *sortie.ways[place:])
            yield _Insertion(
                leg_cost(graph.fleet.rates[sortie.aircraft_type], km),
                partial(draft.reroute, index, longer),
            )


def _new_sorties(draft: Draft, block: int, single_km: Floats) -> Iterable[_Insertion]:
    """For each type, the cheapest sortie that flies the block alone."""
    graph, longest_km = draft.graph, draft.next_sortie_km()
    airfields = np.arange(len(graph.airfield_ids))
    opening = np.where(np.isin(airfields, draft.unit_base), 0.0, graph.activation_cost)
    for aircraft_type, (first, end) in enumerate(graph.ways.first[:, block : block + 2]):
        units = np.flatnonzero(draft.unit_type == aircraft_type)
        if first == end or not len(units):
            continue
        km = single_km[:, first:end].min(axis=1)
        cost = sortie_costs(graph.fleet.rates[aircraft_type], km) + opening
        # A unit with no base is the last choice: it may be needed elsewhere.
        units = units[np.argsort(draft.unit_base[units] < 0, kind="stable")]
        bases = draft.unit_base[units, None]
        able = ((bases == airfields) | (bases < 0)) & (km <= longest_km[units, None])
        cost[~able.any(axis=0)] = np.inf
        airfield = int(cost.argmin())
        if np.isfinite(cost[airfield]):
            way = int(first + single_km[airfield, first:end].argmin())
            yield _Insertion(
                cost[airfield], partial(draft.add, units[able[:, airfield]][0], airfield, (way,))
            )
