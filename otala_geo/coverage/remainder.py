"""What is left of each parcel once some of it is sprayed, and where that meets the sprayed ground."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from otala_geo.cores import in_threads
from otala_geo.coverage.sweep.outlines import polygons_in
from otala_geo.domain.arrays import Floats, Ints, Shapes
from otala_geo.domain.plan import NEEDED_COVERAGE

SLIVER_SWATHS = 0.5  # a narrower gap is not flown: most of a pass over it would be a second dose
_WHOLE_SWATH = 0.9  # spray that reaches this many swaths into a parcel is no spill from its neighbour
_RIM_SWATHS = 0.3
_MOSTLY = 0.5
_AT_THE_EDGE = 0.65  # a sliver is at the edge if sprayed ground borders less than this share of it
_MARGIN_TO_SPARE = 1.2  # a pass wets a little less than the whole of a sliver
_TOUCH_M = 0.05


class Sprayed(NamedTuple):
    """Ground that needs no more spray, a row for each block or run that was flown."""

    shapes: Shapes
    product: Ints  # as in `Targets.product`
    heading: Floats  # of its passes; NaN where it is not known
    swath_m: Floats

    def __add__(self, other: object) -> "Sprayed":
        assert isinstance(other, Sprayed)
        return Sprayed._make(map(np.concatenate, zip(self, other, strict=True)))


class Seam(NamedTuple):
    """Where a piece of ground meets the sprayed part of its parcel."""

    heading: float  # of the passes beside it, which the piece's own must follow
    edges: Floats  # (E, 4) x and y of the start, then of the end


class Remainder:
    """A parcel is begun if passes were flown over it. What a neighbour's passes spill on it does not count.

    Attributes:
        shapes: each parcel's ground to spray. That of a begun parcel lacks its slivers.
        unsprayed: the same, but exact: with its slivers, and without what was spilt on it.
        sprayed_m2: how much of each parcel is sprayed, with what was spilt on it.
        begun: the sprayed ground of each begun parcel.
        sliver_m: the width under which each begun parcel's gaps are left.
    """

    def __init__(self, ground: Shapes, product: Ints, sprayed: Sprayed) -> None:
        self.shapes, self.unsprayed, self.sprayed_m2 = ground.copy(), ground.copy(), np.zeros(len(ground))
        self.begun: dict[int, shapely.Geometry] = {}
        self.sliver_m: dict[int, float] = {}
        self._sprayed, self._rows = sprayed, dict[int, Ints]()
        parcels, rows = shapely.STRtree(sprayed.shapes).query(ground, "intersects")
        alike = product[parcels] == sprayed.product[rows]
        parcels, rows = parcels[alike], rows[alike]
        order = np.argsort(parcels, kind="stable")
        touched, firsts = np.unique(parcels[order], return_index=True)
        rows_of = dict(zip(touched.tolist(), np.split(rows[order], firsts)[1:], strict=True))
        for _ in in_threads(lambda parcel: self._take_off(parcel, rows_of[parcel]), rows_of):
            pass

    def seam_of(self, piece: shapely.Polygon, parcel: int) -> Seam | None:
        """None where the piece does not meet the sprayed part of its parcel."""
        if parcel not in self.begun:
            return None
        rows = self._rows[parcel]
        beside = shapely.buffer(self._sprayed.shapes[rows], _TOUCH_M, join_style="bevel")
        contacts = shapely.intersection(piece.boundary, beside)
        longest = int(shapely.length(contacts).argmax())
        if contacts[longest].length < self.sliver_m[parcel]:
            return None
        heading = self._sprayed.heading[rows[longest]]
        if math.isnan(heading):
            straight = _edges(
                shapely.simplify(shapely.line_merge(contacts[[longest]]), self.sliver_m[parcel])
            )
            steps = straight[:, 2:] - straight[:, :2]
            heading = math.atan2(*steps[np.hypot(*steps.T).argmax(), ::-1])
        return Seam(float(heading % math.pi), _edges(contacts))

    def keep_dry(self, parcels: Ints) -> Shapes:
        """The sprayed ground of these parcels, less a rim that a swath may overlap."""
        begun = sorted(self.begun.keys() & parcels.tolist())
        rims_m = [_RIM_SWATHS * self.sliver_m[parcel] / SLIVER_SWATHS for parcel in begun]
        shapes = np.array([self.begun[parcel] for parcel in begun], dtype=object)
        return polygons_in(shapely.buffer(shapes, -np.array(rims_m), join_style="mitre"))[0]

    def _take_off(self, parcel: int, rows: Ints) -> None:
        ground, shapes, swath_m = self.shapes[parcel], self._sprayed.shapes[rows], self._sprayed.swath_m[rows]
        inside = shapely.intersection(shapes, ground)
        own = shapely.area(inside) > _MOSTLY * np.minimum(shapely.area(shapes), ground.area)
        own[~own] = ~shapely.is_empty(shapely.buffer(inside[~own], -_WHOLE_SWATH * swath_m[~own] / 2))
        left = shapely.difference(ground, shapely.union_all(shapes))
        self.unsprayed[parcel], self.sprayed_m2[parcel] = left, ground.area - left.area
        if not own.any() and left.area < _MOSTLY * ground.area:
            own[:] = True
        if own.any():
            self._rows[parcel], self.begun[parcel] = rows[own], shapely.union_all(shapes[own])
            self.sliver_m[parcel] = SLIVER_SWATHS * float(swath_m[own].min())
            if not own.all():  # a neighbour's spill would only make the outline ragged
                left = shapely.difference(ground, self.begun[parcel])
            wide = _without_slivers(left, self.sliver_m[parcel])
            lacking_m2 = NEEDED_COVERAGE * ground.area - self.sprayed_m2[parcel] - wide.area
            margins = (
                self._margins(parcel, shapely.difference(left, wide), lacking_m2) if lacking_m2 > 0 else []
            )
            self.shapes[parcel] = shapely.union_all([wide, *margins])

    def _margins(self, parcel: int, slivers: shapely.Geometry, lacking_m2: float) -> list[shapely.Polygon]:
        """Enough of the largest slivers along the parcel's edge, where a swath can overhang."""
        parts, _ = polygons_in(np.array([slivers]))
        parts = parts[shapely.area(parts) > self.sliver_m[parcel] ** 2]
        beside = shapely.buffer(self.begun[parcel], _TOUCH_M, join_style="bevel")
        enclosed = shapely.length(shapely.intersection(shapely.boundary(parts), beside)) / shapely.length(
            parts
        )
        parts = parts[enclosed < _AT_THE_EDGE]
        parts = parts[np.argsort(-shapely.area(parts), kind="stable")]
        return list(
            parts[: np.searchsorted(np.cumsum(shapely.area(parts)), _MARGIN_TO_SPARE * lacking_m2) + 1]
        )


def _without_slivers(shape: shapely.Geometry, width_m: float) -> shapely.Geometry:
    """The parts that are wider than `width_m`, and larger than a square of one swath."""
    core = shapely.buffer(shape, -width_m / 2, join_style="mitre")
    opened = shapely.buffer(core, width_m / 2 + _TOUCH_M, join_style="mitre")
    parts, _ = polygons_in(np.array([shapely.intersection(shape, opened)]))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > (width_m / SLIVER_SWATHS) ** 2]))


def _edges(lines: Shapes) -> Floats:
    xy, line = shapely.get_coordinates(shapely.get_parts(shapely.get_parts(lines)), return_index=True)
    starts = np.flatnonzero(line[:-1] == line[1:])
    return np.hstack([xy[starts], xy[starts + 1]])
