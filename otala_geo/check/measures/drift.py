"""Whether the wind carries a block's spray to a no-spray zone."""

import numpy as np
import pandas as pd
import shapely

from otala_geo.check.measures.ellipsoid import Ellipsoid
from otala_geo.check.measures.plane import Swaths, as_xy
from otala_geo.check.measures.zones import CONTACT_M, label_values, routes_of, swaths_near_zones
from otala_geo.domain.arrays import Bools
from otala_geo.domain.label import CALM_KMH, DRIFT_SPREAD_DEG
from otala_geo.domain.plan import Plan

_SLACK_SHARE = 0.002  # of the buffer: true north turns a little across a block
_SWEEPS_AT_ONCE = 10_000
# The outline of where drift of length 1 may go from the origin, if the wind blows along the real axis.
_SECTOR = np.append(0, np.exp(1j * np.radians(np.linspace(-DRIFT_SPREAD_DEG, DRIFT_SPREAD_DEG, 13))))


def is_calm(winds: pd.DataFrame) -> pd.Series:
    """Whether drift may go any way, as it may if the wind is not known."""
    return ~(winds["wind_kmh"] >= CALM_KMH) | winds["wind_from_deg"].isna()


def drifts_to_zone(plan: Plan, winds: pd.DataFrame) -> Bools:
    """For each row of `block_id`, `wind_kmh` and `wind_from_deg`."""
    drifts = np.zeros(len(winds), dtype=bool)
    buffer_m = np.nan_to_num(label_values(plan, routes_of(plan, plan.passes)["product"], "downwind_buffer_m"))
    if not (buffer_m.any() and len(winds)):
        return drifts
    swaths = Swaths.of(plan.passes).grown(-CONTACT_M - _SLACK_SHARE * buffer_m)
    reach_m = buffer_m * (1 - _SLACK_SHARE)
    row, zone = swaths_near_zones(plan, swaths, reach_m)
    near = plan.passes[["block_id"]].iloc[row].assign(row=row, zone=zone)
    near = near.merge(winds[["block_id", "wind_kmh", "wind_from_deg"]].assign(wind=np.arange(len(winds))))
    calm = is_calm(near)
    drifts[near["wind"][calm]] = True

    near = near[~calm]
    ellipsoid, zones = Ellipsoid(plan.parcels.crs), plan.zones.geometry.to_numpy()
    for first in range(0, len(near), _SWEEPS_AT_ONCE):
        lot = near.iloc[first : first + _SWEEPS_AT_ONCE]
        own = swaths.take(lot["row"].to_numpy())
        grid_north_deg = ellipsoid.bearing_and_length(own.centre, own.centre + 1j)[0]
        to_deg = lot["wind_from_deg"].to_numpy() + 180 - grid_north_deg  # clockwise from 1j
        downwind = reach_m[lot["row"]] * 1j * np.exp(-1j * np.radians(to_deg))
        reached = own.corners()[:, :, None] + downwind[:, None, None] * _SECTOR
        swept = shapely.convex_hull(shapely.linestrings(as_xy(reached.reshape(len(lot), -1))))
        drifts[lot["wind"][shapely.intersects(zones[lot["zone"]], swept)]] = True
    return drifts
