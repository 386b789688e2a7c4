"""What a site and its settings demand of every pass: where, in which direction, and by which aircraft."""

import math

import numpy as np
import pandas as pd
import pyproj
import shapely

from otala_geo.coverage.headings import Sector
from otala_geo.coverage.lattice import CENTRED, Fit
from otala_geo.coverage.outlines import polygons_in
from otala_geo.coverage.patterns import BACK_AND_FORTH, PATTERNS, RACETRACK, Flying
from otala_geo.domain.arrays import Bools, Floats, Shapes
from otala_geo.domain.site import Site
from otala_geo.flight.airspace import Airspace
from otala_geo.settings import Settings

# A little under 30 degrees, since joined parcels differ slightly in where north is.
_OFF_CROSSWIND = math.radians(29.8)
_ZONE_CLEARANCE_M = 0.02
_TRACE_M2 = 10.0  # a parcel of which a zone leaves less lies wholly inside it
_SLACK = {"centre": 0.01, "cover": 0.0002, "inside": 0.0}


class Scene:
    """Arrays are indexed by parcel, and by aircraft type ("kind") in the fleet's order."""

    def __init__(self, site: Site, settings: Settings) -> None:
        self.site = site
        self.fleet = site.fleet
        self.settings = settings
        self.fit = Fit(CENTRED, 0.0, _SLACK[settings.edge])
        patterns = _patterns_allowed(settings)
        self.flying = tuple(
            Flying(float(a.swath_m), float(a.turn_radius_m), float(a.run_in_m), patterns) for a in site.fleet
        )
        zones = site.zones.geometry.to_numpy()
        no_fly = shapely.union_all(zones[(site.zones["kind"] == "no_fly").to_numpy()])
        by_radius = {radius_m: Airspace(no_fly, radius_m) for radius_m in {f.radius_m for f in self.flying}}
        self.airspace = tuple(by_radius[flying.radius_m] for flying in self.flying)
        keep_out, _ = polygons_in(np.array([by_radius[max(by_radius)].keep_out]))
        self.keep_out = shapely.STRtree(keep_out)
        self._zones = shapely.STRtree(polygons_in(zones)[0])
        keep_dry = [_grown(self._zones.geometries, _ZONE_CLEARANCE_M), _grown(keep_out, 1.0)]
        self._keep_dry = shapely.STRtree(np.concatenate(keep_dry))

        self.targets = self.outside_zones(site.ground.to_numpy())
        self.rate_l_m2: Floats = site.parcels["rate_l_ha"].to_numpy(dtype=float) / 1e4
        self.demand_l: Floats = np.nan_to_num(shapely.area(self.targets)) * self.rate_l_m2
        self.product = pd.factorize(site.parcels["product"])[0].astype(np.int64)
        self.allowed: Bools = np.array(
            [[not ids or aircraft.id in ids for aircraft in site.fleet] for ids in site.parcels["aircraft"]]
        )
        self.centre_xy = shapely.bounds(site.ground.to_numpy()).reshape(-1, 2, 2).mean(axis=1)
        self.north = _true_north(self.centre_xy, site.parcels.crs)
        self.fixed_deg: Floats = site.parcels["heading_deg"].to_numpy(dtype=float) % 180

    def outside_zones(self, shapes: Shapes) -> Shapes:
        shapes = shapes.copy()
        shape, zone = self._zones.query(shapes, "intersects")
        touched, first = np.unique(shape, return_index=True)
        for index, near in zip(touched, np.split(zone, first[1:]), strict=False):
            left = shapes[index].difference(shapely.union_all(self._zones.geometries[near]))
            shapes[index] = (
                left if left.area >= min(_TRACE_M2, 0.01 * shapes[index].area) else shapely.Polygon()
            )
        return shapes

    def keep_dry_near(self, polygons: Shapes) -> Shapes:
        """The zones that a swath over these polygons could touch."""
        if not len(self._keep_dry):
            return self._keep_dry.geometries
        reach_m = 2 * max(flying.swath_m for flying in self.flying)
        near = np.unique(self._keep_dry.query(polygons, "dwithin", reach_m)[1])
        box = shapely.box(*shapely.total_bounds(polygons) + np.array([-1, -1, 1, 1]) * reach_m)
        return polygons_in(shapely.intersection(self._keep_dry.geometries[near], box))[0]

    def near_no_fly(self, shapes: Shapes, flying: Flying) -> Bools:
        """Whether a turn between passes over each shape could reach a no-fly zone."""
        near = np.zeros(len(shapes), dtype=bool)
        if len(self.keep_out):
            reach_m = 4 * flying.radius_m + flying.run_in_m + 2 * flying.swath_m
            near[self.keep_out.query(shapely.convex_hull(shapes), "dwithin", reach_m)[0]] = True
        return near

    def sector(self, parcel: int) -> Sector:
        if not math.isnan(self.fixed_deg[parcel]):
            return Sector(self._heading(parcel, self.fixed_deg[parcel]), 0.0)
        if self.settings.wind_from is not None:
            return Sector(self._heading(parcel, self.settings.wind_from + 90), _OFF_CROSSWIND)
        return Sector(0.0, math.pi / 2)

    def upwind_v(self, parcel: int, heading: float) -> int:
        """1 if v rises upwind, -1 if it falls; 0 with no wind across the passes."""
        if self.settings.wind_from is None:
            return 0
        across = math.sin(self._heading(parcel, self.settings.wind_from) - heading)
        return 0 if abs(across) < 1e-6 else int(math.copysign(1, across))

    def _heading(self, parcel: int, bearing_deg: float) -> float:
        return float(self.north[parcel]) - math.radians(bearing_deg)


def _patterns_allowed(settings: Settings) -> int:
    if settings.pattern != "auto":
        return 1 << PATTERNS.index(settings.pattern)
    # Half of a squeeze's passes move downwind, into the drift of the others.
    return 2 ** len(PATTERNS) - 1 if settings.wind_from is None else 1 << BACK_AND_FORTH | 1 << RACETRACK


def _grown(polygons: Shapes, by_m: float) -> Shapes:
    return shapely.buffer(polygons, by_m, join_style="mitre", mitre_limit=2)


def _true_north(xy: Floats, crs: pyproj.CRS) -> Floats:
    """The grid heading of true north at each point."""
    to_degrees = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    longitude, latitude = np.array(to_degrees.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))
    x, y = np.array(to_degrees.transform(longitude.tolist(), (latitude + 1e-4).tolist(), direction="INVERSE"))
    return np.arctan2(y - xy[:, 1], x - xy[:, 0])
