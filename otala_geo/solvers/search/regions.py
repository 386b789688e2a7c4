"""Cuts a large problem into regions that can be searched apart, and shares the fleet among them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.solvers.search.records import UNIT, Records
from otala_geo.solvers.search.roster import Roster, hours, left_out
from otala_geo.solvers.search.tables import Tables


@dataclass(frozen=True, eq=False)
class Region:
    """Some sorties, some untreated blocks, and the part of the fleet that they may draw on."""

    roster: Roster
    waiting: Ints
    unit_ids: Ints  # ascending
    units: Records  # UNIT: what each does, or is held back for, outside the region
    open_elsewhere: Bools  # (A,)


def whole(tables: Tables, roster: Roster) -> Region:
    return share_fleet(tables, Roster.empty(), [(roster, left_out(tables, roster))])[0]


def divide(tables: Tables, roster: Roster, count: int, rng: np.random.Generator) -> list[tuple[Roster, Ints]]:
    """Sorties and untreated blocks in `count` compact groups of about equal size, never twice the same."""
    sizes, waiting = roster.sorties["size"], left_out(tables, roster)
    middles = np.column_stack([tables.blocks["x"], tables.blocks["y"]])
    flown = middles[tables.graph.ways.block[roster.ways]]
    centres = np.column_stack([np.bincount(roster.owners, axis, len(sizes)) / sizes for axis in flown.T])
    places = middles[waiting]
    if len(sizes) and rng.random() < 0.5:  # the room for an untreated block may be anywhere
        places = centres[rng.integers(len(sizes), size=len(waiting))]
    weights = np.concatenate([sizes, np.ones(len(waiting))])
    groups = _bisect(np.vstack([centres, places]), weights, np.arange(len(weights)), count, rng)
    return [
        (roster.at(group[group < len(sizes)]), waiting[group[group >= len(sizes)] - len(sizes)])
        for group in groups
        if len(group)
    ]


def _bisect(
    points: Floats, weights: Floats, members: Ints, count: int, rng: np.random.Generator
) -> list[Ints]:
    if count == 1 or len(members) < 2:
        return [members]
    angles = rng.uniform(0, np.pi) + np.array([0, np.pi / 2])
    along = points[members] @ np.array([np.cos(angles), np.sin(angles)])
    members = members[np.argsort(along[:, along.std(axis=0).argmax()], kind="stable")]
    low = int(rng.integers(max(count // 3, 1), count - max(count // 3, 1) + 1))
    total = np.cumsum(weights[members])
    cut = np.searchsorted(total, total[-1] * low / count, side="right")
    return _bisect(points, weights, members[:cut], low, rng) + _bisect(
        points, weights, members[cut:], count - low, rng
    )


def share_fleet(tables: Tables, rest: Roster, parts: Sequence[tuple[Roster, Ints]]) -> list[Region]:
    """Regions that may be searched at the same time: whatever each does, together they keep every limit."""
    inside = [_duties(tables, roster) for roster, _ in parts]
    everyone = Roster.joined([rest, *(part[0] for part in parts)])
    total = _duties(tables, everyone)
    ids = np.arange(tables.unit_count)
    kind_of = np.searchsorted(tables.kinds["end_unit"], ids, side="right")
    kinds = tables.kinds[kind_of]
    spare_sorties = np.where(np.isinf(kinds["max_sorties"]), 0, kinds["max_sorties"] - total["sorties"])
    spare_hours = np.where(np.isinf(kinds["max_hours"]), 0, kinds["max_hours"] - total["hours"])
    idle = total["sorties"] == 0
    shared = ~idle & ~np.any([own["sorties"] == total["sorties"] for own in inside], axis=0)
    turn = np.cumsum(idle) + len(rest.sorties)
    at_airfield = np.bincount(everyone.sorties["airfield"], minlength=len(tables.graph.airfield_ids))
    regions = []
    for number, ((roster, waiting), own) in enumerate(zip(parts, inside, strict=True)):
        held = total.copy()
        own_spare = (spare_sorties + (ids + turn + number) % len(parts)) // len(parts)
        held["sorties"] += np.where(shared, spare_sorties - own_spare, 0).astype(np.int64) - own["sorties"]
        held["hours"] += np.where(shared, spare_hours * (1 - 1 / len(parts)), 0) - own["hours"]
        offered = (own["sorties"] > 0) | (shared & (held["sorties"] < kinds["max_sorties"]))
        dealt = idle & (turn % len(parts) == number)
        for kind in range(len(tables.kinds)):
            offered[np.flatnonzero(dealt & (kind_of == kind))[: len(roster.ways) + len(waiting)]] = True
        elsewhere = at_airfield > np.bincount(roster.sorties["airfield"], minlength=len(at_airfield))
        regions.append(Region(roster, waiting, ids[offered], held[offered], elsewhere))
    return regions


def _duties(tables: Tables, roster: Roster) -> Records:
    units, flown_by = np.zeros(tables.unit_count, UNIT), roster.sorties["unit"]
    units["airfield"][flown_by] = roster.sorties["airfield"]
    units["sorties"] = np.bincount(flown_by, minlength=len(units))
    units["hours"] = np.bincount(flown_by, hours(tables, roster), len(units))
    return units
