"""Ground that is flown in one direction, on one set of lines."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import shapely

from otala_geo.coverage.passes.rates import RateMap
from otala_geo.coverage.remainder import Seam
from otala_geo.coverage.sweep.lines import spans_of
from otala_geo.coverage.sweep.outlines import Outlines, in_frame, outlines_of, polygons_in, to_grid
from otala_geo.coverage.targets import Targets
from otala_geo.domain.arrays import Bools, Floats, Ints, Shapes

_TRACE_M2 = 0.01  # a smaller part of a polygon is only rounding
_ALONG_WIND = 0.05  # with weather, passes along the wind count as this much longer than those across it


@dataclass(frozen=True, eq=False)
class Patch:
    """Its polygons do not overlap, and their parcels agree in all that `join_keys` lists."""

    polygons: Shapes
    parcels: Ints  # that of each polygon
    need_m2: Floats  # how much of each polygon must be wet for its parcel to be treated
    keep_dry: Shapes  # the zones nearby, which swaths must not touch
    upwind: float  # the heading that points into the wind; NaN where no wind is given
    follows_weather: bool = (
        False  # `upwind` is the forecast's, and passes should lie across it if that is cheap
    )
    rate_l_m2: float = 0.0  # that of all of it or, with `rates`, that which their doses multiply
    rates: RateMap | None = None
    neighbours: Shapes | None = (
        None  # with a min_stretch_m: the other parcels nearby, which take no extra spray
    )
    seam: Seam | None = None  # where it meets sprayed ground, whose lines it goes on with
    edge_part: int = 0  # where edges are cut off for the wind, a number that only this part has
    dry_under: Bools | None = None  # for ground that the winds keep dry: the winds that bar every bit of it

    @cached_property
    def area_m2(self) -> Floats:
        return shapely.area(self.polygons)

    @cached_property
    def _outlines(self) -> Outlines:
        first, edges = outlines_of(np.concatenate([self.polygons, self.keep_dry]))
        return Outlines(np.append(first[: len(self.polygons) + 1], len(edges)), edges)

    @classmethod
    def of(cls, polygons: Shapes, parcels: Ints, need_m2: Floats, targets: Targets, barred: Bools) -> Self:
        """`barred` are the winds under which it cannot be sprayed."""
        parcel, allowed = parcels[0], targets.allowed_on(polygons[:1], parcels[:1])[0]
        return cls(
            polygons,
            parcels,
            need_m2,
            targets.zones.keep_dry_near(polygons, allowed, targets.buffer_m[parcel]),
            targets.upwind(parcel, barred),
            targets.follows_weather(parcel),
            targets.rate_l_m2[parcel],
            RateMap.of(polygons, parcels, targets),
            targets.others_near(polygons, parcels),
        )

    def in_frame(self, heading: float) -> Outlines:
        """The polygons' outlines, and then all the zones' as one more."""
        return self._turned(heading)[0]

    def _turned(self, heading: float) -> tuple[Outlines, Floats]:
        """Only the latest heading is remembered, as a patch lives until the plan is drawn."""
        if heading not in self._latest:
            turned = in_frame(self._outlines, np.arange(len(self.polygons) + 1), heading)
            self._latest.clear()
            self._latest[heading] = turned, spans_of(Outlines(turned.first[:-1], turned.edges))
        return self._latest[heading]

    @cached_property
    def _latest(self) -> dict[float, tuple[Outlines, Floats]]:
        return {}

    def spans(self, heading: float) -> Floats:
        """Each polygon's least and greatest v, sorted by the least."""
        return self._turned(heading)[1]

    def wettable_spans(self, heading: float) -> Floats:
        """The same without the margin that swaths leave beside a no-fly zone, unless nothing else is left."""
        count = len(self._wettable.first) - 1
        return spans_of(in_frame(self._wettable, np.arange(count), heading))

    @cached_property
    def _wettable(self) -> Outlines:
        parts = self.polygons
        if len(self.keep_dry):
            parts, _ = polygons_in(shapely.difference(parts, shapely.union_all(self.keep_dry)))
        return outlines_of(parts if len(parts) else self.polygons)

    def upwind_v(self, heading: float) -> int:
        """1 if v rises upwind, -1 if it falls; 0 with no wind across the passes."""
        across = math.sin(self.upwind - heading)
        return int(math.copysign(1, across)) if abs(across) >= 1e-6 else 0

    def wind_penalty(self, heading: float) -> float:
        """By how much a length in this direction is multiplied when directions are compared."""
        if not self.follows_weather or math.isnan(self.upwind):
            return 1.0
        return 1 + _ALONG_WIND * math.cos(self.upwind - heading) ** 2

    def extent(self, heading: float) -> tuple[Floats, Floats]:
        """The least and greatest u, and the least and greatest v."""
        first, edges = self.in_frame(heading)
        u, v = edges[: first[-2], 0], edges[: first[-2], 1]
        return np.array([u.min(), u.max()]), np.array([v.min(), v.max()])

    def within(
        self, heading: float, window_u: Floats, bands_v: Floats, need_m2: Floats | None = None
    ) -> Self:
        """The part in a window along the passes and in bands across them.

        Each polygon needs `need_m2` or, by default, the same share of its area as before.
        """
        corners = to_grid(window_u[[0, 1, 1, 0]], bands_v[:, [0, 0, 1, 1]], heading)
        clipped = shapely.intersection(self.polygons, shapely.multipolygons(shapely.polygons(corners)))
        parts, source = polygons_in(clipped)
        area_m2 = shapely.area(clipped)
        kept = area_m2 > _TRACE_M2
        polygons = np.empty(len(clipped), dtype=object)
        shapely.multipolygons(parts, indices=source, out=polygons)
        need_m2 = self.need_m2 * area_m2 / self.area_m2 if need_m2 is None else need_m2
        return replace(self, polygons=polygons[kept], parcels=self.parcels[kept], need_m2=need_m2[kept])
