"""A* search through the gates.

Rows with one start share a search, which heads for a circle round their ends and goes only as far as they
need. A row's result is the shortest path through the links, so it does not depend on the other rows.
"""

import math
from typing import NamedTuple

import numpy as np

from otala_geo.compiled import inner
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.flight.clearance import Grid, shortest_clear
from otala_geo.flight.dubins import length_of
from otala_geo.flight.frontier import Frontier, empty_frontier, least_key, pop, push
from otala_geo.flight.legs import pose_at, store_leg
from otala_geo.flight.links import Links

_NONE = -1


class GateGraph(NamedTuple):
    """The gates of one turn radius, and the flights between them."""

    grid: Grid  # the zones, against which a link is tested when it is first needed
    radius: float  # of the tightest turn
    gates: Links  # from each gate to others


class Queries(NamedTuple):
    """Rows sorted by start. An arrival is a link from the end pose, flown backwards."""

    links: Links  # from the rows' poses to gates
    start: Ints  # (N,) indexes links.poses
    end: Ints  # (N,) the same, for the end turned about
    length_m: Floats  # (N,) the length to beat; the search lowers it
    legs: Ints  # (N,) set to the number of legs, where the search did better


class _Tree(NamedTuple):
    """The state of a search, by gate. Entries count only where they are stamped with the present start."""

    reached: Ints  # the last start from which a path to the gate was found
    settled: Ints  # the last start for which that path is known to be the shortest
    length_m: Floats  # of that path
    parent: Ints  # the gate before it on that path
    arrival: Ints  # the link by which the gate last led to an end
    goal: Floats  # (3,) x, y and radius of the circle round the present start's ends
    frontier: Frontier  # holds gates, and as `~link` the start's links that are not yet tested


def search(gate_graph: GateGraph, queries: Queries, rows: Floats) -> None:
    """Answer the queries. If `rows` has room, write each path's legs there, the last first."""
    count = len(gate_graph.gates.poses)
    reached, settled, parent, arrival = np.full((4, count), _NONE, dtype=np.int64)
    capacity = len(gate_graph.gates.gate) + 2 * int(np.diff(queries.links.first).max())
    tree = _Tree(reached, settled, np.empty(count), parent, arrival, np.empty(3), empty_frontier(capacity))
    _search_all(gate_graph, queries, tree, rows)


@inner
def _search_all(gate_graph: GateGraph, queries: Queries, tree: _Tree, rows: Floats) -> None:
    links, gates, written = queries.links, gate_graph.gates.poses, int(np.int64(0))
    for row in range(len(queries.start)):
        start, end = queries.start[row], queries.end[row]
        if row == 0 or start != queries.start[row - 1]:
            _restart(queries, row, gates, tree)
        queries.length_m[row], gate = _arrive(gate_graph, links, tree, start, end, queries.length_m[row])
        if gate == _NONE:
            continue
        tail, head, legs = pose_at(links.poses, end), pose_at(gates, gate ^ 1), 1
        while True:
            if len(rows):
                store_leg(
                    rows,
                    written,
                    tail,
                    shortest_clear(gate_graph.grid, tail, head, gate_graph.radius, math.inf)[0],
                )
                written += 1
            if gate == _NONE:
                break
            head, gate, legs = pose_at(gates, gate), tree.parent[gate], legs + 1
            tail = pose_at(links.poses, start) if gate == _NONE else pose_at(gates, gate)
        queries.legs[row] = legs


@inner
def _restart(queries: Queries, first_row: int, gates: Floats, tree: _Tree) -> None:
    links, start = queries.links, queries.start[first_row]
    west, south, east, north = math.inf, math.inf, -math.inf, -math.inf
    for row in range(first_row, len(queries.start)):
        if queries.start[row] != start:
            break
        x, y, _ = pose_at(links.poses, queries.end[row])
        west, south, east, north = min(west, x), min(south, y), max(east, x), max(north, y)
    tree.goal[0], tree.goal[1] = (west + east) / 2, (south + north) / 2
    tree.goal[2] = math.hypot(east - west, north - south) / 2
    tree.frontier.size[0] = 0
    for link in range(links.first[start], links.first[start + 1]):
        gate = links.gate[link]
        push(tree.frontier, _at_least(links, start, gates, gate) + _to_goal(tree.goal, gates, gate), ~link)


@inner
def _arrive(
    gate_graph: GateGraph, links: Links, tree: _Tree, start: int, end: int, best: float
) -> tuple[float, int]:
    """The shortest length to the end that beats `best`, and its last gate."""
    last, awaited = _NONE, False
    for link in range(links.first[end], links.first[end + 1]):
        gate = links.gate[link] ^ 1
        tree.arrival[gate] = link
        if links.length_m[link] == math.inf:
            continue
        if tree.settled[gate] != start:
            # Testing the link now spares a search for an end that is hemmed in.
            awaited = awaited or _length(gate_graph, links, end, link) < math.inf
        elif tree.length_m[gate] + _at_least(links, end, gate_graph.gates.poses, gate) < best:
            length = tree.length_m[gate] + _length(gate_graph, links, end, link)
            if length < best:
                best, last = length, gate
    while awaited and least_key(tree.frontier) < best:
        gate = _settle_next(gate_graph, links, tree, start)
        if gate != _NONE and links.first[end] <= tree.arrival[gate] < links.first[end + 1]:
            if tree.length_m[gate] + _at_least(links, end, gate_graph.gates.poses, gate) >= best:
                continue
            length = tree.length_m[gate] + _length(gate_graph, links, end, tree.arrival[gate])
            if length < best:
                best, last = length, gate
    return best, last


@inner
def _settle_next(gate_graph: GateGraph, links: Links, tree: _Tree, start: int) -> int:
    """Take one item off the frontier. Returns the gate that this settles, if any."""
    item, gates = pop(tree.frontier), gate_graph.gates
    if item < 0:
        if tree.settled[links.gate[~item]] != start:
            _reach(
                tree, gates.poses, start, links.gate[~item], _length(gate_graph, links, start, ~item), item
            )
        return _NONE
    if tree.settled[item] == start:
        return _NONE
    tree.settled[item] = start
    for link in range(gates.first[item], gates.first[item + 1]):
        if gates.length_m[link] != math.inf and tree.settled[gates.gate[link]] != start:
            length = gates.length_m[link]
            if math.isnan(length):
                length = _length(gate_graph, gates, item, link)
            _reach(tree, gates.poses, start, gates.gate[link], tree.length_m[item] + length, item)
    return item


@inner
def _reach(tree: _Tree, gates: Floats, start: int, gate: int, length: float, parent: int) -> None:
    if length < (tree.length_m[gate] if tree.reached[gate] == start else math.inf):
        tree.reached[gate], tree.length_m[gate], tree.parent[gate] = start, length, max(parent, _NONE)
        push(tree.frontier, length + _to_goal(tree.goal, gates, gate), gate)


@inner
def _length(gate_graph: GateGraph, links: Links, pose: int, link: int) -> float:
    if math.isnan(links.length_m[link]):
        tail, head = pose_at(links.poses, pose), pose_at(gate_graph.gates.poses, links.gate[link])
        links.length_m[link] = length_of(
            shortest_clear(gate_graph.grid, tail, head, gate_graph.radius, math.inf)[0]
        )
    return links.length_m[link]


@inner
def _to_goal(goal: Floats, gates: Floats, gate: int) -> float:
    """A shade under the straight line, or rounding could settle a gate by a path that is a hair too long."""
    dx, dy = gates[gate, 0] - goal[0], gates[gate, 1] - goal[1]
    return 0.9999 * max(math.sqrt(dx * dx + dy * dy) - goal[2], 0.0)


@inner
def _at_least(links: Links, pose: int, gates: Floats, gate: int) -> float:
    """The straight line, less a hair, so that it bounds a link's length in spite of rounding."""
    dx, dy = gates[gate, 0] - links.poses[pose, 0], gates[gate, 1] - links.poses[pose, 1]
    return math.sqrt(dx * dx + dy * dy) - 1e-3
