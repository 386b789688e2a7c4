"""Where no swath may fall, and where no aircraft may fly."""

from functools import cached_property

import geopandas as gpd
import numpy as np
import shapely

from otala_geo.coverage.sweep.outlines import polygons_in
from otala_geo.coverage.wind.barred import DriftZones
from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.arrays import Bools, Floats, Shapes
from otala_geo.domain.site import Site
from otala_geo.flight.airspace import Airspace
from otala_geo.flight.heights.ceilings import closed_to_ferries, no_fly_zones
from otala_geo.ingest.buffers import covering_buffer
from otala_geo.ingest.zones.rate_zero import SOURCE as RATE_ZERO

_ZONE_CLEARANCE_M = 0.02  # between a swath and any zone, so that rounding cannot make them touch
_KEEP_OUT_CLEARANCE_M = 1.0  # between a swath and `keep_out`, in which no path may start or end
_LEAST_LEFT_M2 = 10.0  # a shape of which zones leave less than this, and under 1%, lies wholly inside them
_TRACE_M2 = 0.01  # a smaller part of a polygon is only rounding


class TypeZones:
    """The zones that bind some aircraft types alike. `buffer_m` is always a label's least buffer.

    Attributes:
        airspaces: the flyable paths for each turn radius.
        keep_out: the no-fly zones, with the margin that the widest turn needs.
    """

    def __init__(self, layer: gpd.GeoDataFrame, turn_radii_m: set[float]) -> None:
        self._layer = layer
        no_fly = shapely.union_all(layer.geometry.to_numpy()[(layer["kind"] == "no_fly").to_numpy()])
        self.airspaces = {radius_m: Airspace(no_fly, radius_m) for radius_m in turn_radii_m}
        self.keep_out = shapely.STRtree(
            polygons_in(np.array([self.airspaces[max(turn_radii_m)].keep_out]))[0]
        )
        self._polygons: dict[float, shapely.STRtree] = {}
        self._keep_dry: dict[float, shapely.STRtree] = {}

    def for_ferries(self, aircraft: Aircraft, flown_low: Shapes) -> Airspace:
        """Without the zones that it has the height, and the room, to cross above."""
        low, no_fly = self.airspaces[aircraft.turn_radius_m], no_fly_zones(self._layer)
        if not (no_fly["ceiling_m"] <= aircraft.ferry_height_m).any():
            return low
        return Airspace(closed_to_ferries(no_fly, aircraft, flown_low), aircraft.turn_radius_m, low)

    @cached_property
    def drift(self) -> DriftZones:
        return DriftZones(polygons_in(self._layer.geometry.to_numpy()[_under_labels(self._layer)])[0])

    def polygons(self, buffer_m: float) -> shapely.STRtree:
        """What is taken off the ground to spray."""
        if buffer_m not in self._polygons:
            shapes, lacking_m = self._layer.geometry.to_numpy().copy(), _lacking_m(self._layer, buffer_m)
            short = lacking_m > 0
            shapes[short] = shapely.buffer(shapes[short], lacking_m[short], quad_segs=16)
            self._polygons[buffer_m] = shapely.STRtree(polygons_in(shapes)[0])
        return self._polygons[buffer_m]

    def keep_dry(self, buffer_m: float) -> shapely.STRtree:
        """What no swath may touch."""
        if buffer_m not in self._keep_dry:
            zones, row = polygons_in(with_least_buffer(self._layer, buffer_m).geometry.to_numpy())
            # A swath may lie right along ground of rate 0, as it does along any other rate.
            is_zero = (self._layer["source"] == RATE_ZERO).to_numpy()[row]
            zones, _ = polygons_in(_grown(zones, np.where(is_zero, -_ZONE_CLEARANCE_M, _ZONE_CLEARANCE_M)))
            keep_out = _grown(self.keep_out.geometries, _KEEP_OUT_CLEARANCE_M)
            self._keep_dry[buffer_m] = shapely.STRtree(np.concatenate([zones, keep_out]))
        return self._keep_dry[buffer_m]

    def over(self, shape: shapely.Geometry, buffer_m: float) -> shapely.Geometry:
        """The zones that touch the shape, as one."""
        tree = self.polygons(buffer_m)
        return shapely.union_all(tree.geometries[tree.query(shape, "intersects")])

    def near_no_fly(self, shapes: Shapes, turn_reach_m: float) -> Bools:
        """Whether a turn between passes over each shape could reach a no-fly zone."""
        near = np.zeros(len(shapes), dtype=bool)
        if len(self.keep_out):
            near[self.keep_out.query(shapely.convex_hull(shapes), "dwithin", turn_reach_m)[0]] = True
        return near


class Zones:
    """A site's no-spray and no-fly zones. `allowed` says which types may fly a shape, zones apart.

    Attributes:
        of_type: the zones that bind each aircraft type.
        airspaces: those of each type's ferries.
        keep_out: those of each type's passes and turns.
    """

    def __init__(self, site: Site) -> None:
        layer, fleet = site.zones, site.fleet
        flown_low = np.r_[site.ground.to_numpy(), site.airfields.geometry.to_numpy()]
        only = layer["aircraft_kind"]
        kinds = [a.kind if (only == a.kind).any() else None for a in fleet]
        by_kind = {
            kind: TypeZones(
                layer[only.isna() | (only == kind)],
                {a.turn_radius_m for a, own in zip(fleet, kinds, strict=True) if own == kind},
            )
            for kind in dict.fromkeys(kinds)
        }
        self.of_type = tuple(by_kind[kind] for kind in kinds)
        self.airspaces = tuple(
            own.for_ferries(a, flown_low) for own, a in zip(self.of_type, fleet, strict=True)
        )
        self.keep_out = tuple(own.keep_out for own in self.of_type)
        self._alike, self._none = len(by_kind) == 1, layer.empty
        self._shapes = layer.geometry.to_numpy()
        self._swath_reach_m = 2 * max(aircraft.swath_m for aircraft in fleet)

    def outside(self, shapes: Shapes, buffer_m: Floats) -> Shapes:
        """The part of each shape that some type of the fleet may spray."""
        shapes, reach_m = shapes.copy(), np.max(buffer_m, initial=0.0)
        near = shapely.STRtree(shapes).query(self._shapes, "dwithin", reach_m)[1]
        for index in np.unique(near).tolist():
            shape, lefts = shapes[index], []
            for own in dict.fromkeys(self.of_type):
                if (zones := own.over(shape, buffer_m[index])).is_empty:
                    break
                lefts.append(shape.difference(zones))
            else:
                left = lefts[0] if len(lefts) == 1 else shapely.union_all(lefts)
                shapes[index] = (
                    left if left.area >= min(_LEAST_LEFT_M2, 0.01 * shape.area) else shapely.Polygon()
                )
        return shapes

    def parted_by_kind(self, shapes: Shapes, allowed: Bools, buffer_m: Floats) -> Shapes:
        """Each shape in polygons that lie wholly inside or wholly outside the zones of each type."""
        shapes = shapes.copy()
        for index in () if self._alike else np.flatnonzero(shapely.area(shapes) > 0):
            parts = shapes[[index]]
            for own in self._binding(allowed[index]):
                zones = own.over(shapes[index], buffer_m[index])
                inside = shapely.intersection(parts, zones)
                if shapely.area(inside).sum() > _TRACE_M2:
                    parts, _ = polygons_in(np.concatenate([shapely.difference(parts, zones), inside]))
                    parts = parts[shapely.area(parts) > _TRACE_M2]
            shapes[index] = shapely.geometrycollections(polygons_in(parts)[0])
        return shapes

    def allowed_on(self, polygons: Shapes, allowed: Bools, buffer_m: Floats) -> Bools:
        """(polygons, types) for polygons of `parted_by_kind`: `allowed`, less the types that zones bar."""
        if self._alike:
            return allowed
        points = zip(shapely.point_on_surface(polygons), buffer_m, strict=True)
        free = [[own.over(point, own_m).is_empty for own in self.of_type] for point, own_m in points]
        return allowed & np.array(free, dtype=bool).reshape(allowed.shape)

    def keep_dry_near(self, polygons: Shapes, allowed: Bools, buffer_m: float) -> Shapes:
        """The parts of zones that a swath of an allowed type over these polygons could touch."""
        if self._none:
            return polygons[:0]
        trees = [own.keep_dry(buffer_m) for own in self._binding(allowed)]
        near = np.concatenate(
            [t.geometries[np.unique(t.query(polygons, "dwithin", self._swath_reach_m)[1])] for t in trees]
        )
        box = shapely.box(*shapely.total_bounds(polygons) + np.array([-1, -1, 1, 1]) * self._swath_reach_m)
        return polygons_in(shapely.intersection(near, box))[0]

    def keep_dry_within(self, polygons: Shapes, reach_m: float) -> Shapes:
        """Whole zones of any type."""
        trees = [own.keep_dry(0.0) for own in dict.fromkeys(self.of_type)]
        return np.concatenate(
            [t.geometries[np.unique(t.query(polygons, "dwithin", reach_m)[1])] for t in trees]
        )

    def _binding(self, allowed: Bools) -> list[TypeZones]:
        return list(dict.fromkeys(self.of_type[own] for own in np.flatnonzero(allowed | ~allowed.any())))


def with_least_buffer(layer: gpd.GeoDataFrame, buffer_m: float) -> gpd.GeoDataFrame:
    """The zones, where those that a label protects have at least this buffer."""
    lacking_m = _lacking_m(layer, buffer_m)
    if not (short := lacking_m > 0).any():
        return layer
    shapes = layer.geometry.to_numpy().copy()
    shapes[short] = covering_buffer(shapes[short], lacking_m[short])
    return layer.assign(buffer_m=layer["buffer_m"].mask(short, buffer_m)).set_geometry(shapes, crs=layer.crs)


def turn_reach_m(swath_m: float, turn_radius_m: float, run_in_m: float) -> float:
    """How far beyond a field a turn between its passes may go."""
    return 4 * turn_radius_m + run_in_m + 2 * swath_m


def _lacking_m(layer: gpd.GeoDataFrame, buffer_m: float) -> Floats:
    """What each zone's own buffer lacks of a label's."""
    return np.asarray((buffer_m - layer["buffer_m"].fillna(0)) * _under_labels(layer), dtype=float)


def _under_labels(layer: gpd.GeoDataFrame) -> Bools:
    """Whether a label's buffers apply to each zone."""
    return np.asarray((layer["kind"] == "no_spray") & (layer["source"] != RATE_ZERO), dtype=bool)


def _grown(polygons: Shapes, by_m: Floats | float) -> Shapes:
    return shapely.buffer(polygons, by_m, join_style="mitre", mitre_limit=2)
