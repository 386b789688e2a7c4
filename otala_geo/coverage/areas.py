"""Decides what is flown together, and surveys each such area for every aircraft type."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from otala_geo.coverage.bases import Bases
from otala_geo.coverage.estimate import FULL_SWEEP, Pieces
from otala_geo.coverage.joining import Group, Joining
from otala_geo.coverage.needs import even_needs_m2, raised_needs_m2, shared_needs_m2
from otala_geo.coverage.neighbours import neighbours_of
from otala_geo.coverage.patch import Patch
from otala_geo.coverage.patterns import Flying
from otala_geo.coverage.survey import Survey
from otala_geo.coverage.ways import Way
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.progress import Progress

_AS_WET = 0.98


@dataclass(frozen=True, eq=False)
class Area:
    """A patch of any size, with each type's ways over it, shortest first."""

    patch: Patch
    ways: tuple[list[Way], ...]

    @cached_property
    def wet_m2(self) -> Floats:
        """(types, polygons): how much each type's best way wets."""
        dry_m2 = np.zeros(len(self.patch.parcels))
        return np.array([ways[0].layout.wet_m2.sum(axis=0) if ways else dry_m2 for ways in self.ways])


def areas_of(pieces: Pieces, bases: Bases, join_gap_m: float, progress: Progress) -> list[Area]:
    joining = Joining(pieces, bases, neighbours_of(pieces, bases, join_gap_m))
    need_m2 = even_needs_m2(pieces)
    groups: list[Group] = joining.groups()
    settled = []
    for done, group in enumerate(groups):
        progress.advance(done / len(groups))
        members = np.array(sorted(group))
        area = _surveyed(pieces, members, need_m2)
        leaving = _hindered(area, pieces, members, bases) or _worse_off(area, pieces, members, need_m2, bases)
        if leaving:
            groups += [frozenset([piece]) for piece in leaving] + joining.connected(group - set(leaving))
        else:
            settled.append((members, area))
    return _made_up(settled, pieces, need_m2, bases)


def _made_up(settled: list[tuple[Ints, Area]], pieces: Pieces, need_m2: Floats, bases: Bases) -> list[Area]:
    """The areas, with each parcel's need moved to those of its pieces that can meet it."""
    wet_m2 = np.zeros((len(pieces.scene.fleet), len(need_m2)))
    for members, area in settled:
        wet_m2[:, members] = area.wet_m2
    raised_m2 = raised_needs_m2(pieces, need_m2, wet_m2)
    for index, (members, area) in enumerate(settled):
        if (raised_m2[members] > need_m2[members]).any():
            wetter = _surveyed(pieces, members, raised_m2)
            floor_m2 = np.minimum(area.wet_m2.max(axis=0), raised_m2[members])
            if (wetter.wet_m2.max(axis=0) >= floor_m2).all():
                settled[index], wet_m2[:, members] = (members, wetter), wetter.wet_m2
    shared_m2 = shared_needs_m2(pieces, need_m2, wet_m2, bases.lead)
    return [Area(replace(area.patch, need_m2=shared_m2[members]), area.ways) for members, area in settled]


def _surveyed(pieces: Pieces, members: Ints, need_m2: Floats) -> Area:
    scene, polygons = pieces.scene, pieces.polygons[members]
    patch = Patch(polygons, pieces.parcels[members], need_m2[members], scene.keep_dry_near(polygons))
    allowed = scene.allowed[patch.parcels[0]]
    found: dict[Flying, list[Way]] = {}
    for kind, flying in enumerate(scene.flying):
        if allowed[kind] and flying not in found:
            found[flying] = Survey(scene, patch, kind).best_ways(pieces.headings(members, kind, FULL_SWEEP))
    return Area(
        patch, tuple(found[flying] if allowed[kind] else [] for kind, flying in enumerate(scene.flying))
    )


def _hindered(area: Area, pieces: Pieces, members: Ints, bases: Bases) -> list[int]:
    """The members near a no-fly zone, if it spoils their shared passes. Joining knows nothing of zones."""
    scene, kind = pieces.scene, bases.lead[area.patch.parcels[0]]
    if len(members) == 1 or not len(scene.keep_out):
        return []
    near = members[scene.near_no_fly(area.patch.polygons, scene.flying[kind])].tolist()
    if near and area.ways[kind]:
        way = area.ways[kind][0]
        apart_m = sum(pieces.flown_m(np.array([member]), kind) for member in members)
        if not (way.layout.cramped or way.layout.side.any()) and way.length_m + pieces.hop_m(kind) < apart_m:
            return []
    return near


def _worse_off(area: Area, pieces: Pieces, members: Ints, need_m2: Floats, bases: Bases) -> list[int]:
    """The members that shared lines leave short of their need, and drier than lines of their own would."""
    if len(members) == 1:
        return []
    parcel = area.patch.parcels[0]
    kinds = np.union1d(np.flatnonzero(bases.serves[:, parcel]), bases.lead[parcel])
    wet_m2, worse = area.wet_m2[kinds].max(axis=0), []
    for index in np.flatnonzero(wet_m2 < area.patch.need_m2):
        alone_m2 = _surveyed(pieces, members[[index]], need_m2).wet_m2[kinds].max()
        if alone_m2 >= area.patch.need_m2[index] or wet_m2[index] < _AS_WET * alone_m2:
            worse.append(int(members[index]))
    return worse


def wet_enough(area: Area, kinds: list[int]) -> list[int]:
    """Those of the types that do not leave ground dry which another of them would treat."""
    wet_m2 = area.wet_m2[kinds]
    enough_m2 = np.where(
        wet_m2.max(axis=0) >= area.patch.need_m2, area.patch.need_m2, _AS_WET * wet_m2.max(axis=0)
    )
    short_m2 = np.maximum(enough_m2 - wet_m2, 0).sum(axis=1)
    return [kind for kind, short in zip(kinds, short_m2, strict=True) if short == short_m2.min()]
