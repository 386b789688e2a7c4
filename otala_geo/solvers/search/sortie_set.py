"""Sorties as arrays: the solutions, and the parts of solutions, that the search's stages pass around."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.performance.rates import sortie_cost, unit_hours
from otala_geo.solvers.routing import Sortie
from otala_geo.solvers.search.tables import Tables

HEADER = np.dtype(
    [
        ("aircraft_type", "i8"),
        ("airfield", "i8"),
        ("unit", "i8"),  # numbered through the whole fleet, from 0
        ("stop_count", "i8"),  # how many of `SortieSet.ways` are this sortie's
        ("km", "f8"),  # of all its ways and flights
    ]
)


@dataclass(frozen=True, eq=False)
class SortieSet:
    sorties: NDArray[Any]  # a HEADER for each
    ways: Ints  # G's ways in the order flown, sortie after sortie

    @staticmethod
    def empty() -> "SortieSet":
        return SortieSet(np.zeros(0, HEADER), np.zeros(0, np.int64))

    @staticmethod
    def of(records: Any, ways: Ints) -> "SortieSet":
        """From any records that have HEADER's fields. Without a `unit`, that is 0."""
        sorties = np.zeros(len(records), HEADER)
        for name in set(HEADER.names or ()) & set(records.dtype.names):
            sorties[name] = records[name]
        return SortieSet(sorties, ways)

    @staticmethod
    def joined(parts: Iterable["SortieSet"]) -> "SortieSet":
        sets = [SortieSet.empty(), *parts]
        return SortieSet(np.concatenate([s.sorties for s in sets]), np.concatenate([s.ways for s in sets]))

    def only(self, chosen: Bools) -> "SortieSet":
        return SortieSet(self.sorties[chosen], self.ways[np.repeat(chosen, self.sorties["stop_count"])])

    def at(self, indices: Ints) -> "SortieSet":
        """These sorties, in this order."""
        positions = ranges(self.starts[indices], self.sorties["stop_count"][indices])
        return SortieSet(self.sorties[indices], self.ways[positions])

    @property
    def starts(self) -> Ints:
        """Where each sortie begins in `ways`."""
        return np.cumsum(self.sorties["stop_count"]) - self.sorties["stop_count"]

    @property
    def sortie_of(self) -> Ints:
        """The sortie that flies each of `ways`."""
        return np.repeat(np.arange(len(self.sorties)), self.sorties["stop_count"])


def ranges(starts: Ints, sizes: Ints) -> Ints:
    """The ranges that have these starts and sizes, end to end."""
    return np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())


def costs(tables: Tables, flown: SortieSet) -> Floats:
    return sortie_cost(tables.types["rates"][flown.sorties["aircraft_type"]], flown.sorties["km"])


def hours(tables: Tables, flown: SortieSet) -> Floats:
    """What each sortie takes of its unit's hours."""
    return unit_hours(tables.types["rates"][flown.sorties["aircraft_type"]], flown.sorties["km"], 1)


def untreated_blocks(tables: Tables, flown: SortieSet) -> Ints:
    """Among those that are searched."""
    untreated = tables.searched.copy()
    untreated[tables.graph.ways.block[flown.ways]] = False
    return np.flatnonzero(untreated)


def objective(tables: Tables, flown: SortieSet) -> tuple[int, float]:
    """Untreated millilitres, then cost: the less the better."""
    activation = tables.graph.activation_cost[np.unique(flown.sorties["airfield"])].sum()
    untreated_ml = tables.blocks["demand_ml"][untreated_blocks(tables, flown)].sum()
    return int(untreated_ml), float(activation + costs(tables, flown).sum())


def best_solution(tables: Tables, *solutions: SortieSet) -> SortieSet:
    """The first of those with the least objective."""
    return min(solutions, key=lambda solution: objective(tables, solution))


def basing_used(tables: Tables, flown: SortieSet) -> Bools:
    """(T, A): where each type flies from."""
    used = np.zeros_like(tables.graph.fleet.may_use)
    used[flown.sorties["aircraft_type"], flown.sorties["airfield"]] = True
    return used


def as_sorties(flown: SortieSet, units: Ints | None = None) -> list[Sortie]:
    """`units` are numbered within their type, from 1. Without them, every sortie names unit 1."""
    records, ways = flown.sorties, flown.ways.tolist()
    units = np.ones(len(records), np.int64) if units is None else units
    columns = (records["aircraft_type"], units, records["airfield"], flown.starts, records["stop_count"])
    return [
        Sortie(aircraft_type, unit, airfield, tuple(ways[start : start + count]))
        for aircraft_type, unit, airfield, start, count in zip(*(c.tolist() for c in columns), strict=True)
    ]
