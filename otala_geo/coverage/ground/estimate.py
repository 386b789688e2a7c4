"""Quick estimates of the flying over pieces of ground. They see no holes and no zones."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from otala_geo.coverage.ground.pieces import Pieces
from otala_geo.coverage.sweep.headings import Sector, try_headings
from otala_geo.coverage.sweep.lines import centred_fit
from otala_geo.coverage.sweep.patterns import PassSpec
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.settings import Edge

# Evenly spread headings tried: every 30 degrees to compare cuts and joins, every 10 to choose one.
_FEW_HEADINGS, _MANY_HEADINGS = 6, 18
_TOLERANCE_SWATHS = 0.1  # by which outlines are simplified


class Estimator:
    """`members` are the pieces that would share one set of lines."""

    def __init__(self, specs: Sequence[PassSpec], edge: Edge, sector_of: Callable[[int], Sector]) -> None:
        """`specs` has one for each type, and `sector_of` gives the headings that a parcel allows."""
        self.specs, self._fit, self._sector_of = specs, centred_fit(edge), sector_of
        self._tolerance_m = _TOLERANCE_SWATHS * min(spec.swath_m for spec in specs)

    def headings(self, pieces: Pieces, members: Ints, aircraft_type: int) -> Floats:
        """Rows of a heading, and the length of the passes and turns in that direction."""
        return self._try(pieces, members, aircraft_type, _MANY_HEADINGS)

    def work_m(self, pieces: Pieces, members: Ints, aircraft_type: int) -> float:
        """The length of the passes and turns in the best direction."""
        return float(np.min(self._try(pieces, members, aircraft_type, _FEW_HEADINGS)[:, 1]))

    def hop_m(self, aircraft_type: int) -> float:
        """The flight from one block to the next beside it: about a half turn."""
        spec = self.specs[aircraft_type]
        return math.pi * spec.radius_m + 2 * spec.swath_m

    def alone_m(self, pieces: Pieces, piece: int, aircraft_type: int) -> float:
        """The flying for one piece as a block of its own, with the hop to it."""
        return self.work_m(pieces, np.array([piece]), aircraft_type) + self.hop_m(aircraft_type)

    def _try(self, pieces: Pieces, members: Ints, aircraft_type: int, count: int) -> Floats:
        outlines, sector = pieces.simplified(self._tolerance_m), self._sector_of(pieces.parcels[members[0]])
        if seam := pieces.seams.get(members[0]):
            sector = Sector(seam.heading, 0.0)
        return try_headings(outlines, members, sector, self.specs[aircraft_type], self._fit, count)
