"""The savings heuristic of Andric Gusavac, Stanojevic and Cangalovic (2019), by their steps 1 to 8."""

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
_FREE, _TREATED = -1, -2


class _Pairs(NamedTuple):
    """The list of savings, the greatest first."""

    tail: Ints
    head: Ints
    saved_km: Floats


class _Nodes(NamedTuple):
    """By way: its elementary route from the current airfield."""

    aircraft_type: Ints
    block: Ints
    load_l: Floats
    km: Floats


class _Routes(NamedTuple):
    """One growing route for each aircraft that can fly from the current airfield."""

    aircraft_type: Ints
    room_l: Floats
    room_km: Floats
    first: Ints  # -1 until the route is formed
    last: Ints
    following: Ints  # by way
    owner: Ints  # by block: its route, _FREE or _TREATED


def savings(graph: Graph, budget: Budget) -> Routing:
    """The published heuristic, then `insertion.complete` for the blocks that it leaves over."""
    draft = Draft(graph)
    _follow_the_paper(draft, budget)
    solution = routing_of(graph, "savings", complete(draft).sorties)
    if solution.untreated and budget.left_s:
        # The paper's routes may have tied every unit to the wrong base, or to light loads.
        solution = best_of(graph, solution, routing_of(graph, "savings", complete(Draft(graph)).sorties))
    return solution


def published_savings(graph: Graph) -> Routing:
    """Steps 1 to 8 alone, which may leave blocks over."""
    draft = Draft(graph)
    _follow_the_paper(draft, Budget())
    return routing_of(graph, "savings", draft.sorties)


def _follow_the_paper(draft: Draft, budget: Budget) -> None:
    graph = draft.graph
    elementary_km = alone_km(graph)  # step 1
    airfields = np.arange(len(graph.airfield_ids))
    while len(airfields) and budget.left_s:
        in_play = np.isin(graph.ways.aircraft_type, draft.unit_type[draft.unit_base < 0])
        in_play &= draft.sortie_of[graph.ways.block] < 0
        assigned = _assign_blocks(graph, np.where(in_play, elementary_km[airfields], np.inf))  # step 2
        if (assigned < 0).all():
            break
        chosen = int(np.bincount(assigned[assigned >= 0]).argmax())  # step 3
        airfield = int(airfields[chosen])
        in_play &= (assigned[graph.ways.block] == chosen) & np.isfinite(elementary_km[airfield])  # steps 4, 5
        pairs = _list_savings(graph, airfield, in_play)  # step 6
        # Step 7. An aircraft that reloads passes through the list again for each further sortie.
        while _form_routes(draft, airfield, pairs, elementary_km[airfield]) and budget.left_s:
            free = draft.sortie_of[graph.ways.block] < 0
            left = free[pairs.tail] & free[pairs.head]
            pairs = _Pairs(pairs.tail[left], pairs.head[left], pairs.saved_km[left])
        airfields = np.delete(airfields, chosen)  # step 8; the draft holds the other sets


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


def _form_routes(draft: Draft, airfield: int, pairs: _Pairs, elementary_km: Floats) -> bool:
    """One pass through the list. Returns whether it formed any route."""
    graph, ways = draft.graph, draft.graph.ways
    room_km = draft.next_sortie_km()
    units = np.flatnonzero(np.isin(draft.unit_base, (-1, airfield)) & (room_km >= 0))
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
