"""Tests whether arcs and straights cross the outline of the zones.

A test walks along the piece. In open air it strides by the distance to the nearest zone; near one it
intersects the piece, exactly, with the few edges listed for the grid cell it is in.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from otala_geo.compiled import inner
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.flight.dubins import WORDS, Path, Pose, candidate, length_of
from otala_geo.flight.legs import NO_PATH, advance

_MOST_CELLS = 500_000  # in the grid; a larger site gets larger cells
_SMALLEST_CELL_M = 20.0  # smaller cells would make a test take needlessly short steps


class Grid(NamedTuple):
    """The edges of the zones, by square cell."""

    west: float  # x of the grid's corner
    south: float  # y of that corner
    cell_m: float  # a cell's side
    room_m: Floats  # (columns, rows) no edge is this near any point of the cell; 0 where edges are listed
    first: Ints  # cell c = column * rows + row lists edges[first[c]:first[c + 1]]
    edges: Floats  # (E, 4) x, y, dx, dy: for each cell in turn, the edges within half a cell of it


def build_grid(zones: shapely.Geometry, radius: float) -> Grid:
    west, south, east, north = zones.bounds
    width, height = east - west, north - south
    cell_m = max(
        _SMALLEST_CELL_M, radius / 3, math.sqrt(width * height / _MOST_CELLS), (width + height) / 10_000
    )
    origin = np.array([west, south]) - 2 * cell_m
    shape = int(width / cell_m) + 5, int(height / cell_m) + 5

    rings = shapely.segmentize(shapely.get_rings(shapely.get_parts(zones)), cell_m)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    joined = ring[1:] == ring[:-1]
    tails, heads = xy[:-1][joined], xy[1:][joined]
    low = ((np.minimum(tails, heads) - origin) / cell_m - 0.5).astype(np.int64)
    high = ((np.maximum(tails, heads) - origin) / cell_m + 0.5).astype(np.int64)
    around = low[:, None] + np.indices((3, 3)).reshape(2, -1).T
    edge, place = np.nonzero((around <= high[:, None]).all(axis=2))
    cells = around[edge, place] @ np.array([shape[1], 1])

    from scipy import ndimage  # slow to import

    counts = np.bincount(cells, minlength=shape[0] * shape[1])
    cells_away = ndimage.distance_transform_edt(counts.reshape(shape) == 0)
    # An edge is half a cell inside the listing cells, and a point is up to 0.71 from its cell's centre.
    room_m = np.where(cells_away > 0, np.maximum(cells_away - 1, 0.5) * cell_m, 0.0)
    edges = np.hstack([tails, heads - tails])[edge[np.argsort(cells, kind="stable")]]
    return Grid(origin[0], origin[1], cell_m, room_m, np.append(0, np.cumsum(counts)), edges)


@inner
def shortest_clear(grid: Grid, start: Pose, end: Pose, radius: float, below: float) -> tuple[Path, float]:
    """The shortest Dubins word under `below` that crosses no edge, or NO_PATH; and the shortest's length."""
    word = int(np.int64(0))  # for each literal, numba would compile `candidate` anew
    paths = (
        candidate(start, end, radius, word),
        candidate(start, end, radius, word + 1),
        candidate(start, end, radius, word + 2),
        candidate(start, end, radius, word + 3),
        candidate(start, end, radius, word + 4),
        candidate(start, end, radius, word + 5),
    )
    room = _room_at(grid, start[0], start[1])[0] + _room_at(grid, end[0], end[1])[0]
    direct, tried = math.inf, 0
    while True:
        length, chosen = math.inf, 0
        for index in range(WORDS):
            if not tried >> index & 1 and length_of(paths[index]) < length:
                length, chosen = length_of(paths[index]), index
        direct, tried = min(direct, length), tried | 1 << chosen
        if not length < below:
            return NO_PATH, direct
        if length < room or _path_is_clear(grid, start, paths[chosen], radius):
            return paths[chosen], direct


@inner
def _path_is_clear(grid: Grid, start: Pose, path: Path, radius: float) -> bool:
    pose = start[0], start[1], path[0]
    for turn, length in ((path[1], path[2]), (path[3], path[4]), (path[5], path[6])):
        if not is_clear(grid, pose, turn, length, radius):
            return False
        pose = advance(pose, turn, length, radius)
    return True


@inner
def is_clear(grid: Grid, pose: Pose, turn: float, length: float, radius: float) -> bool:
    """Whether one piece of a path crosses no edge."""
    proved = _room_at(grid, pose[0], pose[1])[0]
    if proved >= length:
        return True
    east, north = math.cos(pose[2]), math.sin(pose[2])
    centre_x, centre_y = pose[0] - turn * radius * north, pose[1] + turn * radius * east
    while proved < length:
        # Whatever its cell, a point vouches for half a cell before and behind it.
        flown = proved + grid.cell_m / 2
        if turn == 0:
            x, y = pose[0] + flown * east, pose[1] + flown * north
        else:
            heading = pose[2] + turn * flown / radius
            x, y = centre_x + turn * radius * math.sin(heading), centre_y - turn * radius * math.cos(heading)
        room, cell = _room_at(grid, x, y)
        proved = flown + max(room, grid.cell_m / 2)
        if room > 0:
            continue
        for index in range(grid.first[cell], grid.first[cell + 1]):
            x, y = grid.edges[index, 0], grid.edges[index, 1]
            dx, dy = grid.edges[index, 2], grid.edges[index, 3]
            if turn == 0:
                if _meets_straight((x - pose[0], y - pose[1], dx, dy), east, north, length):
                    return False
            elif _meets_arc((x - centre_x, y - centre_y, dx, dy), pose[2], turn, length, radius):
                return False
    return True


@inner
def _room_at(grid: Grid, x: float, y: float) -> tuple[float, int]:
    """A distance within which there is no edge, and the nearest cell. The grid's rim lists no edges."""
    columns, rows = grid.room_m.shape
    across, up = (x - grid.west) / grid.cell_m, (y - grid.south) / grid.cell_m
    column, row = min(max(int(across), 0), columns - 1), min(max(int(up), 0), rows - 1)
    off_grid = max(max(-across, across - columns), max(-up, up - rows))
    return max(grid.room_m[column, row], off_grid * grid.cell_m), column * rows + row


@inner
def _meets_straight(
    edge: tuple[float, float, float, float], east: float, north: float, length: float
) -> bool:
    """The edge is given from the start of the straight."""
    x, y, dx, dy = edge
    aside, slant = east * y - north * x, east * dy - north * dx
    if slant == 0 or aside * (aside + slant) > 1e-9:
        return False
    return 0 <= (x * dy - y * dx) / slant <= length


@inner
def _meets_arc(
    edge: tuple[float, float, float, float], heading: float, turn: float, length: float, radius: float
) -> bool:
    """The edge is given from the centre of the arc."""
    x, y, dx, dy = edge
    squared, toward = dx * dx + dy * dy, x * dx + y * dy
    discriminant = toward * toward - squared * (x * x + y * y - radius * radius)
    if discriminant < 0:
        return False
    root = math.sqrt(discriminant)
    for share in ((-toward - root) / squared, (-toward + root) / squared):
        if -1e-6 <= share <= 1 + 1e-6:
            swept = turn * (math.atan2(y + share * dy, x + share * dx) - heading) + math.pi / 2
            if swept % math.tau * radius <= length:
                return True
    return False
