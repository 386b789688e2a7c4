"""The ground of each parcel that is to be sprayed."""

import numpy as np
import pandas as pd
import shapely

from otala_geo.check.measures.zones import binds, label_values, takes_label_buffers
from otala_geo.domain.arrays import Floats, Ints, Shapes
from otala_geo.domain.plan import Plan

_WIDEST_BUFFER = 1.01  # a label's buffer may be drawn this much wider, to be on the safe side


def open_ground(plan: Plan, parcels: pd.DataFrame) -> tuple[Shapes, Floats]:
    """What some aircraft of the fleet may spray of each parcel, and the share of that which is in doubt.

    The doubt is the strip along a label's buffer, whose outline the plan does not store.
    """
    buffer_m = np.nan_to_num(label_values(plan, parcels["product"], "buffer_m"))
    ground, doubt = _outside_zones(plan, parcels, buffer_m), np.zeros(len(parcels))
    rows = np.flatnonzero((buffer_m > 0) & (shapely.area(ground) > 0))
    if len(rows):
        least = _outside_zones(plan, parcels.iloc[rows], _WIDEST_BUFFER * buffer_m[rows])
        doubt[rows] = 1 - shapely.area(least) / shapely.area(ground[rows])
    return ground, doubt


def not_done(plan: Plan, parcels: pd.DataFrame, ground: Shapes) -> Shapes:
    """Each parcel's ground, less what the record shows as sprayed with its product."""
    done = plan.done.geometry.to_numpy()
    parcel, row = shapely.STRtree(done).query(ground, predicate="intersects")
    alike = parcels["product"].to_numpy()[parcel] == plan.done["product"].to_numpy()[row]
    return without(ground, parcel[alike], done[row[alike]])


def without(shapes: Shapes, index: Ints, cutters: Shapes) -> Shapes:
    """A copy of `shapes` with each cutter taken out of the shape at its index."""
    left = shapes.copy()
    turn = pd.Series(index).groupby(index).cumcount().to_numpy()
    for rows in pd.Series(turn).groupby(turn).indices.values():
        left[index[rows]] = shapely.difference(left[index[rows]], cutters[rows])
    return left


def _outside_zones(plan: Plan, parcels: pd.DataFrame, buffer_m: Floats) -> Shapes:
    shapes, zones = parcels.geometry.to_numpy(), plan.zones.geometry.to_numpy()
    tree = shapely.STRtree(shapes)
    zone, parcel = (
        tree.query(zones, "dwithin", buffer_m.max()) if buffer_m.any() else tree.query(zones, "intersects")
    )
    more_m = (buffer_m[parcel] - plan.zones["buffer_m"].to_numpy()[zone]) * takes_label_buffers(plan)[zone]
    cutters, wider = zones[zone], more_m > 0
    grown, which = np.unique(np.column_stack([zone, more_m])[wider], axis=0, return_inverse=True)
    cutters[wider] = shapely.buffer(zones[grown[:, 0].astype(int)], grown[:, 1], quad_segs=16)[which.ravel()]

    for_all = binds(plan, zone, "")
    ground = without(shapes, parcel[for_all], cutters[for_all])
    touched = np.unique(parcel[~for_all])
    if len(touched) and len(plan.fleet):
        by_kind = []
        for kind in plan.fleet["kind"].unique():
            own = binds(plan, zone, kind) & ~for_all
            by_kind.append(without(ground, parcel[own], cutters[own])[touched])
        ground[touched] = shapely.union_all(by_kind, axis=0)
    return ground
