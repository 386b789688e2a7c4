"""A guess at which type will fly each parcel, and from where.

The solver decides both, but only after the ground is cut. So the cuts are made to suit this guess: a greedy
choice of airfields for each type, on rough costs.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from otala_geo.coverage.targets import Targets
from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.arrays import Bools, Floats, Ints, Shapes
from otala_geo.performance.sortie import SortieModel

_OTHER_AIRFIELDS = 4  # tried after the expected base, for passes that are out of its reach
_OUT_OF_REACH = 1e9  # stands for the cost of a parcel that cannot be reached
# A type does not open an airfield to reach a parcel that an earlier type serves: such a parcel counts for at
# most this many times what it costs the earlier type.
_ALREADY_SERVED = 3


@dataclass(frozen=True, eq=False)
class ExpectedBases:
    """Where each type is expected to fly each parcel from."""

    airfield_xy: Floats  # (airfields, 2)
    usable: Bools  # (types, airfields) allowed, long enough, and outside no-fly zones
    airfield: Ints  # (types, parcels) the expected base or, if that is out of reach, the nearest airfield
    ferry_m: Floats  # (types, parcels) from that airfield and back; infinite if the type can use none
    serves: (
        Bools  # (types, parcels) whether the type may fly the parcel, and reaches it from an expected base
    )
    likely_type: Ints  # (parcels,) the type that is expected to fly it

    def candidates(self, aircraft_type: int, parcel: int, polygons: Shapes) -> Floats:
        """Poses at the parcel's expected base, then at the other usable airfields nearest the polygons."""
        middle_xy = shapely.total_bounds(polygons).reshape(2, 2).mean(axis=0)
        nearest = np.argsort(np.hypot(*(self.airfield_xy - middle_xy).T), kind="stable")
        base = self.airfield[aircraft_type, parcel]
        airfields = np.r_[base, nearest[nearest != base]]
        xy = self.airfield_xy[airfields[self.usable[aircraft_type, airfields]][: 1 + _OTHER_AIRFIELDS]]
        return np.column_stack([xy, np.full(len(xy), np.nan)])


def may_use(fleet: Sequence[Aircraft], airfields: gpd.GeoDataFrame) -> Bools:
    """(types, airfields): whether the type is allowed there, and the runway is long enough."""
    rows = list(zip(airfields["airfield_id"], airfields["runway_m"], strict=True))
    return np.array([[a.is_allowed_at(name) and a.fits_runway(m) for name, m in rows] for a in fleet])


def expect_bases(
    targets: Targets,
    airfields: gpd.GeoDataFrame,
    models: Sequence[SortieModel],
    keep_out: Sequence[shapely.STRtree],
    standing: Mapping[tuple[str, int], str] | None = None,
) -> ExpectedBases:
    """`airfields` and `standing` are the site's, and `keep_out` is each type's no-fly zones."""
    airfield_xy = shapely.get_coordinates(airfields.geometry.to_numpy())
    activation_cost = airfields["activation_cost"].to_numpy(dtype=float)
    usable = may_use([model.aircraft for model in models], airfields)
    for own, zones in zip(usable, keep_out, strict=True):
        own[zones.query(airfields.geometry.to_numpy(), "intersects")[0]] = False
    for own, model in zip(usable, models, strict=True):
        places = [place for (name, _), place in (standing or {}).items() if name == model.aircraft.id]
        if len(places) >= model.aircraft.count and not model.aircraft.moves_by:
            own &= airfields["airfield_id"].isin(places).to_numpy()
    centre_xy = np.nan_to_num(targets.centre_xy)
    apart_m = np.hypot(*(centre_xy[:, None, axis] - airfield_xy[:, axis] for axis in (0, 1)))
    parcels, shape = np.arange(len(apart_m)), (len(models), len(apart_m))
    airfield, serves = np.zeros(shape, dtype=np.int64), np.zeros(shape, dtype=bool)
    ferry_m, cost = np.zeros(shape), np.zeros(shape)
    for aircraft_type, model in enumerate(models):
        allowed = targets.allowed[:, aircraft_type]
        ferries_m = np.where(usable[aircraft_type], 2 * apart_m, np.inf)
        costs = _rough_costs(targets, model, ferries_m) * allowed[:, None]
        most = _ALREADY_SERVED * np.where(serves, cost, np.inf).min(axis=0)
        moves = bool(model.aircraft.moves_by)
        opened = _opened(
            np.minimum(costs, most[:, None]),
            activation_cost + moves * model.move_cost,
            len(airfield_xy) if moves else model.aircraft.count,
        )
        base = opened[ferries_m[:, opened].argmin(axis=1)]
        serves[aircraft_type] = allowed & (costs[parcels, base] < _OUT_OF_REACH)
        airfield[aircraft_type] = np.where(serves[aircraft_type], base, ferries_m.argmin(axis=1))
        ferry_m[aircraft_type] = ferries_m[parcels, airfield[aircraft_type]]
        cost[aircraft_type] = np.where(allowed, costs[parcels, airfield[aircraft_type]], np.inf)
    return ExpectedBases(airfield_xy, usable, airfield, ferry_m, serves, _cheapest_overall(cost))


def _rough_costs(targets: Targets, model: SortieModel, ferry_m: Floats) -> Floats:
    """What each parcel (row) costs from each airfield, taking it for a square."""
    aircraft, area_m2 = model.aircraft, targets.area_m2[:, None]
    work_m = (area_m2 + np.sqrt(area_m2) * 4 * aircraft.turn_radius_m) / aircraft.swath_m
    within_m = np.minimum(ferry_m, min(model.range_m, 2 * aircraft.control_radius_m))
    cost = model.cost(model.sorties_needed(targets.demand_l[:, None], work_m, within_m), work_m, within_m)
    return np.where(ferry_m > within_m, _OUT_OF_REACH, np.minimum(cost, _OUT_OF_REACH / 2)) * (area_m2 > 0)


def _opened(costs: Floats, activation_cost: Floats, most: int) -> Ints:
    """Open the airfield that saves most, until none saves its price or every unit has a base."""
    opened: list[int] = []
    paid = np.full(len(costs), 2 * _OUT_OF_REACH)
    by_airfield, saving = np.ascontiguousarray(costs.T), np.full(costs.shape[1], np.inf)
    while len(opened) < most:
        # A saving only falls as others open, so only the largest need be worked out again.
        best = -1
        while best != (best := int(saving.argmax())):
            saving[best] = np.maximum(paid - by_airfield[best], 0).sum() - activation_cost[best]
        if opened and saving[best] <= 0:
            break
        opened.append(best)
        paid = np.minimum(paid, by_airfield[best])
    return np.array(opened)


def _cheapest_overall(cost: Floats) -> Ints:
    """For each parcel, of the types that can fly it, the one that is cheapest over the whole site.

    Neighbours then mostly agree, and can be joined.
    """
    able = cost < _OUT_OF_REACH
    least = np.maximum(cost.min(axis=0), 1e-9)
    excess = np.where(able, cost / least, 0).sum(axis=1) / np.maximum(able.sum(axis=1), 1)
    return np.where(
        able.any(axis=0), np.where(able, excess[:, None], np.inf).argmin(axis=0), cost.argmin(axis=0)
    )
