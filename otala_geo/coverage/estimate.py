"""Quick estimates of the flying over pieces of ground, for deciding what to cut apart and what to join."""

import math

import numpy as np
import shapely

from otala_geo.coverage.headings import Effort, try_headings
from otala_geo.coverage.outlines import outlines_of
from otala_geo.coverage.scene import Scene
from otala_geo.domain.arrays import Floats, Ints, Shapes

QUICK_SWEEP, FULL_SWEEP = 6, 18


class Pieces:
    """Polygons of the parcels' ground, with outlines too rough to hide a tenth of a swath."""

    def __init__(self, scene: Scene, polygons: Shapes, parcels: Ints) -> None:
        self.scene, self.polygons, self.parcels = scene, polygons, parcels
        self.area_m2: Floats = shapely.area(polygons)
        tolerance_m = min(flying.swath_m for flying in scene.flying) / 10
        self._rough = outlines_of(
            shapely.simplify(shapely.polygons(shapely.get_exterior_ring(polygons)), tolerance_m)
        )

    def headings(self, members: Ints, kind: int, sweep: int) -> Floats:
        """Rows of a heading and the length flown over the members in that direction."""
        sector = self.scene.sector(self.parcels[members[0]])
        return try_headings(
            self._rough, members, sector, self.scene.flying[kind], Effort(self.scene.fit, sweep)
        )

    def flown_m(self, members: Ints, kind: int) -> float:
        """In the best direction, with the hop from the block before."""
        return float(np.min(self.headings(members, kind, QUICK_SWEEP)[:, 1])) + self.hop_m(kind)

    def hop_m(self, kind: int) -> float:
        flying = self.scene.flying[kind]
        return math.pi * flying.radius_m + 2 * flying.swath_m
