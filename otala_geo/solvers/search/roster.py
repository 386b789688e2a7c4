"""A set of sorties as arrays: what the stages of the search hand to each other."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.solvers.routing import Sortie
from otala_geo.solvers.search.records import SORTIE, Records
from otala_geo.solvers.search.tables import Tables


@dataclass(frozen=True, eq=False)
class Roster:
    """Of a sortie's record, kind, airfield, unit, size and km count. Units are numbered through the fleet."""

    sorties: Records
    ways: Ints  # sortie after sortie

    @staticmethod
    def empty() -> "Roster":
        return Roster(np.zeros(0, SORTIE), np.zeros(0, np.int64))

    @staticmethod
    def joined(parts: Iterable["Roster"]) -> "Roster":
        rosters = list(parts)
        return Roster(np.concatenate([r.sorties for r in rosters]), np.concatenate([r.ways for r in rosters]))

    def only(self, chosen: Bools) -> "Roster":
        return Roster(self.sorties[chosen], self.ways[np.repeat(chosen, self.sorties["size"])])

    def at(self, indices: Ints) -> "Roster":
        """These sorties, in this order."""
        return Roster(
            self.sorties[indices], self.ways[spans(self.starts[indices], self.sorties["size"][indices])]
        )

    @property
    def starts(self) -> Ints:
        """Where each sortie begins in `ways`."""
        return np.cumsum(self.sorties["size"]) - self.sorties["size"]

    @property
    def owners(self) -> Ints:
        """The sortie that flies each of `ways`."""
        return np.repeat(np.arange(len(self.sorties)), self.sorties["size"])


def spans(starts: Ints, sizes: Ints) -> Ints:
    """The ranges that have these starts and sizes, end to end."""
    return np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())


def costs(tables: Tables, roster: Roster) -> Floats:
    kinds = tables.kinds[roster.sorties["kind"]]
    return roster.sorties["km"] * kinds["cost_per_km"] + kinds["sortie_cost"]


def hours(tables: Tables, roster: Roster) -> Floats:
    kinds = tables.kinds[roster.sorties["kind"]]
    return roster.sorties["km"] * kinds["hours_per_km"] + kinds["turnaround_h"]


def left_out(tables: Tables, roster: Roster) -> Ints:
    """The untreated blocks that there is some hope for."""
    waiting = tables.hopeful.copy()
    waiting[tables.graph.ways.block[roster.ways]] = False
    return np.flatnonzero(waiting)


def rank(tables: Tables, roster: Roster) -> tuple[int, float]:
    """Untreated millilitres, then cost: the less the better."""
    activation = tables.graph.activation_cost[np.unique(roster.sorties["airfield"])].sum()
    untreated = tables.blocks["worth"][left_out(tables, roster)].sum()
    return int(untreated), float(activation + costs(tables, roster).sum())


def bases(tables: Tables, roster: Roster) -> Bools:
    """(T, A): where each type flies from."""
    used = np.zeros_like(tables.graph.fleet.may_use)
    used[roster.sorties["kind"], roster.sorties["airfield"]] = True
    return used


def as_sorties(roster: Roster, units: Ints) -> list[Sortie]:
    """With the units numbered within their type, from 1."""
    records, ways = roster.sorties, roster.ways.tolist()
    columns = (records["kind"], units, records["airfield"], roster.starts, records["size"])
    return [
        Sortie(kind, unit, airfield, tuple(ways[start : start + size]))
        for kind, unit, airfield, start, size in zip(*(column.tolist() for column in columns), strict=True)
    ]
