"""Decides what is flown together, and surveys each such area for every aircraft type."""

from dataclasses import dataclass

import numpy as np
import shapely

from otala_geo.coverage.bases import Bases
from otala_geo.coverage.estimate import FULL_SWEEP, Pieces
from otala_geo.coverage.joining import Group, Joining
from otala_geo.coverage.neighbours import neighbours_of
from otala_geo.coverage.patch import Patch
from otala_geo.coverage.patterns import Flying
from otala_geo.coverage.survey import Survey
from otala_geo.coverage.ways import Way
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.domain.plan import TREATED_COVERAGE
from otala_geo.progress import Progress

# A margin over the line between treated and partial, so that no way of measuring falls below it.
_NEEDED_COVERAGE = TREATED_COVERAGE + 0.005
_AS_WET = 0.98


@dataclass(frozen=True, eq=False)
class Area:
    """A patch of any size, with each type's ways over it, shortest first."""

    patch: Patch
    ways: tuple[list[Way], ...]

    def wet_m2(self, kinds: Ints) -> Floats:
        """The most of each polygon that one of the types wets."""
        wet_m2 = [self.ways[kind][0].layout.wet_m2.sum(axis=0) for kind in kinds if self.ways[kind]]
        return np.max([np.zeros(len(self.patch.parcels)), *wet_m2], axis=0)


def areas_of(pieces: Pieces, bases: Bases, join_gap_m: float, progress: Progress) -> list[Area]:
    joining = Joining(pieces, bases, neighbours_of(pieces, bases, join_gap_m))
    targets_m2 = shapely.area(pieces.scene.targets)
    kept_m2 = np.bincount(pieces.parcels, pieces.area_m2, len(targets_m2))
    need_m2 = _NEEDED_COVERAGE * pieces.area_m2 * targets_m2[pieces.parcels] / kept_m2[pieces.parcels]
    groups: list[Group] = joining.groups()
    areas = []
    for done, group in enumerate(groups):
        progress.advance(done / len(groups))
        members = np.array(sorted(group))
        area = _surveyed(pieces, members, need_m2)
        worse_off = _worse_off(area, pieces, members, need_m2, bases)
        if worse_off:
            groups += [frozenset([piece]) for piece in worse_off] + joining.connected(group - set(worse_off))
        else:
            areas.append(area)
    return areas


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


def _worse_off(area: Area, pieces: Pieces, members: Ints, need_m2: Floats, bases: Bases) -> list[int]:
    """The members that shared lines leave short of their need, and drier than lines of their own would."""
    if len(members) == 1:
        return []
    parcel = area.patch.parcels[0]
    kinds = np.union1d(np.flatnonzero(bases.serves[:, parcel]), bases.lead[parcel])
    wet_m2, worse = area.wet_m2(kinds), []
    for index in np.flatnonzero(wet_m2 < area.patch.need_m2):
        alone_m2 = _surveyed(pieces, members[[index]], need_m2).wet_m2(kinds)[0]
        if alone_m2 >= area.patch.need_m2[index] or wet_m2[index] < _AS_WET * alone_m2:
            worse.append(int(members[index]))
    return worse


def wet_enough(area: Area, kinds: list[int]) -> list[int]:
    """Those of the types that do not leave ground dry which another of them would treat."""
    wet_m2 = np.array([area.ways[kind][0].layout.wet_m2.sum(axis=0) for kind in kinds])
    enough_m2 = np.where(
        wet_m2.max(axis=0) >= area.patch.need_m2, area.patch.need_m2, _AS_WET * wet_m2.max(axis=0)
    )
    short_m2 = np.maximum(enough_m2 - wet_m2, 0).sum(axis=1)
    return [kind for kind, short in zip(kinds, short_m2, strict=True) if short == short_m2.min()]
