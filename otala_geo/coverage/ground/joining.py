"""Groups neighbouring pieces of ground wherever shared passes shorten the flying."""

import heapq
from collections import deque
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from otala_geo.coverage.bases import ExpectedBases
from otala_geo.coverage.ground.estimate import Estimator
from otala_geo.coverage.ground.group_cost import GroupCost
from otala_geo.coverage.ground.neighbours import Group, connected, join_keys, neighbours_of
from otala_geo.coverage.ground.pieces import Pieces
from otala_geo.coverage.targets import Targets
from otala_geo.domain.arrays import Floats
from otala_geo.performance.sortie import SortieModel

MOST_LOADS_IN_A_GROUP = 30.0  # the usual `most_loads`
_LEAST_GAIN_M = 1.0  # a merge or a move must save more


class JoinedPieces(NamedTuple):
    """What step 1 hands to step 2."""

    pieces: Pieces
    groups: list[Group]  # every piece is in one, maybe alone
    neighbours: list[set[int]]  # of each piece: what holds a group together, should some of it leave


def join_pieces(
    pieces: Pieces,
    targets: Targets,
    bases: ExpectedBases,
    models: Sequence[SortieModel],
    estimator: Estimator,
    gap_m: float,
    most_loads: Floats | float,
) -> JoinedPieces:
    """Parcels up to `gap_m` apart may join. `most_loads` limits a group: one figure, or one a parcel."""
    cost = GroupCost(pieces, targets, bases, models, estimator, most_loads)
    neighbours = neighbours_of(pieces, join_keys(pieces, targets, bases.likely_type), cost.may_join, gap_m)
    return JoinedPieces(pieces, Grouping(neighbours, cost.of).groups(), neighbours)


class Grouping:
    """Merges the pair of groups that saves most, again and again; then moves single pieces between groups."""

    def __init__(self, neighbours: list[set[int]], cost_m: Callable[[Group], float]) -> None:
        """`cost_m` is 0 for the empty group, and infinite for one that may not form."""
        self._neighbours, self._cost_m = neighbours, cache(cost_m)
        self._group_of = [frozenset([piece]) for piece in range(len(neighbours))]

    def groups(self) -> list[Group]:
        unsettled = [piece for piece, near in enumerate(self._neighbours) if near]
        self._merge({self._group_of[piece] for piece in unsettled})
        self._merge(self._move(unsettled))
        return sorted(set(self._group_of), key=min)

    def _merge(self, groups: set[Group]) -> None:
        merges: list[tuple[float, int, int, Group, Group]] = []
        for group in sorted(groups, key=min):
            self._push_merges(group, merges)
        while merges:
            _, first, second, group, other = heapq.heappop(merges)
            if self._group_of[first] is group and self._group_of[second] is other:
                self._push_merges(self._settle(group | other), merges)

    def _push_merges(self, group: Group, merges: list[tuple[float, int, int, Group, Group]]) -> None:
        for other in self._groups_beside(group):
            gain_m = self._cost_m(group) + self._cost_m(other) - self._cost_m(group | other)
            if gain_m > _LEAST_GAIN_M:
                heapq.heappush(merges, (-gain_m, min(group), min(other), self._group_of[min(group)], other))

    def _move(self, unsettled: list[int]) -> set[Group]:
        """Move pieces to a neighbouring group, or out alone, until no move pays. Returns the groups made."""
        queue, queued, moved = deque(unsettled), set(unsettled), set()
        while queue:
            piece = queue.popleft()
            queued.remove(piece)
            group, alone = self._group_of[piece], frozenset([piece])
            rest = connected(group - alone, self._neighbours)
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
