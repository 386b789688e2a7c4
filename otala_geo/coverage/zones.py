"""Where no swath may fall, and where no aircraft may fly."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import shapely

from otala_geo.coverage.sweep.outlines import polygons_in
from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.arrays import Bools, Shapes
from otala_geo.flight.airspace import Airspace

_ZONE_CLEARANCE_M = 0.02  # between a swath and any zone, so that rounding cannot make them touch
_KEEP_OUT_CLEARANCE_M = 1.0  # between a swath and `keep_out`, in which no path may start or end
_LEAST_LEFT_M2 = 10.0  # a shape of which zones leave less than this, and under 1%, lies wholly inside them


class Zones:
    """A site's no-spray and no-fly zones.

    Attributes:
        airspaces: the flyable paths of each aircraft type.
        keep_out: the no-fly zones, with the margin that the widest turn needs.
    """

    def __init__(self, layer: gpd.GeoDataFrame, fleet: Sequence[Aircraft]) -> None:
        """`layer` is `Site.zones`."""
        shapes = layer.geometry.to_numpy()
        no_fly = shapely.union_all(shapes[(layer["kind"] == "no_fly").to_numpy()])
        by_radius = {radius_m: Airspace(no_fly, radius_m) for radius_m in {a.turn_radius_m for a in fleet}}
        self.airspaces = tuple(by_radius[aircraft.turn_radius_m] for aircraft in fleet)
        keep_out, _ = polygons_in(np.array([by_radius[max(by_radius)].keep_out]))
        self.keep_out = shapely.STRtree(keep_out)
        self._all = shapely.STRtree(polygons_in(shapes)[0])
        keep_dry = [_grown(self._all.geometries, _ZONE_CLEARANCE_M), _grown(keep_out, _KEEP_OUT_CLEARANCE_M)]
        self._keep_dry = shapely.STRtree(np.concatenate(keep_dry))
        self._swath_reach_m = 2 * max(aircraft.swath_m for aircraft in fleet)

    def outside(self, shapes: Shapes) -> Shapes:
        """Each shape less the zones."""
        shapes = shapes.copy()
        shape, zone = self._all.query(shapes, "intersects")
        touched, first = np.unique(shape, return_index=True)
        for index, near in zip(touched, np.split(zone, first[1:]), strict=False):
            left = shapes[index].difference(shapely.union_all(self._all.geometries[near]))
            least_m2 = min(_LEAST_LEFT_M2, 0.01 * shapes[index].area)
            shapes[index] = left if left.area >= least_m2 else shapely.Polygon()
        return shapes

    def keep_dry_near(self, polygons: Shapes) -> Shapes:
        """The parts of zones that a swath over these polygons could touch."""
        if not len(self._keep_dry):
            return self._keep_dry.geometries
        near = np.unique(self._keep_dry.query(polygons, "dwithin", self._swath_reach_m)[1])
        box = shapely.box(*shapely.total_bounds(polygons) + np.array([-1, -1, 1, 1]) * self._swath_reach_m)
        return polygons_in(shapely.intersection(self._keep_dry.geometries[near], box))[0]

    def near_no_fly(self, shapes: Shapes, turn_reach_m: float) -> Bools:
        """Whether a turn between passes over each shape could reach a no-fly zone."""
        near = np.zeros(len(shapes), dtype=bool)
        if len(self.keep_out):
            near[self.keep_out.query(shapely.convex_hull(shapes), "dwithin", turn_reach_m)[0]] = True
        return near


def turn_reach_m(swath_m: float, turn_radius_m: float, run_in_m: float) -> float:
    """How far beyond a field a turn between its passes may go."""
    return 4 * turn_radius_m + run_in_m + 2 * swath_m


def _grown(polygons: Shapes, by_m: float) -> Shapes:
    return shapely.buffer(polygons, by_m, join_style="mitre", mitre_limit=2)
