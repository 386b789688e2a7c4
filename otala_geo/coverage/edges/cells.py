"""A pass set's swaths, ruled into squares."""

import math

import numpy as np
import shapely

from otala_geo.coverage.passes.pass_set import PassSet, Stretches
from otala_geo.coverage.sweep.lines import HAIRLINE_M
from otala_geo.coverage.sweep.outlines import Outlines, polygons_in, to_grid
from otala_geo.coverage.wind.barred import swath_outlines
from otala_geo.domain.arrays import Bools, Floats

_MOST_CELLS = 20_000  # about; beyond this, cells are several swaths long


class Cells:
    """Sorted by pass, then u. `chosen` is a boolean for each cell.

    Columns are counted from both ends of the passes, so that passes along either end lie flush with it.
    """

    def __init__(self, pass_set: PassSet) -> None:
        self._pass_set, stretches = pass_set, pass_set.stretches
        swaths_a_cell = math.ceil(pass_set.spray_m.sum() / pass_set.swath_m / _MOST_CELLS)
        cell_m = swaths_a_cell * (pass_set.swath_m + HAIRLINE_M)
        low, high = stretches.low_u.min(), stretches.high_u.max()
        steps_m = cell_m * np.arange(int((high - low) / 2 / cell_m) + 1)
        self._sides_u = sides_u = np.unique(np.r_[low + steps_m, high - steps_m])
        first = np.searchsorted(sides_u, stretches.low_u, side="right") - 1
        counts = np.searchsorted(sides_u, stretches.high_u) - first
        self._stretch = stretch = np.repeat(np.arange(len(counts)), counts)
        self._column = first[stretch] + np.arange(len(stretch)) - (np.cumsum(counts) - counts)[stretch]
        self._low_u = np.maximum(sides_u[self._column], stretches.low_u[stretch])
        self._high_u = np.minimum(sides_u[self._column + 1], stretches.high_u[stretch])
        self.pass_index = stretches.pass_index[stretch]
        self.area_m2: Floats = (self._high_u - self._low_u) * pass_set.swath_m

    def outlines(self) -> Outlines:
        own = self._pass_set
        return swath_outlines(own.heading, own.swath_m, own.v[self.pass_index], self._low_u, self._high_u)

    def passes_over(self, chosen: Bools) -> PassSet:
        """The passes, with the spray on only over these cells."""
        first, last = self._runs(chosen)
        parcel = self._pass_set.stretches.parcel[self._stretch[first]]
        return self._pass_set.spraying(
            Stretches(self.pass_index[first], parcel, self._low_u[first], self._high_u[last])
        )

    def ground_under(self, chosen: Bools, polygon: shapely.Geometry) -> shapely.Geometry:
        """The polygon's part in these cells. Where swaths overlap, the ground belongs to the nearer line."""
        own, (first, last) = self._pass_set, self._runs(chosen)
        lines, line = np.unique(own.v, return_inverse=True)
        between = np.r_[-np.inf, (lines[1:] + lines[:-1]) / 2, np.inf]
        half_m = own.swath_m / 2 + HAIRLINE_M
        low_v, high_v = np.maximum(between[:-1], lines - half_m), np.minimum(between[1:], lines + half_m)
        row = line[self.pass_index[first]]
        low_u, high_u = self._sides_u[self._column[first]], self._sides_u[self._column[last] + 1]
        boxes = shapely.union_all(shapely.box(low_u, low_v[row], high_u, high_v[row]))
        turned = shapely.transform(boxes, lambda uv: to_grid(uv[:, 0], uv[:, 1], own.heading))
        return shapely.multipolygons(
            polygons_in(np.array([polygon.intersection(shapely.make_valid(turned))]))[0]
        )

    def lines_across(self, chosen: Bools) -> Floats:
        """The v of the lines that cover these cells at a right angle to the passes, turning left."""
        columns, step_m = np.unique(self._column[chosen]), self._pass_set.swath_m + HAIRLINE_M
        counts = np.round(np.diff(self._sides_u)[columns] / step_m).astype(int)
        lines_u = [
            np.mean(self._sides_u[column : column + 2]) + step_m * (np.arange(count) - (count - 1) / 2)
            for column, count in zip(columns, counts, strict=True)
        ]
        return np.sort(-np.concatenate(lines_u))

    def _runs(self, chosen: Bools) -> tuple[Bools, Bools]:
        """Whether each cell is the first, and the last, of an unbroken run of chosen ones."""
        joined = chosen[1:] & chosen[:-1] & (self._stretch[1:] == self._stretch[:-1])
        return chosen & ~np.r_[False, joined], chosen & ~np.r_[joined, False]
