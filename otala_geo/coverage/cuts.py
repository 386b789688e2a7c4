"""Parts of a patch: strips along its passes, and columns across them."""

import numpy as np

from otala_geo.coverage.areas import Area
from otala_geo.coverage.lattice import MOST_OVERLAP, lines_within
from otala_geo.coverage.patch import Patch
from otala_geo.coverage.scene import Scene
from otala_geo.coverage.survey import Survey
from otala_geo.coverage.ways import Order, Way
from otala_geo.domain.arrays import Ints

_BEYOND_M = np.array([-1.0, 1.0])


class Strip:
    """Some steps of a way, and the ground under them."""

    def __init__(self, scene: Scene, whole: Patch, way: Way, steps: Ints) -> None:
        self._scene = scene
        runs, heading = way.order.runs[steps], way.layout.heading
        self.layout = way.layout.only(runs)
        self._order = Order(way.order.pattern, np.argsort(np.argsort(runs)), 0)
        # If every strip wets this share of what it does now, each parcel still has its need.
        share = np.minimum(whole.need_m2 / np.maximum(way.layout.wet_m2.sum(axis=0), 1e-9), 1)
        need_m2 = self.layout.wet_m2.sum(axis=0) * share
        along_u = whole.extent(heading)[0]
        if way.layout.side.any():  # the same lines go on beyond a no-fly zone, in another strip
            along_u = np.array([self.layout.passes.low_u.min(), self.layout.passes.high_u.max()])
        self.patch = whole.within(heading, along_u + _BEYOND_M, self.layout.bands(), need_m2)

    def block(self, kind: int, others: list[int]) -> Area:
        """With the ways of the type that it was cut for, and of those others that can fly it too."""
        flying = self._scene.flying
        found = {flying[kind]: Survey(self._scene, self.patch, kind).ways(self.layout, self._order)}
        for other in others:
            if flying[other] not in found:
                found[flying[other]] = self.ways_of(other)
        return Area(self.patch, tuple(found[own] if k in others else [] for k, own in enumerate(flying)))

    def ways_of(self, kind: int) -> list[Way]:
        """A type's ways over the same ground, unless they would overdose it or leave it too dry."""
        layout, swath_m = self.layout, self._scene.flying[kind].swath_m
        survey = Survey(self._scene, self.patch, kind)
        lines = np.unique(layout.v) if swath_m == layout.swath_m else lines_within(layout.bands(), swath_m)
        own = survey.laid(layout.heading, lines)
        if own.load_m2 > (1 + MOST_OVERLAP) * layout.load_m2:
            return []
        ways = survey.ways(own, self._order if len(own.v) == len(layout.v) else None)
        wet = ways and (ways[0].layout.wet_m2.sum(axis=0) >= 0.999 * self.patch.need_m2).all()
        # Where a zone parts the lines, a new layout could reach over ground that another strip sprays.
        parted = layout.side.any() or own.side.any()
        return ways if wet and not parted else []


def in_columns(scene: Scene, patch: Patch, way: Way, kind: int, count: int) -> list[tuple[Patch, Way]]:
    """The patch cut across the way's lines into equal lengths, each with its shortest way on those lines."""
    heading, lines = way.layout.heading, np.unique(way.layout.v)
    along_u, across_v = patch.extent(heading)
    cuts_u = np.linspace(along_u[0], along_u[1], count + 1)
    columns = []
    for column in range(count):
        part = patch.within(heading, cuts_u[column : column + 2], across_v[None] + _BEYOND_M)
        if len(part.parcels):
            survey = Survey(scene, part, kind)
            columns += [(part, own) for own in survey.ways(survey.laid(heading, lines))[:1]]
    return columns
