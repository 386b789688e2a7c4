"""The rectangle that holds each way's passes and turns. Aircraft are kept apart by these."""

from collections.abc import Sequence

import numpy as np

from otala_geo.coverage.passes.ways import Way
from otala_geo.domain.arrays import Floats
from otala_geo.flight.airspace import Airspace
from otala_geo.flight.curves import CHORD_SAG
from otala_geo.graph.builder.block_graph import BlockGraph

_WAYS_AT_ONCE = 2_000  # whose turns are drawn in one call, which bounds the memory taken


def footprints_of(block_graph: BlockGraph, airspaces: Sequence[Airspace]) -> Floats:
    """As `Campaign.footprints`. Each rectangle lies along its way's passes."""
    first, rows = block_graph.graph.ways.first, [np.empty((0, 6))]
    for aircraft_type, airspace in enumerate(airspaces):
        end = first[aircraft_type, -1]
        for start in range(first[aircraft_type, 0], end, _WAYS_AT_ONCE):
            rows.append(_rectangles(block_graph.ways[start : min(start + _WAYS_AT_ONCE, end)], airspace))
    return np.concatenate(rows)


def _rectangles(ways: list[Way], airspace: Airspace) -> Floats:
    starts, ends = zip(*(way.poses() for way in ways), strict=True)
    passes = np.array([len(poses) for poses in starts])
    turns = airspace.low.curves(
        np.concatenate([p[:-1] for p in ends]), np.concatenate([p[1:] for p in starts])
    )
    # Turns hold the ends of all passes but the very first and last.
    first_turn = np.r_[0, np.cumsum(passes - 1)]
    way = np.r_[
        np.repeat(np.arange(len(ways)), np.diff(turns.first[first_turn])), np.tile(np.arange(len(ways)), 2)
    ]
    xy = np.concatenate([turns.xy, [poses[0, :2] for poses in starts], [poses[-1, :2] for poses in ends]])
    heading = np.array([own.pass_set.heading for own in ways])
    cos, sin = np.cos(heading), np.sin(heading)
    middle, half = [], []
    for values in (xy[:, 0] * cos[way] + xy[:, 1] * sin[way], xy[:, 1] * cos[way] - xy[:, 0] * sin[way]):
        low, high = np.full(len(ways), np.inf), np.full(len(ways), -np.inf)
        np.minimum.at(low, way, values)
        np.maximum.at(high, way, values)
        middle.append((low + high) / 2000)
        half.append(((high - low) / 2 + CHORD_SAG * airspace.turn_radius_m) / 1000)
    (u, v) = middle
    return np.column_stack([u * cos - v * sin, u * sin + v * cos, cos, sin, *half])
