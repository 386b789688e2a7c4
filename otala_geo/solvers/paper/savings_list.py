"""Steps 6 and 7 of the savings heuristic: list the savings at one airfield, and form routes from the list."""

from typing import NamedTuple

import numpy as np

from otala_geo.compiled import kernel
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.domain.neighbours import nearest
from otala_geo.graph.arcs import arcs_km
from otala_geo.graph.model import Graph
from otala_geo.solvers.construction.draft import Draft
from otala_geo.solvers.construction.insertion import block_centres
from otala_geo.solvers.limits import ROUNDING, sortie_costs

MOST_PAIRS = 3_000_000  # enough for the paper's largest instance; past it, only near blocks are paired
_FREE, _TREATED = -1, -2  # a block in no route yet; one in a sortie of an earlier pass


class Pairs(NamedTuple):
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


def list_savings(graph: Graph, airfield: int, in_play: Bools) -> Pairs:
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
    return Pairs(tail[listed], head[listed], saved_km[listed])


def _pair_up(graph: Graph, ways: Ints, partners: int) -> Ints:
    """Two rows: each of the ways with up to `partners` of them, those of the nearest blocks."""
    if partners >= len(ways):
        return np.array([np.repeat(ways, len(ways)), np.tile(ways, len(ways))])
    centres = block_centres(graph)[graph.ways.block[ways]]
    return np.array([np.repeat(ways, partners), ways[nearest(centres, centres, partners)[1].ravel()]])


def form_routes(draft: Draft, airfield: int, units: Ints, pairs: Pairs, elementary_km: Floats) -> bool:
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
def _pass_through(pairs: Pairs, nodes: _Nodes, routes: _Routes) -> None:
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
