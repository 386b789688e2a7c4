"""Quick estimates of the flying over pieces of ground. They see no holes and no zones."""

import math
from collections.abc import Sequence

import numpy as np

from otala_geo.cores import in_lots
from otala_geo.coverage.ground.pieces import Pieces
from otala_geo.coverage.ground.sets import Sets
from otala_geo.coverage.sweep.headings import Sector, most_headings, try_headings
from otala_geo.coverage.sweep.lines import centred_fit
from otala_geo.coverage.sweep.patterns import PassSpec
from otala_geo.domain.arrays import Floats, Ints
from otala_geo.settings import Edge

# Evenly spread headings tried: every 30 degrees to compare cuts and joins, every 10 to choose one.
_FEW_HEADINGS, _MANY_HEADINGS = 6, 18
_TOLERANCE_SWATHS = 0.1  # by which outlines are simplified


class Estimator:
    """Each of the `sets` would share one set of lines. `types` has the aircraft type for each."""

    def __init__(self, specs: Sequence[PassSpec], edge: Edge, sectors: Floats) -> None:
        """`specs` has one for each type, and `sectors` a row of `Sector` for each parcel."""
        self.specs, self._fit, self._sectors = specs, centred_fit(edge), sectors
        self._tolerance_m = _TOLERANCE_SWATHS * min(spec.swath_m for spec in specs)
        self._hop_m = np.array([math.pi * spec.radius_m + 2 * spec.swath_m for spec in specs])

    def headings(self, pieces: Pieces, members: Ints, aircraft_type: int) -> Floats:
        """Rows of a heading, and the length of the passes and turns in that direction."""
        sets = Sets(np.array([0, len(members)]), members)
        tried = self._try(pieces, sets, aircraft_type, np.empty((1, 0)), _MANY_HEADINGS)[0]
        return tried[np.isfinite(tried[:, 1])]

    def best(self, pieces: Pieces, sets: Sets, types: Ints, hints: Floats | None = None) -> Floats:
        """Rows of each set's best heading and length. With `hints`, only those headings are tried."""
        best = np.empty((len(types), 2))
        given, spread = (np.empty((len(types), 0)), _FEW_HEADINGS) if hints is None else (hints, 0)
        pieces.simplified(self._tolerance_m)
        for aircraft_type in np.unique(types).tolist():
            rows = np.flatnonzero(types == aircraft_type)

            def of_lot(lot: slice, rows: Ints = rows, aircraft_type: int = aircraft_type) -> Floats:
                tried = self._try(pieces, sets.picked(rows[lot]), aircraft_type, given[rows[lot]], spread)
                return tried[np.arange(len(tried)), tried[:, :, 1].argmin(axis=1)]

            best[rows] = in_lots(of_lot, len(rows), 100)
        return best

    def hop_m(self, types: Ints | int) -> Floats:
        """The flight from one block to the next beside it: about a half turn."""
        return self._hop_m[types]

    def alone_m(self, pieces: Pieces, chosen: Ints, types: Ints) -> Floats:
        """The flying for each of the chosen pieces as a block of its own, with the hop to it."""
        return self.best(pieces, Sets.singles(chosen), types)[:, 1] + self.hop_m(types)

    def _try(self, pieces: Pieces, sets: Sets, aircraft_type: int, hints: Floats, spread: int) -> Floats:
        leaders = sets.leaders
        sectors = self._sectors[pieces.parcels[leaders]]
        for row in np.flatnonzero(np.isin(leaders, list(pieces.seams))) if pieces.seams else ():
            sectors[row] = Sector(pieces.seams[leaders[row]].heading, 0.0)
        tried = np.full((len(leaders), hints.shape[1] + most_headings(spread), 2), np.inf)
        outlines, spec = pieces.simplified(self._tolerance_m), self.specs[aircraft_type]
        try_headings(outlines, sets.first, sets.members, sectors, hints, spread, spec, self._fit, tried)
        return tried
