"""What each parcel asks for: where to spray, how much, in which direction, and by which aircraft types."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyproj
import shapely

from otala_geo.coverage.remainder import Remainder, Sprayed
from otala_geo.coverage.sweep.headings import Sector
from otala_geo.coverage.sweep.outlines import Outlines, outlines_of
from otala_geo.coverage.wind.directions import WINDS
from otala_geo.coverage.wind.hours import GoodHours
from otala_geo.coverage.zones import Zones
from otala_geo.domain.arrays import Bools, Floats, Ints, Shapes
from otala_geo.domain.label import Label
from otala_geo.domain.site import Site
from otala_geo.flight.heights.contours import contour_heading

# How far passes may be from crosswind: a little under 30 degrees, as north differs between joined parcels.
_OFF_CROSSWIND = math.radians(29.8)
_INSET_M = 0.5  # ground is taken in by this to find its winds, as it may touch a zone


@dataclass(frozen=True, eq=False)
class Targets:
    """A table with a row for each parcel of the site."""

    ids: np.ndarray  # the parcel_id
    ground: Shapes  # its ground outside zones that is not another parcel's. None where skipped
    sprayed: Sprayed  # what needs no more spray
    centre_xy: Floats  # (parcels, 2) the middle of its bounds; NaN where skipped
    rate_l_m2: Floats
    product: Ints  # the same number for the same product
    mix: Ints  # the same number for parcels that one load can serve
    allowed: Bools  # (parcels, types) whether the type may fly it, zones apart
    pins: Ints  # the same number for parcels that are pinned to the same units
    window_s: Ints  # (parcels, 2) from when and until when it may be sprayed, in seconds from the job's start
    no_flight_to: list[set[int]]  # the parcels to which the pilots know no flight from this one
    north: Floats  # the heading of true north
    fixed_deg: Floats  # the true bearing that its passes must have, from 0 to 180; NaN where free
    wind_from_deg: Floats  # a true bearing; NaN where no wind is given
    buffer_m: Floats  # its label's least buffer round no-spray zones
    downwind_m: Floats  # its label's downwind buffer
    zones: Zones
    speed_kmh: Floats  # of each aircraft type
    outlines: Shapes  # the whole parcel, sprayed or not
    stretch_reach_m: float  # how far from its parcel a min_stretch_m may take a swath; 0 if no type has one
    varies_rate: Bools  # whether each aircraft type can change its rate along a pass
    prescription: Mapping[int, tuple[Shapes, Floats]]  # the zones of each parcel that has any, and their L/m2
    good_hours: Sequence[GoodHours] = ()  # empty where the job has no weather

    @cached_property
    def remainder(self) -> Remainder:
        return Remainder(self.ground, self.product, self.sprayed)

    @property
    def shapes(self) -> Shapes:
        """The ground to spray."""
        return self.remainder.shapes

    @property
    def sprayed_m2(self) -> Floats:
        return self.remainder.sprayed_m2

    @property
    def open_m2(self) -> Floats:
        """The ground that is not sprayed, with the slivers that are not worth flying."""
        return np.nan_to_num(shapely.area(self.ground)) - self.sprayed_m2

    @cached_property
    def area_m2(self) -> Floats:
        return np.nan_to_num(shapely.area(self.shapes))

    @property
    def demand_l(self) -> Floats:
        return self.area_m2 * self.rate_l_m2

    @cached_property
    def is_prescribed(self) -> Bools:
        return np.isin(np.arange(len(self.ids)), list(self.prescription))

    def sector(self, parcel: int) -> Sector:
        """The headings that the parcel's passes may have. A fixed heading wins over the wind."""
        if not math.isnan(self.fixed_deg[parcel]):
            return Sector(self._heading(parcel, self.fixed_deg[parcel]), 0.0)
        if not math.isnan(self.wind_from_deg[parcel]):
            return Sector(self._heading(parcel, self.wind_from_deg[parcel] + 90), _OFF_CROSSWIND)
        return Sector(0.0, math.pi / 2)

    def sectors(self) -> Floats:
        """A row of `sector` for each parcel."""
        return np.array(list(map(self.sector, range(len(self.ids))))).reshape(-1, 2)

    def upwind(self, parcel: int, barred: Bools) -> float:
        """The heading into the wind that is given, or else the usual one that is not `barred`; or NaN."""
        if self.follows_weather(parcel):
            return self._heading(parcel, self.good_hours[parcel].usual_wind_deg(barred))
        return self._heading(parcel, self.wind_from_deg[parcel])

    def follows_weather(self, parcel: int) -> bool:
        """Whether the forecast sets the direction of its passes."""
        return bool(self.good_hours) and math.isnan(self.wind_from_deg[parcel])

    def minds_drift(self, parcel: int) -> bool:
        """Whether it has hours to choose from, and the wind's direction may bar some."""
        if not self.good_hours or not self.downwind_m[parcel]:
            return False
        return self.good_hours[parcel].total_h > 0 or self.good_hours[parcel].goes_on

    def flying_h(self, length_m: float, aircraft_type: int) -> float:
        """The time for `length_m` at the spraying speed. It leaves out `turn_s`, ferries and take-off."""
        return float(length_m / 1000 / self.speed_kmh[aircraft_type])

    def others_near(self, polygons: Shapes, parcels: Ints) -> Shapes | None:
        """The ground of other parcels that a lengthened stretch could reach; None if none is."""
        if not self.stretch_reach_m:
            return None
        near = np.setdiff1d(self._outlines.query(polygons, "dwithin", self.stretch_reach_m)[1], parcels)
        return np.r_[
            self._outlines.geometries[near], self.zones.keep_dry_within(polygons, self.stretch_reach_m)
        ]

    @cached_property
    def _outlines(self) -> shapely.STRtree:
        return shapely.STRtree(self.outlines)

    def allowed_on(self, polygons: Shapes, parcels: Ints) -> Bools:
        """(polygons, types): whether the type may spray that piece of its parcel."""
        return self.zones.allowed_on(polygons, self.allowed[parcels], self.buffer_m[parcels])

    def barred_winds(self, swaths: Outlines, parcel: int, aircraft_type: int) -> Bools:
        """(swaths, WINDS): the winds that would carry the parcel's product from each swath to a zone."""
        if not self.downwind_m[parcel]:
            return np.zeros((len(swaths.first) - 1, WINDS), dtype=bool)
        drift = self.zones.of_type[aircraft_type].drift
        return drift.barred_winds(swaths, self.downwind_m[parcel], self.north[parcel])

    def barred_over(self, polygons: Shapes, parcels: Ints, likely_type: Ints) -> Bools:
        """About the same for pieces of ground that have no passes yet. `likely_type` is by parcel."""
        barred = np.zeros((len(parcels), WINDS), dtype=bool)
        for piece, parcel in enumerate(parcels.tolist()):
            if self.minds_drift(parcel):
                inner = outlines_of(shapely.buffer(polygons[[piece]], -_INSET_M, join_style="bevel"))
                barred[piece] = self.barred_winds(inner, parcel, likely_type[parcel])[0]
        return barred

    def _heading(self, parcel: int, bearing_deg: float) -> float:
        return float(self.north[parcel]) - math.radians(bearing_deg)


def targets_of(site: Site, zones: Zones, wind_from_deg: float | None, window_s: Ints) -> Targets:
    parcels, ground = site.parcels, site.ground.to_numpy()
    centre_xy = shapely.bounds(ground).reshape(-1, 2, 2).mean(axis=1)
    allowed = np.array([[not ids or a.id in ids for a in site.fleet] for ids in parcels["aircraft"]])
    labels = [site.labels.get(product) or Label(product) for product in parcels["product"]]
    buffer_m = np.array([label.buffer_m for label in labels], dtype=float)
    # A stated dose of concentrate takes another strength of mix at each rate.
    dosed = np.array([label.concentrate_l_ha > 0 for label in labels])
    mixes = pd.Series(zip(parcels["product"], parcels["rate_l_ha"].where(dosed, 0), strict=True))
    # A parcel that allows only grounded types keeps them, so that the plan can say why it is not flown.
    flying = allowed & [site.flying_units(aircraft) > 0 for aircraft in site.fleet]
    allowed = np.where(flying.any(axis=1, keepdims=True), flying, allowed)
    # A prescription goes to the types that can follow it, if any is allowed.
    varies_rate = np.array([aircraft.variable_rate for aircraft in site.fleet])
    for row in () if site.prescription is None else site.prescription["parcel"].unique():
        allowed[row] &= varies_rate | ~(allowed[row] & varies_rate).any()
    product, product_names = pd.factorize(parcels["product"])
    north = _true_north(centre_xy, parcels.crs)
    return Targets(
        ids=parcels["parcel_id"].to_numpy(),
        ground=zones.outside(ground, buffer_m),
        sprayed=_recorded(site, product_names),
        centre_xy=centre_xy,
        rate_l_m2=parcels["rate_l_ha"].to_numpy(dtype=float) / 1e4,
        product=product.astype(np.int64),
        mix=pd.factorize(mixes)[0].astype(np.int64),
        allowed=allowed,
        pins=pd.factorize(parcels["units"])[0].astype(np.int64),
        window_s=window_s,
        no_flight_to=_no_flight_to(site),
        north=north,
        fixed_deg=_fixed_deg(site, allowed, north),
        wind_from_deg=np.full(
            len(parcels), math.nan if wind_from_deg is None else wind_from_deg, dtype=float
        ),
        buffer_m=buffer_m,
        downwind_m=np.array([label.downwind_buffer_m for label in labels], dtype=float),
        zones=zones,
        speed_kmh=np.array([aircraft.speed_kmh for aircraft in site.fleet], dtype=float),
        outlines=parcels.geometry.to_numpy(),
        stretch_reach_m=max(
            (a.min_stretch_m + a.swath_m for a in site.fleet if a.min_stretch_m), default=0.0
        ),
        varies_rate=varies_rate,
        prescription={
            int(parcel): (rows.geometry.to_numpy(), rows["rate_l_ha"].to_numpy() / 1e4)
            for parcel, rows in (() if site.prescription is None else site.prescription.groupby("parcel"))
        },
    )


def _fixed_deg(site: Site, allowed: Bools, north: Floats) -> Floats:
    """The user's own heading or else, on ground too steep for a type that may fly it, the contour's."""
    fixed_deg = site.parcels["heading_deg"].to_numpy(dtype=float) % 180
    if site.terrain is None:
        return fixed_deg
    gradients = np.array([a.gradient if a.has_heights else np.inf for a in site.fleet])
    least, ground = np.where(allowed, gradients, np.inf).min(axis=1), site.ground.to_numpy()
    for parcel in np.flatnonzero(np.isnan(fixed_deg) & np.isfinite(least) & (shapely.area(ground) > 0)):
        bearing_deg = np.degrees(north[parcel] - contour_heading(ground[parcel], site.terrain, least[parcel]))
        fixed_deg[parcel] = np.round(bearing_deg) % 180  # whole degrees, so that neighbours can still join
    return fixed_deg


def _recorded(site: Site, product_names: pd.Index) -> Sprayed:
    if site.done is None:
        return Sprayed(np.empty(0, dtype=object), np.empty(0, dtype=np.int64), np.empty(0), np.empty(0))
    return Sprayed(
        site.done.geometry.to_numpy(),
        product_names.get_indexer(site.done["product"]),
        np.radians(90 - site.done["heading_deg"].to_numpy(dtype=float)),
        site.done["swath_m"].astype(float).fillna(min(a.swath_m for a in site.fleet)).to_numpy(),
    )


def _no_flight_to(site: Site) -> list[set[int]]:
    row_of = {parcel_id: row for row, parcel_id in enumerate(site.parcels["parcel_id"])}
    barred: list[set[int]] = [set() for _ in row_of]
    for from_id, to_id in site.impossible_flights:
        if from_id in row_of and to_id in row_of:
            barred[row_of[from_id]].add(row_of[to_id])
    return barred


def _true_north(xy: Floats, crs: pyproj.CRS) -> Floats:
    """The grid heading of true north at each point."""
    to_degrees = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    longitude, latitude = np.array(to_degrees.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))
    x, y = np.array(to_degrees.transform(longitude.tolist(), (latitude + 1e-4).tolist(), direction="INVERSE"))
    return np.arctan2(y - xy[:, 1], x - xy[:, 0])
