"""Shortest drives on a directed road graph."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from otala_geo.domain.arrays import Bools, Floats, Ints, Shapes

_CELLS_AT_ONCE = 20_000_000  # of a table of lengths from some points to every node
_LEAST_M = 1e-6  # a length of 0 would read as no edge


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    """Each edge is straight, and may be driven from its first node to its second."""

    xy: Floats  # (nodes, 2)
    edges: Ints  # (edges, 2)
    may_stop: Bools  # (edges,) whether a truck may stand beside it
    chose_stops: bool = False

    @cached_property
    def lines(self) -> Shapes:
        return shapely.linestrings(self.xy[self.edges])

    def largest_part(self) -> "RoadNetwork":
        """The longest set of roads in which a truck can get from anywhere to anywhere."""
        part = connected_components(_matrix(self.xy, self.edges), connection="strong")[1][self.edges]
        inner = part[:, 0] == part[:, 1]
        largest = np.bincount(part[:, 0], shapely.length(self.lines) * inner, 1).argmax()
        kept = inner & (part[:, 0] == largest)
        return RoadNetwork(self.xy, self.edges[kept], self.may_stop[kept])

    def off_road_m(self, points: Floats) -> Floats:
        return np.hypot(*(points - self._nearest(points)[1]).T)

    def lengths_m(self, points: Floats) -> Floats:
        xy, edges, nodes = self._with_points(points)
        matrix, lots = _matrix(xy, edges), 1 + len(nodes) * len(xy) // _CELLS_AT_ONCE
        return np.concatenate(
            [dijkstra(matrix, indices=own)[:, nodes] for own in np.array_split(nodes, lots)]
        )

    def drives(self, starts: Floats, ends: Floats) -> list[Floats]:
        points, which = np.unique(np.concatenate([starts, ends]), axis=0, return_inverse=True)
        xy, edges, nodes = self._with_points(points)
        matrix, drives = _matrix(xy, edges), []
        for start, end in nodes[which.reshape(2, -1)].T:
            before, path = dijkstra(matrix, indices=start, return_predecessors=True)[1], [end]
            while path[-1] != start:
                path.append(before[path[-1]])
            drives.append(xy[path[::-1]])
        return drives

    @cached_property
    def _tree(self) -> tuple[shapely.STRtree, Ints]:
        rows = np.flatnonzero(self.may_stop | ~self.may_stop.any())
        return shapely.STRtree(self.lines[rows]), rows

    def _nearest(self, points: Floats) -> tuple[Ints, Floats]:
        """The edge at which a truck leaves the road for each point, and where."""
        (tree, rows), shapes = self._tree, shapely.points(points)
        edge = rows[tree.nearest(shapes)]
        on_road = shapely.get_point(shapely.shortest_line(self.lines[edge], shapes), 0)
        return edge, shapely.get_coordinates(on_road)

    def _with_points(self, points: Floats) -> tuple[Floats, Ints, Ints]:
        """Nodes and edges with each point joined to its road, and the points' own nodes."""
        edge, on_road = self._nearest(points)
        turn_offs = len(self.xy) + np.arange(len(points))
        nodes, ends = turn_offs + len(points), np.sort(self.edges[edge], axis=1)
        added = [np.column_stack([turn_offs, nodes]), np.column_stack([nodes, turn_offs])]
        directed = _matrix(self.xy, self.edges)
        for first, second in np.unique(ends, axis=0):
            own = np.flatnonzero((ends == (first, second)).all(axis=1))
            chain = np.r_[
                first, turn_offs[own[np.argsort(np.hypot(*(on_road[own] - self.xy[first]).T))]], second
            ]
            for way in (chain, chain[::-1]):
                if directed[way[0], way[-1]]:
                    added.append(np.column_stack([way[:-1], way[1:]]))
        return np.concatenate([self.xy, on_road, points]), np.concatenate([self.edges, *added]), nodes


def _matrix(xy: Floats, edges: Ints) -> csr_array:
    """No two edges may join the same nodes in the same direction: their lengths would be added."""
    length_m = np.maximum(np.hypot(*(xy[edges[:, 0]] - xy[edges[:, 1]]).T), _LEAST_M)
    return csr_array((length_m, tuple(edges.T.astype(np.int32))), shape=(len(xy), len(xy)))
