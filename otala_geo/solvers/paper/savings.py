"""The savings heuristic of Andric Gusavac, Stanojevic and Cangalovic (2019), by their steps 1 to 8.

In the paper an aircraft flies once, and the busiest airfield may take every aircraft that is still free. We
keep that for such aircraft. A unit that reloads could do all of an airfield's work, so an airfield is given
one of each such type at a time, and the others stay free for the airfields that follow.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from otala_geo.compiled import kernel
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.graph.arcs import arcs_km
from otala_geo.graph.model import Graph
from otala_geo.solvers.budget import Budget
from otala_geo.solvers.construction.draft import Draft
from otala_geo.solvers.construction.insertion import block_centres, complete
from otala_geo.solvers.limits import ROUNDING, alone_km, best_of, sortie_costs
from otala_geo.solvers.routing import Routing, routing_of

MOST_PAIRS = 3_000_000  # enough for the paper's largest instance; past it, only near blocks are paired
_FREE, _TREATED = -1, -2  # a block in no route yet; one in a sortie of an earlier pass


class _Pairs(NamedTuple):
    """The list of savings, the greatest first."""

    tail: Ints  # the way flown first
    head: Ints  # the way flown next
    saved_km: Floats  # by flying between them instead of through the airfield


class _Nodes(NamedTuple):
    """By way: its elementary route from the current airfield."""

    aircraft_type: Ints
    block: Ints
    load_l: Floats
    km: Floats


class _Routes(NamedTuple):
    """One growing route for each aircraft that can fly from the current airfield."""

    aircraft_type: Ints
    room_l: Floats  # left in the hopper
    room_km: Floats  # left of the range and the hours
    first: Ints  # its first way; -1 until the route is formed
    last: Ints  # its last way
    following: Ints  # by way: the next one in its route, or -1
    owner: Ints  # by block: its route, _FREE or _TREATED


def savings(graph: Graph, budget: Budget) -> Routing:
    """The published heuristic, then `insertion.complete` for the blocks that it leaves over."""
    solution = routing_of(graph, "savings", complete(_follow_the_paper(graph, budget)).sorties)
    if (graph.fleet.max_sorties > 1).any() and budget.left_s:
        # The paper ignores activation costs. Where they are high, it is cheaper not to spread the fleet.
        together = _follow_the_paper(graph, budget, spread=False)
        solution = best_of(graph, solution, routing_of(graph, "savings", complete(together).sorties))
    if solution.untreated and budget.left_s:
        # The paper's routes may have tied every unit to the wrong base, or to light loads.
        solution = best_of(graph, solution, routing_of(graph, "savings", complete(Draft(graph)).sorties))
    return solution


def published_savings(graph: Graph) -> Routing:
    """Steps 1 to 8 alone, which may leave blocks over."""
    return routing_of(graph, "savings", _follow_the_paper(graph, Budget()).sorties)


def _follow_the_paper(graph: Graph, budget: Budget, *, spread: bool = True) -> Draft:
    """Unless `spread`, the busiest airfield is offered every unit, even those that reload."""
    draft, elementary_km = Draft(graph), alone_km(graph)  # step 1
    _work_through(draft, np.arange(len(graph.airfield_ids)), elementary_km, budget, spread)
    if spread:
        # If the units ran out before the airfields did, those that can fly again take on the other blocks.
        bases = draft.unit_base[(draft.unit_base >= 0) & (draft.next_sortie_km() >= 0)]
        _work_through(draft, np.unique(bases), elementary_km, budget, spread)
    return draft


def _work_through(draft: Draft, airfields: Ints, elementary_km: Floats, budget: Budget, spread: bool) -> None:
    """Steps 2 to 8, until no block, aircraft or airfield is left."""
    graph = draft.graph
    while len(airfields) and budget.left_s:
        in_play = np.array(
            [np.isin(graph.ways.aircraft_type, draft.unit_type[_available(draft, at)]) for at in airfields]
        )
        in_play &= (draft.sortie_of[graph.ways.block] < 0) & np.isfinite(elementary_km[airfields])
        assigned = _assign_blocks(graph, np.where(in_play, elementary_km[airfields], np.inf))  # step 2
        if (assigned < 0).all():
            break
        chosen = int(np.bincount(assigned[assigned >= 0]).argmax())  # step 3
        airfield = int(airfields[chosen])
        ways = in_play[chosen] & (assigned[graph.ways.block] == chosen)  # steps 4 and 5
        pairs = _list_savings(graph, airfield, ways)  # step 6
        # Step 7. A unit that reloads passes through the list again for each further sortie.
        while budget.left_s and any(
            _form_routes(draft, airfield, units, pairs, elementary_km[airfield])
            for units in (_offers(draft, airfield) if spread else [_available(draft, airfield)])
        ):
            free = draft.sortie_of[graph.ways.block] < 0
            left = free[pairs.tail] & free[pairs.head]
            pairs = _Pairs(pairs.tail[left], pairs.head[left], pairs.saved_km[left])
        airfields = np.delete(airfields, chosen)  # step 8; the draft holds the other sets


def _available(draft: Draft, airfield: int) -> Ints:
    """The units that could fly one more sortie from the airfield."""
    return np.flatnonzero(np.isin(draft.unit_base, (-1, airfield)) & (draft.next_sortie_km() >= 0))


def _offers(draft: Draft, airfield: int) -> Iterator[Ints]:
    """The sets of units to try for the next pass through the list, each only if the last formed no route.

    First the units based here, then also the free ones: all that fly once, and one of each type that reloads.
    """
    units = _available(draft, airfield)
    based, types = draft.unit_base[units] == airfield, draft.unit_type[units]
    yield units[based]
    offered = based | (draft.graph.fleet.max_sorties[types] <= 1)
    free = np.flatnonzero(~based)
    offered[free[np.unique(types[free], return_index=True)[1]]] = True
    yield units[offered]


def _assign_blocks(graph: Graph, elementary_km: Floats) -> Ints:
    """For each block the row at which its dearest aircraft's cheapest route is cheapest, or -1."""
    ways = graph.ways
    cost = sortie_costs(graph.fleet.rates[ways.aircraft_type], elementary_km)
    cheapest = np.full((*graph.load_l.shape, len(cost)), np.inf)
    np.minimum.at(cheapest, (ways.aircraft_type, ways.block), cost.T)
    dearest = np.where(np.isfinite(cheapest), cheapest, -1.0).max(axis=0)
    rows = np.where(dearest < 0, np.inf, dearest).argmin(axis=1)
    return np.where((dearest < 0).all(axis=1), -1, rows)


def _list_savings(graph: Graph, airfield: int, in_play: Bools) -> _Pairs:
    aircraft_types = np.unique(graph.ways.aircraft_type[in_play])
    nodes = [
        np.flatnonzero(in_play & (graph.ways.aircraft_type == aircraft_type))
        for aircraft_type in aircraft_types
    ]
    partners = max(MOST_PAIRS // int(in_play.sum()), 2)
    tail, head = np.concatenate([_pair_up(graph, ways, partners) for ways in nodes], axis=1)
    aircraft_type = graph.ways.aircraft_type[tail]
    saved_km = graph.home_km[airfield, tail] + graph.out_km[airfield, head]
    saved_km -= arcs_km(graph.ways, graph.arcs, tail, head)
    # Merging two routes saves the cost of a sortie of that length, unless the arc between them is missing.
    saving = np.where(np.isfinite(saved_km), sortie_costs(graph.fleet.rates[aircraft_type], saved_km), 0.0)
    listed = np.flatnonzero(saving > 0)
    listed = listed[np.argsort(-saving[listed], kind="stable")]
    return _Pairs(tail[listed], head[listed], saved_km[listed])


def _pair_up(graph: Graph, ways: Ints, partners: int) -> Ints:
    """Two rows: each of the ways with up to `partners` of them, those of the nearest blocks."""
    if partners >= len(ways):
        return np.array([np.repeat(ways, len(ways)), np.tile(ways, len(ways))])
    centres = block_centres(graph)[graph.ways.block[ways]]
    nearest = KDTree(centres).query(centres, partners)[1]
    return np.array([np.repeat(ways, partners), ways[nearest.ravel()]])


def _form_routes(draft: Draft, airfield: int, units: Ints, pairs: _Pairs, elementary_km: Floats) -> bool:
    """One pass through the list, with a route for each of the units. Returns whether it formed any route."""
    graph, ways = draft.graph, draft.graph.ways
    room_km = draft.next_sortie_km()
    aircraft_types = draft.unit_type[units]
    routes = _Routes(
        aircraft_type=aircraft_types,
        room_l=graph.fleet.hopper_l[aircraft_types] * ROUNDING,
        room_km=room_km[units],
        first=np.full(len(units), -1),
        last=np.full(len(units), -1),
        following=np.full(len(ways.block), -1),
        owner=np.where(draft.sortie_of < 0, _FREE, _TREATED),
    )
    nodes = _Nodes(
        ways.aircraft_type, ways.block, graph.load_l[ways.aircraft_type, ways.block], elementary_km
    )
    _pass_through(pairs, nodes, routes)
    for unit, first in zip(units.tolist(), routes.first.tolist(), strict=True):
        if first >= 0:
            flown = [first]
            while routes.following[flown[-1]] >= 0:
                flown.append(int(routes.following[flown[-1]]))
            draft.add(unit, airfield, tuple(flown))
    return bool((routes.first >= 0).any())


@kernel
def _pass_through(pairs: _Pairs, nodes: _Nodes, routes: _Routes) -> None:
    """A pair that the paper strikes from the list is one whose block has an owner by then."""
    for index in range(len(pairs.tail)):
        tail, head, saved_km = pairs.tail[index], pairs.head[index], pairs.saved_km[index]
        before, after = routes.owner[nodes.block[tail]], routes.owner[nodes.block[head]]
        if before == _FREE and after == _FREE:  # case 1
            load_l, km = nodes.load_l[tail] + nodes.load_l[head], nodes.km[tail] + nodes.km[head] - saved_km
            for route in range(len(routes.aircraft_type)):
                idle = routes.first[route] < 0 and routes.aircraft_type[route] == nodes.aircraft_type[tail]
                if idle and _take(routes, route, load_l, km):
                    routes.first[route], routes.last[route], routes.following[tail] = tail, head, head
                    routes.owner[nodes.block[tail]] = routes.owner[nodes.block[head]] = route
                    break
        elif before >= 0 and after == _FREE and routes.last[before] == tail:  # case 2
            if _take(routes, before, nodes.load_l[head], nodes.km[head] - saved_km):
                routes.last[before], routes.following[tail] = head, head
                routes.owner[nodes.block[head]] = before
        elif before == _FREE and after >= 0 and routes.first[after] == head:  # noqa: SIM102
            if _take(routes, after, nodes.load_l[tail], nodes.km[tail] - saved_km):
                routes.first[after], routes.following[tail] = tail, head
                routes.owner[nodes.block[tail]] = after


@kernel
def _take(routes: _Routes, route: int, load_l: float, km: float) -> bool:
    """Take the load and length out of the route's room, if both fit."""
    if load_l > routes.room_l[route] or km > routes.room_km[route]:
        return False
    routes.room_l[route] -= load_l
    routes.room_km[route] -= km
    return True
