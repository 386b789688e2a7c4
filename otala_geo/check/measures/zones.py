"""Which zones bind whom, and how far a label keeps the spray from them."""

import numpy as np
import pandas as pd
import shapely

from otala_geo.check.measures.plane import Swaths
from otala_geo.domain.arrays import Bools, Floats, Ints
from otala_geo.domain.plan import Plan

CONTACT_M = 0.1  # a swath may end on a zone's edge
_RATE_ZERO = "rate 0"  # the source of a zone that is a parcel not to be sprayed


def binds(plan: Plan, zone: Ints | slice, aircraft_kind: np.ndarray | str) -> Bools:
    only = plan.zones["aircraft_kind"].to_numpy()[zone]
    return np.asarray((only == "") | (only == aircraft_kind), dtype=bool)


def takes_label_buffers(plan: Plan) -> Bools:
    """For each zone."""
    return np.asarray((plan.zones["kind"] == "no_spray") & (plan.zones["source"] != _RATE_ZERO))


def label_values(plan: Plan, products: pd.Series, column: str) -> Floats:
    """NaN for a product with no label."""
    return np.asarray(products.map(plan.labels.set_index("product")[column]), dtype=float)


def routes_of(plan: Plan, rows: pd.DataFrame) -> pd.DataFrame:
    """The route of each pass or block."""
    return plan.routes.set_index("route_id").loc[rows["route_id"]]


def swaths_near_zones(plan: Plan, swaths: Swaths, reach_m: Floats) -> tuple[Ints, Ints]:
    """Pairs of a pass and a zone that binds it and takes labels' buffers, at most `reach_m` apart."""
    passes, zones = np.flatnonzero(reach_m > 0), np.flatnonzero(takes_label_buffers(plan))
    tree = shapely.STRtree(plan.zones.geometry.to_numpy()[zones])
    row, zone = tree.query(swaths.take(passes).polygons(), "dwithin", reach_m[passes])
    row, zone = passes[row], zones[zone]
    bound = binds(plan, zone, routes_of(plan, plan.passes)["kind"].to_numpy()[row])
    return row[bound], zone[bound]
