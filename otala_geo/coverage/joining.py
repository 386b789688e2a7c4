"""Groups neighbouring pieces of ground wherever shared passes shorten the flying."""

import heapq
import math
from collections import deque
from collections.abc import Iterable

import numpy as np
import shapely

from otala_geo.coverage.bases import Bases
from otala_geo.coverage.estimate import Pieces

Group = frozenset[int]

_MOST_PIECES = 24
_MOST_LOADS = 30
# A pass over a group must leave a load and a tank room for this many.
_PASSES_A_SORTIE = 4
_LEAST_GAIN_M = 1.0


class Joining:
    """Merges the pair of groups that saves most, again and again; then moves single pieces between groups."""

    def __init__(self, pieces: Pieces, bases: Bases, neighbours: list[set[int]]) -> None:
        self._pieces, self._neighbours = pieces, neighbours
        scene, parcels = pieces.scene, pieces.parcels
        self._kind = bases.lead[parcels].tolist()
        self._ferry_m = bases.ferry_m[bases.lead[parcels], parcels].tolist()
        self._load_l = (pieces.area_m2 * scene.rate_l_m2[parcels]).tolist()
        self._bounds = shapely.bounds(pieces.polygons).tolist()
        self._barred = _barred(pieces)
        self._known_m: dict[Group, float] = {}
        self._group_of = [frozenset([piece]) for piece in range(len(parcels))]

    def groups(self) -> list[Group]:
        unsettled = [piece for piece, near in enumerate(self._neighbours) if near]
        self._merge({self._group_of[piece] for piece in unsettled})
        self._merge(self._move(unsettled))
        return sorted(set(self._group_of), key=min)

    def connected(self, pieces: Iterable[int]) -> list[Group]:
        """The pieces, in the groups that neighbourhood holds together."""
        left, groups = set(pieces), []
        while left:
            found = [min(left)]
            left.remove(found[0])
            for piece in found:
                reached = self._neighbours[piece] & left
                left -= reached
                found += reached
            groups.append(frozenset(found))
        return groups

    def _merge(self, groups: set[Group]) -> None:
        offers: list[tuple[float, int, int, Group, Group]] = []
        for group in sorted(groups, key=min):
            self._offer(group, offers)
        while offers:
            _, first, second, group, other = heapq.heappop(offers)
            if self._group_of[first] is group and self._group_of[second] is other:
                self._offer(self._settle(group | other), offers)

    def _offer(self, group: Group, offers: list[tuple[float, int, int, Group, Group]]) -> None:
        for other in self._groups_beside(group):
            gain_m = self._cost_m(group) + self._cost_m(other) - self._cost_m(group | other)
            if gain_m > _LEAST_GAIN_M:
                heapq.heappush(offers, (-gain_m, min(group), min(other), self._group_of[min(group)], other))

    def _move(self, unsettled: list[int]) -> set[Group]:
        """Move pieces to a neighbouring group, or out alone, until no move pays. Returns the groups made."""
        queue, queued, moved = deque(unsettled), set(unsettled), set()
        while queue:
            piece = queue.popleft()
            queued.remove(piece)
            group, alone = self._group_of[piece], frozenset([piece])
            rest = self.connected(group - alone)
            saved_m = self._cost_m(group) - sum(map(self._cost_m, rest))
            hosts = [frozenset(), *(other for other in self._groups_beside(alone) if other != group)]
            added_m, host = min(
                ((self._cost_m(h | alone) - self._cost_m(h), h) for h in hosts), key=lambda p: p[0]
            )
            if saved_m - added_m > _LEAST_GAIN_M:
                for changed in [*rest, host | alone]:
                    self._settle(changed)
                moved.add(piece)
                fresh = sorted(self._neighbours[piece] - queued)
                queue.extend(fresh)
                queued.update(fresh)
        return {self._group_of[near] for piece in moved for near in self._neighbours[piece]}

    def _settle(self, group: Group) -> Group:
        for piece in group:
            self._group_of[piece] = group
        return group

    def _groups_beside(self, group: Group) -> list[Group]:
        beside = {self._group_of[near] for piece in group for near in self._neighbours[piece] - group}
        return sorted(beside, key=min)

    def _cost_m(self, group: Group) -> float:
        if group not in self._known_m:
            self._known_m[group] = self._estimate_m(sorted(group)) if group else 0.0
        return self._known_m[group]

    def _estimate_m(self, members: list[int]) -> float:
        """The flying over the group, plus the ferrying likely to be wasted on its last, part-full load."""
        first = members[0]
        aircraft = self._pieces.scene.fleet[self._kind[first]]
        loads = sum(self._load_l[piece] for piece in members) / aircraft.hopper_l
        if len(members) > 1 and (loads > _MOST_LOADS or not self._may_form(members)):
            return math.inf
        # Small remainders share a hopper easily and full ones need not; those of two thirds are the worst.
        wasted_sorties = (loads % 1) ** 2 * (1 - loads % 1)
        ferry_m = sum(self._ferry_m[piece] for piece in members) / len(members)
        return self._pieces.flown_m(np.array(members), self._kind[first]) + wasted_sorties * ferry_m

    def _may_form(self, members: list[int]) -> bool:
        if len(members) > _MOST_PIECES or any(
            not self._barred[piece].isdisjoint(members) for piece in members
        ):
            return False
        scene, first = self._pieces.scene, members[0]
        aircraft = scene.fleet[self._kind[first]]
        west, south, east, north = zip(*(self._bounds[piece] for piece in members), strict=True)
        across_m = math.hypot(max(east) - min(west), max(north) - min(south))
        by_hopper_m = aircraft.hopper_l / (scene.rate_l_m2[self._pieces.parcels[first]] * aircraft.swath_m)
        return _PASSES_A_SORTIE * across_m <= min(
            by_hopper_m, aircraft.range_km * 1000 - self._ferry_m[first]
        )


def _barred(pieces: Pieces) -> list[set[int]]:
    """For each piece, those to which the pilots know no flight. They cannot be in one block."""
    site = pieces.scene.site
    pieces_of: dict[str, list[int]] = {}
    for piece, parcel_id in enumerate(site.parcels["parcel_id"].to_numpy()[pieces.parcels]):
        pieces_of.setdefault(parcel_id, []).append(piece)
    barred: list[set[int]] = [set() for _ in pieces.parcels]
    for source, target in site.impossible_flights:
        for piece in pieces_of.get(source, []) if source != target else []:
            barred[piece].update(pieces_of.get(target, []))
    return barred
