"""Paths among no-fly zones: a simple manoeuvre where one will do, otherwise a detour through gates."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.flight.clearance import build_grid
from otala_geo.flight.gate_search import GateGraph, Queries, search
from otala_geo.flight.gates import Corners, place_gates
from otala_geo.flight.legs import LEG_COLUMNS, Legs, about_face, flown_backwards, join, reverse_paths
from otala_geo.flight.links import link_gates, link_poses
from otala_geo.flight.manoeuvres import manoeuvre_lengths_m, manoeuvre_paths, pull_backs_m

# Bounds the memory that links take.
_MOST_POSES = 60_000


class Detours:
    """Finds paths that do not touch `keep_out`."""

    def __init__(self, keep_out: shapely.Geometry, radius: float) -> None:
        shapely.prepare(keep_out)
        self._keep_out, self._radius = keep_out, radius
        self._grid = build_grid(keep_out, radius)

    def lengths_m(self, starts: Floats, ends: Floats) -> Floats:
        lengths, doubtful = manoeuvre_lengths_m(self._grid, starts, ends, self._radius)
        for rows, _, queries in self._searches(starts, ends, lengths, doubtful):
            lengths[rows] = queries.length_m
        return lengths

    def paths(self, starts: Floats, ends: Floats) -> tuple[Floats, Legs]:
        lengths, doubtful, simple = manoeuvre_paths(self._grid, starts, ends, self._radius)
        detours, replaced = [], np.zeros(len(starts), dtype=np.bool_)
        for rows, backwards, queries in self._searches(starts, ends, lengths, doubtful):
            # Now that the legs are counted, the same search again writes them.
            legs = reverse_paths(
                self._legs(queries._replace(length_m=lengths[rows])), backwards, self._radius
            )
            detours.append(Legs(rows[legs.path], legs.rows))
            lengths[rows], replaced[rows] = queries.length_m, queries.legs > 0
        kept = (np.isfinite(lengths) & ~replaced)[simple.path]
        return lengths, join(Legs(simple.path[kept], simple.rows[kept]), *detours)

    def pull_back_m(self, poses: Floats, most_m: Floats) -> Floats:
        back_m = np.zeros(len(poses))
        if self._radius > 0:
            back_m = pull_backs_m(self._grid, poses, most_m, self._radius)
        rows = np.flatnonzero(np.isfinite(back_m))
        x, y, heading = poses[rows].T
        moved = np.column_stack([x - back_m[rows] * np.cos(heading), y - back_m[rows] * np.sin(heading)])
        back_m[rows[self._inside(moved)]] = np.inf
        return back_m

    @cached_property
    def _gates(self) -> tuple[Corners, GateGraph]:
        corners, gates = place_gates(self._keep_out, self._radius)
        return corners, GateGraph(
            self._grid, self._radius, link_gates(self._grid, corners, gates, self._radius)
        )

    def _inside(self, poses: Floats) -> Bools:
        return shapely.intersects_xy(self._keep_out, poses[:, 0], poses[:, 1])

    def _searches(
        self, starts: Floats, ends: Floats, lengths: Floats, doubtful: Bools
    ) -> Iterator[tuple[Ints, Bools, Queries]]:
        """Search for the doubtful rows, in parts: the rows, which were searched backwards, and the answers.

        First strikes out of `lengths` the rows that start in a zone, as a path there may cross no edge.
        """
        inside = self._inside(starts)
        lengths[inside] = np.inf
        parts = [np.flatnonzero(doubtful & ~inside)]
        while parts and len(rows := parts.pop()):
            # Airfields are few, so searches start from them.
            backwards = np.isnan(ends[rows, 2]) & ~np.isnan(starts[rows, 2])
            both = np.stack([starts[rows], about_face(ends[rows])])
            both[:, backwards] = both[::-1, backwards]
            poses, labels = _distinct(both.reshape(-1, 3))
            order = np.argsort(labels[: len(rows)], kind="stable")
            if len(poses) > _MOST_POSES:
                parts += np.array_split(rows[order], 2)
                continue
            start, end = labels[order], labels[len(rows) + order]
            rows, (corners, gate_graph) = rows[order], self._gates
            links = link_poses(corners, poses, self._radius)
            queries = Queries(links, start, end, lengths[rows], np.zeros(len(rows), dtype=np.int64))
            search(gate_graph, queries, np.empty((0, LEG_COLUMNS)))
            yield rows, backwards[order], queries

    def _legs(self, queries: Queries) -> Legs:
        rows = np.empty((queries.legs.sum(), LEG_COLUMNS))
        search(self._gates[1], queries, rows)
        path = np.repeat(np.arange(len(queries.legs)), queries.legs)
        arrivals = np.diff(path, prepend=-1) > 0
        rows[arrivals] = flown_backwards(rows[arrivals], self._radius)
        return Legs(path[::-1], rows[::-1])


def _distinct(poses: Floats) -> tuple[Floats, Ints]:
    """The different poses, and each row's index among them. Hashing is many times faster than sorting."""
    labels = np.zeros(len(poses), dtype=np.int64)
    for column in poses.T:
        codes, values = pd.factorize(column, use_na_sentinel=False)
        labels = pd.factorize(labels * len(values) + codes)[0]
    distinct = np.empty((labels.max() + 1, 3))
    distinct[labels] = poses
    return distinct, labels
