"""Rates that change along a pass. A dose is a rate as a multiple of its patch's."""

from typing import NamedTuple

import numpy as np

from otala_geo.compiled import kernel
from otala_geo.coverage.passes.segments import OVER_GROUND, Segments, shares_of
from otala_geo.coverage.sweep.outlines import in_frame, outlines_of
from otala_geo.coverage.targets import Targets
from otala_geo.domain.arrays import Bools, Floats, Ints, Shapes

_LEAST_STEP_M = 2.0
_DOSE_DECIMALS = 6


class Steps(NamedTuple):
    """Parts of stretches, each at one rate. They are sorted by stretch, then u."""

    stretch: Ints
    low_u: Floats
    high_u: Floats
    dose: Floats


class RateMap:
    """Polygons that tile a patch, each with its dose."""

    def __init__(self, polygons: Shapes, doses: Floats) -> None:
        self._outlines, self._doses = outlines_of(polygons), doses

    @classmethod
    def of(cls, polygons: Shapes, parcels: Ints, targets: Targets) -> "RateMap | None":
        """None where all of the patch has the rate of its first parcel."""
        prescribed = targets.is_prescribed[parcels]
        if not prescribed.any() and np.ptp(targets.rate_l_m2[parcels]) == 0:
            return None
        own = polygons[~prescribed], targets.rate_l_m2[parcels[~prescribed]]
        zones = [own, *(targets.prescription[parcel] for parcel in np.unique(parcels[prescribed]).tolist())]
        shapes, rates_l_m2 = map(np.concatenate, zip(*zones, strict=True))
        return cls(shapes, rates_l_m2 / targets.rate_l_m2[parcels[0]])

    def steps(
        self,
        heading: float,
        swath_m: float,
        v: Floats,
        low_u: Floats,
        high_u: Floats,
        least_m: float,
        mean: bool = True,
    ) -> Steps:
        """The stretches given, parted where their centre line enters another zone.

        Each step has the `mean` dose of the ground under its swath, or else the dose of most of that ground.
        """
        turned = in_frame(self._outlines, np.arange(len(self._doses)), heading)
        lines, line = np.unique(v, return_inverse=True)
        stretch, low, high = _parted(turned.edges, lines, line, low_u, high_u, max(least_m, _LEAST_STEP_M))
        order = np.argsort(line[stretch], kind="stable")
        segments = Segments(line[stretch][order], np.full(len(order), OVER_GROUND), low[order], high[order])
        first, zone, area_m2 = shares_of(turned, lines, swath_m, segments)
        step, doses = np.repeat(order, np.diff(first)), self._doses[zone]
        dose, ground_m2 = np.ones(len(order)), np.bincount(step, area_m2, len(order))
        if mean:
            np.divide(
                np.bincount(step, area_m2 * doses, len(order)), ground_m2, out=dose, where=ground_m2 > 0
            )
            dose = dose.round(_DOSE_DECIMALS)
        else:
            classes, which = np.unique(self._doses, return_inverse=True)
            by_class = np.zeros((len(order), len(classes)))
            np.add.at(by_class, (step, which[zone]), area_m2)
            dose = classes[by_class.argmax(axis=1)]
        fresh = np.r_[True, (stretch[1:] != stretch[:-1]) | (dose[1:] != dose[:-1])][: len(dose)]
        return Steps(stretch[fresh], low[fresh], high[np.roll(fresh, -1)], dose[fresh])


def _parted(
    edges: Floats, lines: Floats, line: Ints, low_u: Floats, high_u: Floats, least_m: float
) -> tuple[Ints, Floats, Floats]:
    """The stretch, the start and the end of each step."""
    first, end = np.searchsorted(lines, np.sort(edges[:, 1::2], axis=1)).T
    edge = np.repeat(np.arange(len(edges)), end - first)
    crossed = np.arange(len(edge)) + (first - np.cumsum(end - first) + end - first)[edge]
    u0, v0, u1, v1 = edges[edge].T
    crossings = np.sort(
        crossed + 1j * (u0 + (lines[crossed] - v0) / (v1 - v0) * (u1 - u0))
    )  # by line, then u
    first, end = np.searchsorted(crossings, [line + 1j * (low_u + least_m), line + 1j * (high_u - least_m)])
    counts = np.maximum(end - first, 0) + 1
    stretch = np.repeat(np.arange(len(line)), counts)
    rank = np.arange(len(stretch)) - (np.cumsum(counts) - counts)[stretch]
    low = np.where(rank == 0, low_u[stretch], np.append(crossings.imag, 0)[first[stretch] + rank - 1])
    kept = _spaced(low, rank == 0, least_m)
    stretch, low = stretch[kept], low[kept]
    return stretch, low, np.where(np.diff(stretch, append=-1) == 0, np.roll(low, -1), high_u[stretch])


@kernel
def _spaced(u: Floats, begins: Bools, least_m: float) -> Bools:
    """Whether each u begins a stretch, or lies far enough past the last one that is kept."""
    kept, last_u = np.empty(len(u), np.bool_), 0.0
    for index in range(len(u)):
        kept[index] = begins[index] or u[index] - last_u >= least_m
        last_u = u[index] if kept[index] else last_u
    return kept
