"""Lays passes over every group of pieces, and undoes the joins that the real passes show to be bad."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from otala_geo.cores import in_threads
from otala_geo.coverage.bases import ExpectedBases
from otala_geo.coverage.ground.estimate import Estimator
from otala_geo.coverage.ground.joining import JoinedPieces
from otala_geo.coverage.ground.neighbours import Group, connected
from otala_geo.coverage.ground.pieces import Pieces
from otala_geo.coverage.passes.needs import counted_m2, even_needs_m2, raised_needs_m2, shared_needs_m2
from otala_geo.coverage.passes.patch import Patch
from otala_geo.coverage.passes.rules import PassRules
from otala_geo.coverage.passes.seams import lie_flush
from otala_geo.coverage.passes.way_finder import WayFinder
from otala_geo.coverage.passes.ways import Way
from otala_geo.coverage.remainder import Seam
from otala_geo.coverage.sweep.lines import MOST_OVERLAP
from otala_geo.coverage.targets import Targets
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.progress import Progress

AS_WET = 0.98  # passes that wet this share of what others would are as good as those


@dataclass(frozen=True, eq=False)
class PatchWays:
    """A patch of any size, and the ways to fly all of it."""

    patch: Patch
    ways: tuple[list[Way], ...]  # for each type, shortest first; empty if it may not or cannot fly the patch
    kept_for: int | None = (
        None  # the type for which the previous plan cut it, where it is a block of that plan
    )

    @cached_property
    def wet_m2(self) -> Floats:
        """(types, polygons): how much each type's best way wets."""
        dry_m2 = np.zeros(len(self.patch.parcels))
        return np.array([ways[0].pass_set.wet_m2.sum(axis=0) if ways else dry_m2 for ways in self.ways])


def lay_passes(
    joined: JoinedPieces,
    targets: Targets,
    bases: ExpectedBases,
    rules: Sequence[PassRules],
    estimator: Estimator,
    progress: Progress,
) -> list[PatchWays]:
    """A patch for each group, or several where some of its pieces are better flown alone."""
    layer = _PassLayer(joined.pieces, targets, bases, rules, estimator)
    groups, settled = list(joined.groups), []

    def lay(group: Group) -> tuple[Ints, PatchWays, list[int]]:
        members = np.array(sorted(group))
        laid = layer.lay(members, layer.need_m2)
        return (
            members,
            laid,
            []
            if joined.fixed[members[0]]
            else layer.better_alone(members, laid, joined.cells[members].all()),
        )

    # Detours round no-fly zones are searched in arrays that threads cannot share.
    each = in_threads if all(own.airspace.open for own in rules) else map
    while groups:
        tried, groups = groups, []
        for members, laid, leaving in each(lay, tried):
            if leaving:
                groups += [frozenset([piece]) for piece in leaving]
                groups += connected(set(members.tolist()) - set(leaving), joined.neighbours)
            else:
                settled.append((members, laid))
            progress.advance(min(len(settled) / len(joined.groups), 1))
    return layer.with_needs_shared(settled)


class _PassLayer:
    """Lays passes over any `members` of the pieces."""

    def __init__(
        self,
        pieces: Pieces,
        targets: Targets,
        bases: ExpectedBases,
        rules: Sequence[PassRules],
        estimator: Estimator,
    ) -> None:
        self._pieces, self._targets, self._bases = pieces, targets, bases
        self._rules, self._estimator = rules, estimator
        self._allowed = targets.allowed_on(pieces.polygons, pieces.parcels)
        self._barred = targets.barred_over(pieces.polygons, pieces.parcels, bases.likely_type)
        self.need_m2 = even_needs_m2(pieces, counted_m2(targets))

    def lay(self, members: Ints, need_m2: Floats) -> PatchWays:
        """`need_m2` is how much of each of all the pieces must be wet."""
        polygons, parcels = self._pieces.polygons[members], self._pieces.parcels[members]
        targets, parcel, allowed = self._targets, parcels[0], self._allowed[members[0]]
        barred = np.asarray(self._barred[members].any(axis=0))
        patch = Patch.of(polygons, parcels, need_m2[members], targets, barred)
        seams = [self._pieces.seams[piece] for piece in members.tolist() if piece in self._pieces.seams]
        seam = Seam(seams[0].heading, np.concatenate([own.edges for own in seams])) if seams else None
        if targets.remainder.begun:
            patch = replace(
                patch, keep_dry=np.r_[patch.keep_dry, targets.remainder.keep_dry(parcels)], seam=seam
            )
        found: dict[PassRules, list[Way]] = {}
        for aircraft_type, rules in enumerate(self._rules):
            if allowed[aircraft_type] and rules not in found:
                headings = self._estimator.headings(self._pieces, members, aircraft_type)
                found[rules] = WayFinder(patch, rules).best_ways(headings)
        ways = [found[rules] if may else [] for rules, may in zip(self._rules, allowed, strict=True)]
        if seam:  # a swath that does not fit the gap would dose part of it twice
            loads_m2 = np.array([own[0].pass_set.load_m2 if own else np.inf for own in ways])
            most_m2 = (1 + MOST_OVERLAP) * loads_m2.min(where=self._bases.serves[:, parcel], initial=np.inf)
            ways = [own if load_m2 <= most_m2 else [] for own, load_m2 in zip(ways, loads_m2, strict=True)]
        return PatchWays(patch, tuple(ways))

    def better_alone(self, members: Ints, laid: PatchWays, one_field: bool) -> list[int]:
        """The members that should leave their group. Joining knew nothing of zones or of coverage.

        A cell of `one_field` stays in spite of both: its own lines would overlap its neighbours'.
        """
        if len(members) == 1:
            return []
        return (
            self._off_their_lines(members, laid)
            or ([] if one_field else self._hindered_by_no_fly(members, laid))
            or ([] if one_field else self._left_too_dry(members, laid))
            or self._short_of_hours(members, laid)
        )

    def with_needs_shared(self, settled: list[tuple[Ints, PatchWays]]) -> list[PatchWays]:
        """The patches, with each parcel's need moved to those of its pieces that can meet it."""
        pieces, need_m2 = self._pieces, self.need_m2
        wet_m2 = np.zeros((len(self._rules), len(need_m2)))
        for members, laid in settled:
            wet_m2[:, members] = laid.wet_m2
        raised_m2 = raised_needs_m2(pieces, need_m2, wet_m2)
        for index, (members, laid) in enumerate(settled):
            if (raised_m2[members] > need_m2[members]).any():
                wetter = self.lay(members, raised_m2)
                floor_m2 = np.minimum(laid.wet_m2.max(axis=0), raised_m2[members])
                if (wetter.wet_m2.max(axis=0) >= floor_m2).all():
                    settled[index], wet_m2[:, members] = (members, wetter), wetter.wet_m2
        shared_m2 = shared_needs_m2(pieces, need_m2, wet_m2, self._targets.allowed, self._bases.likely_type)
        return [PatchWays(replace(laid.patch, need_m2=shared_m2[own]), laid.ways) for own, laid in settled]

    def _off_their_lines(self, members: Ints, laid: PatchWays) -> list[int]:
        """All the members, if they are of several parcels that were begun on different lines."""
        seam, pass_sets = laid.patch.seam, [ways[0].pass_set for ways in laid.ways if ways]
        if seam is None or np.ptp(laid.patch.parcels) == 0:
            return []
        return [] if any(lie_flush(own.v, seam, own.swath_m) for own in pass_sets) else members.tolist()

    def _hindered_by_no_fly(self, members: Ints, laid: PatchWays) -> list[int]:
        """The members near a no-fly zone, if it parts or shortens the passes, or undoes the saving."""
        aircraft_type = self._bases.likely_type[laid.patch.parcels[0]]
        near = members[self._rules[aircraft_type].near_no_fly(laid.patch.polygons)].tolist()
        if near and laid.ways[aircraft_type]:
            way = laid.ways[aircraft_type][0]
            apart_m = self._estimator.alone_m(
                self._pieces, members, np.full(len(members), aircraft_type)
            ).sum()
            whole = not (way.pass_set.cramped or way.pass_set.side.any())
            if whole and way.length_m + self._estimator.hop_m(aircraft_type) < apart_m:
                return []
        return near

    def _short_of_hours(self, members: Ints, laid: PatchWays) -> list[int]:
        """The member with the most winds barred, if the real swaths leave some type too few hours."""
        targets, parcel = self._targets, laid.patch.parcels[0]
        for aircraft_type, ways in enumerate(laid.ways if targets.minds_drift(parcel) else ()):
            if ways:
                hours, flying_h = (
                    targets.good_hours[parcel],
                    targets.flying_h(ways[0].length_m, aircraft_type),
                )
                barred = targets.barred_winds(ways[0].pass_set.swaths(), parcel, aircraft_type).any(axis=0)
                if not hours.has(hours.wanted_h(flying_h), barred):
                    return [int(members[self._barred[members].sum(axis=1).argmax()])]
        return []

    def _left_too_dry(self, members: Ints, laid: PatchWays) -> list[int]:
        """The members that shared lines leave short of their need, and drier than their own lines would."""
        parcel, need_m2 = laid.patch.parcels[0], laid.patch.need_m2
        types = np.union1d(np.flatnonzero(self._bases.serves[:, parcel]), self._bases.likely_type[parcel])
        wet_m2, too_dry = laid.wet_m2[types].max(axis=0), []
        for index in np.flatnonzero(wet_m2 < need_m2):
            alone_m2 = self.lay(members[[index]], self.need_m2).wet_m2[types].max()
            if alone_m2 >= need_m2[index] or wet_m2[index] < AS_WET * alone_m2:
                too_dry.append(int(members[index]))
        return too_dry
