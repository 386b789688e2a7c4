"""Local search over groups of pieces: merges of two groups, and moves of one piece.

It works in rounds. Each round prices all that has changed in one call, and then takes the best steps that
touch different groups.
"""

from collections.abc import Callable

import numpy as np

from otala_geo.coverage.ground.neighbours import connected, neighbour_sets
from otala_geo.coverage.ground.sets import Sets
from otala_geo.domain.arrays import Bools, Floats, Ints

# For sets and, if there are any, rows of the only headings to try: rows of each set's heading and cost.
Price = Callable[[Sets, Floats | None], Floats]

_LEAST_GAIN_M = 1.0  # a merge or a move must save more
_MOST_MOVE_ROUNDS = 12


class Grouping:
    """A group has a number that is never used again once the group changes.

    `pairs` are (2, N) pieces that are neighbours, in both orders.
    """

    def __init__(self, centre_xy: Floats, price: Price) -> None:
        self._centre_xy, self._price = centre_xy, price
        self.group_of = np.arange(len(centre_xy))
        self._sets = Sets.singles(self.group_of.copy())
        self._heading, self.cost_m = price(self._sets, None).T

    def groups(self) -> Sets:
        return self._sets.picked(np.unique(self.group_of))

    def form(self, sets: Sets, priced: Floats) -> None:
        """Make each set a group. All the members of the groups that they break up must be among them."""
        self.group_of[sets.members] = len(self.cost_m) + sets.owner
        first = np.concatenate([self._sets.first[:-1], self._sets.first[-1] + sets.first])
        self._sets = Sets(first, np.concatenate([self._sets.members, sets.members]))
        self._heading = np.concatenate([self._heading, priced[:, 0]])
        self.cost_m = np.concatenate([self.cost_m, priced[:, 1]])

    def merge(self, pairs: Ints, since: int = 0) -> None:
        """Merge groups that are each other's best partner, until no merge saves.

        Pairs of groups with numbers under `since` are known not to save.
        """
        pairs, offers = pairs[:, pairs[0] < pairs[1]], np.empty((0, 4))
        while True:
            ends = np.sort(self.group_of[pairs], axis=0)
            pairs, ends = (array[:, ends[0] != ends[1]] for array in (pairs, ends))
            count = len(self.cost_m)
            one, other = np.divmod(np.unique((ends[0] * count + ends[1])[ends[1] >= since]), count)
            offers, since = np.concatenate([offers, self._merge_offers(one, other)]), count
            if not len(offers):
                return
            offers = offers[
                np.argsort(offers[:, 3] - self.cost_m[offers[:, :2].astype(int)].sum(axis=1), kind="stable")
            ]
            groups = offers[:, :2].astype(int)
            taken = _first_at_both_ends(groups, count)
            self._form_at_best(
                self._sets.picked(groups[taken, 0]).plus(self._sets.picked(groups[taken, 1])),
                offers[taken, 2:],
            )
            offers = offers[~np.isin(groups, groups[taken]).any(axis=1)]

    def move(self, pairs: Ints, movable: Bools) -> None:
        """Move single pieces to a neighbouring group, or out alone, while that saves."""
        neighbours, since = neighbour_sets(pairs, len(movable)), 0
        pairs = np.concatenate([pairs, np.tile(np.arange(len(movable)), (2, 1))], axis=1)
        for _ in range(_MOST_MOVE_ROUNDS):
            own, beside = self.group_of[pairs]
            # A piece paired with itself would leave for the group of its own number, where it is alone.
            leaves = pairs[0] == pairs[1]
            asked = movable[pairs[0]] & (self._sets.sizes[own] > 1) & ((own != beside) | leaves)
            asked &= np.maximum(own, beside) >= since
            since = len(self.cost_m)
            piece, host = np.divmod(
                np.unique((pairs[0] * since + np.where(leaves, pairs[0], beside))[asked]), since
            )
            if not self._make_best_moves(piece, host, neighbours):
                return

    def _merge_offers(self, one: Ints, other: Ints) -> Floats:
        """Rows of the two groups, and their heading and cost together, where that saves."""
        firsts, seconds = self._sets.picked(one), self._sets.picked(other)
        step = np.subtract(
            *(own.reduced(np.add, self._centre_xy) / own.sizes[:, None] for own in (firsts, seconds))
        )
        hints = np.column_stack(
            [self._heading[one], self._heading[other], np.arctan2(step[:, 1], step[:, 0])]
        )
        priced = self._price(firsts.plus(seconds), hints)
        saves = self.cost_m[one] + self.cost_m[other] - priced[:, 1] > _LEAST_GAIN_M
        return np.column_stack([one, other, priced])[saves]

    def _make_best_moves(self, piece: Ints, host: Ints, neighbours: list[set[int]]) -> bool:
        leaving, which = np.unique(piece, return_inverse=True)
        source, alone = self.group_of[leaving], host == piece
        rests = self._sets.picked(source).minus(leaving)
        rest = self._price(rests, self._heading[source, None])
        joined = np.column_stack([self._heading[host], self.cost_m[host]])
        hosts = self._sets.picked(host[~alone]).plus(Sets.singles(piece[~alone]))
        joined[~alone] = self._price(hosts, self._heading[host[~alone], None])
        gain_m = (
            (self.cost_m[source] - rest[:, 1])[which] + np.where(alone, 0, self.cost_m[host]) - joined[:, 1]
        )
        taken, touched = [], set[int]()
        for row in np.argsort(-gain_m, kind="stable")[: np.count_nonzero(gain_m > _LEAST_GAIN_M)].tolist():
            groups = {int(source[which[row]]), int(host[row])}
            if touched.isdisjoint(groups) and len(connected(rests.of(which[row]).tolist(), neighbours)) == 1:
                touched |= groups
                taken.append(row)
        rows = np.array(taken, dtype=np.int64)
        self._form_at_best(rests.picked(which[rows]), rest[which[rows]])
        self.form(Sets.singles(piece[rows[alone[rows]]]), joined[rows[alone[rows]]])
        self._form_at_best(
            hosts.picked((np.cumsum(~alone) - 1)[rows[~alone[rows]]]), joined[rows[~alone[rows]]]
        )
        return bool(taken)

    def _form_at_best(self, sets: Sets, priced: Floats) -> None:
        """The sets were priced at a few headings. Another may be better."""
        searched = self._price(sets, None)
        self.form(sets, np.where(searched[:, 1:] < priced[:, 1:], searched, priced))


def _first_at_both_ends(groups: Ints, count: int) -> Bools:
    """The rows of two groups in which each of the two comes for the first time."""
    first_row, rows = np.full(count, len(groups)), np.arange(len(groups))
    np.minimum.at(first_row, groups.ravel(), rows.repeat(2))
    return (first_row[groups] == rows[:, None]).all(axis=1)
