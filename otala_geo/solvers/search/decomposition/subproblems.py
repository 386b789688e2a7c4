"""Cuts a solution into parts that can be searched apart, and shares the fleet among them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.solvers.search.kernels.records import UnitRecord
from otala_geo.solvers.search.kernels.typed import Table, new_table
from otala_geo.solvers.search.sortie_set import SortieSet, hours, untreated_blocks
from otala_geo.solvers.search.tables import Tables

# The room for an untreated block may be anywhere. So this share of cuts deals such blocks out at random.
_SCATTERING_SHARE = 0.5


class Part(NamedTuple):
    """Some of a solution's sorties, and some of its untreated blocks."""

    flown: SortieSet
    untreated: Ints


@dataclass(frozen=True, eq=False)
class Subproblem:
    """A part, and the units that it may draw on."""

    flown: SortieSet
    untreated: Ints
    unit_ids: Ints  # their numbers in the whole fleet, ascending
    units: Table[UnitRecord]  # what each flies, or is held back for, outside the subproblem
    open_elsewhere: Bools  # (A,) the airfields that sorties outside it use


def whole_problem(tables: Tables, solution: SortieSet) -> Subproblem:
    return share_fleet(tables, SortieSet.empty(), [Part(solution, untreated_blocks(tables, solution))])[0]


def divide(tables: Tables, solution: SortieSet, count: int, rng: np.random.Generator) -> list[Part]:
    """Up to `count` compact parts with about equal numbers of blocks. Each call cuts differently."""
    sizes, untreated = solution.sorties["stop_count"], untreated_blocks(tables, solution)
    block_xy = np.column_stack([tables.blocks["x"], tables.blocks["y"]])
    stop_xy = block_xy[tables.graph.ways.block[solution.ways]]
    sortie_xy = np.column_stack([np.bincount(solution.sortie_of, xs, len(sizes)) / sizes for xs in stop_xy.T])
    untreated_xy = block_xy[untreated]
    if len(sizes) and rng.random() < _SCATTERING_SHARE:
        untreated_xy = sortie_xy[rng.integers(len(sizes), size=len(untreated))]
    weights = np.concatenate([sizes, np.ones(len(untreated))])
    groups = _bisect(np.vstack([sortie_xy, untreated_xy]), weights, np.arange(len(weights)), count, rng)
    return [
        Part(solution.at(group[group < len(sizes)]), untreated[group[group >= len(sizes)] - len(sizes)])
        for group in groups
        if len(group)
    ]


def _bisect(
    points: Floats, weights: Floats, members: Ints, count: int, rng: np.random.Generator
) -> list[Ints]:
    """`count` groups of about equal weight. Each cut is across the longer of two random, square axes."""
    if count == 1 or len(members) < 2:
        return [members]
    angles = rng.uniform(0, np.pi) + np.array([0, np.pi / 2])
    along = points[members] @ np.array([np.cos(angles), np.sin(angles)])
    members = members[np.argsort(along[:, along.std(axis=0).argmax()], kind="stable")]
    low = int(rng.integers(max(count // 3, 1), count - max(count // 3, 1) + 1))
    total = np.cumsum(weights[members])
    cut = np.searchsorted(total, total[-1] * low / count, side="right")
    lower = _bisect(points, weights, members[:cut], low, rng)
    return lower + _bisect(points, weights, members[cut:], count - low, rng)


def share_fleet(tables: Tables, rest: SortieSet, parts: Sequence[Part]) -> list[Subproblem]:
    """Subproblems that may be searched at the same time: whatever each does, together they keep every limit.

    `rest` holds the solution's other sorties. A unit that flies in one part only belongs to that part. Idle
    units are dealt out in turn. Any other unit is shared: each part may use an equal share of the sorties
    and hours that it has to spare, and cannot change its base.
    """
    inside = [_unit_totals(tables, part.flown) for part in parts]
    solution = SortieSet.joined([rest, *(part.flown for part in parts)])
    total = _unit_totals(tables, solution)
    ids = np.arange(tables.unit_count)
    type_of = np.searchsorted(tables.types["end_unit"], ids, side="right")
    types = tables.types[type_of]
    spare_sorties = np.where(np.isinf(types["max_sorties"]), 0, types["max_sorties"] - total["sorties"])
    spare_hours = np.where(np.isinf(types["max_hours"]), 0, types["max_hours"] - total["hours"])
    idle = total["sorties"] == 0
    shared = ~idle & ~np.any([own["sorties"] == total["sorties"] for own in inside], axis=0)
    turn = np.cumsum(idle) + len(rest.sorties)  # the offset varies which part is dealt the first
    at_airfield = np.bincount(solution.sorties["airfield"], minlength=len(tables.graph.airfield_ids))
    subproblems = []
    for number, ((flown, untreated), own) in enumerate(zip(parts, inside, strict=True)):
        held = total.copy()
        own_spare = (spare_sorties + (ids + turn + number) % len(parts)) // len(parts)
        held["sorties"] += np.where(shared, spare_sorties - own_spare, 0).astype(np.int64) - own["sorties"]
        held["hours"] += np.where(shared, spare_hours * (1 - 1 / len(parts)), 0) - own["hours"]
        offered = (own["sorties"] > 0) | (shared & (held["sorties"] < types["max_sorties"]))
        dealt, blocks = idle & (turn % len(parts) == number), len(flown.ways) + len(untreated)
        for aircraft_type in range(len(tables.types)):
            offered[np.flatnonzero(dealt & (type_of == aircraft_type))[:blocks]] = True
        elsewhere = at_airfield > np.bincount(flown.sorties["airfield"], minlength=len(at_airfield))
        subproblems.append(Subproblem(flown, untreated, ids[offered], held[offered], elsewhere))
    return subproblems


def _unit_totals(tables: Tables, flown: SortieSet) -> Table[UnitRecord]:
    units, flown_by = new_table(UnitRecord, tables.unit_count), flown.sorties["unit"]
    units["airfield"][flown_by] = flown.sorties["airfield"]
    units["sorties"] = np.bincount(flown_by, minlength=len(units))
    units["hours"] = np.bincount(flown_by, hours(tables, flown), len(units))
    return units
