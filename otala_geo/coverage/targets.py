"""What each parcel asks for: where to spray, how much, in which direction, and by which aircraft types."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyproj
import shapely

from otala_geo.coverage.sweep.headings import Sector
from otala_geo.coverage.zones import Zones
from otala_geo.domain.arrays import Bools, Floats, Ints, Shapes
from otala_geo.domain.site import Site

# How far passes may be from crosswind: a little under 30 degrees, as north differs between joined parcels.
_OFF_CROSSWIND = math.radians(29.8)


@dataclass(frozen=True, eq=False)
class Targets:
    """A table with a row for each parcel of the site."""

    ids: np.ndarray  # the parcel_id
    shapes: Shapes  # the ground to spray: outside zones, and not another parcel's. None where skipped
    centre_xy: Floats  # (parcels, 2) the middle of its bounds; NaN where skipped
    rate_l_m2: Floats
    product: Ints  # the same number for the same product
    allowed: Bools  # (parcels, types) whether the type may fly it
    pins: Ints  # the same number for parcels that are pinned to the same units
    window_s: Ints  # (parcels, 2) from when and until when it may be sprayed, in seconds from the job's start
    no_flight_to: list[set[int]]  # the parcels to which the pilots know no flight from this one
    north: Floats  # the heading of true north
    fixed_deg: Floats  # the true bearing that its passes must have, from 0 to 180; NaN where free
    wind_from_deg: Floats  # a true bearing; NaN where no wind is given

    @property
    def area_m2(self) -> Floats:
        return np.nan_to_num(shapely.area(self.shapes))

    @property
    def demand_l(self) -> Floats:
        return self.area_m2 * self.rate_l_m2

    def sector(self, parcel: int) -> Sector:
        """The headings that the parcel's passes may have. A fixed heading wins over the wind."""
        if not math.isnan(self.fixed_deg[parcel]):
            return Sector(self._heading(parcel, self.fixed_deg[parcel]), 0.0)
        if not math.isnan(self.wind_from_deg[parcel]):
            return Sector(self._heading(parcel, self.wind_from_deg[parcel] + 90), _OFF_CROSSWIND)
        return Sector(0.0, math.pi / 2)

    def upwind(self, parcel: int) -> float:
        """The heading that points into the wind; NaN where no wind is given."""
        return self._heading(parcel, self.wind_from_deg[parcel])

    def _heading(self, parcel: int, bearing_deg: float) -> float:
        return float(self.north[parcel]) - math.radians(bearing_deg)


def targets_of(site: Site, zones: Zones, wind_from_deg: float | None, window_s: Ints) -> Targets:
    parcels, ground = site.parcels, site.ground.to_numpy()
    centre_xy = shapely.bounds(ground).reshape(-1, 2, 2).mean(axis=1)
    return Targets(
        ids=parcels["parcel_id"].to_numpy(),
        shapes=zones.outside(ground),
        centre_xy=centre_xy,
        rate_l_m2=parcels["rate_l_ha"].to_numpy(dtype=float) / 1e4,
        product=pd.factorize(parcels["product"])[0].astype(np.int64),
        allowed=np.array([[not ids or a.id in ids for a in site.fleet] for ids in parcels["aircraft"]]),
        pins=pd.factorize(parcels["units"])[0].astype(np.int64),
        window_s=window_s,
        no_flight_to=_no_flight_to(site),
        north=_true_north(centre_xy, parcels.crs),
        fixed_deg=parcels["heading_deg"].to_numpy(dtype=float) % 180,
        wind_from_deg=np.full(
            len(parcels), math.nan if wind_from_deg is None else wind_from_deg, dtype=float
        ),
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
