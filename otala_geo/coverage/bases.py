"""A first guess at who will fly each parcel, and from where. The solver decides; blocks are cut to this."""

import numpy as np
import shapely

from otala_geo.coverage.patch import Patch
from otala_geo.coverage.scene import Scene
from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.arrays import Floats, Ints

_OTHERS_TRIED = 4
_OUT_OF_REACH = 1e9
_SERVED_ANYWAY = 3


class Bases:
    """Arrays are indexed by type, then parcel."""

    def __init__(self, scene: Scene) -> None:
        airfields = scene.site.airfields
        self._xy = shapely.get_coordinates(airfields.geometry.to_numpy())
        centre_xy = np.nan_to_num(scene.centre_xy)
        self._usable = np.array([[a.may_use(name) for name in airfields["airfield_id"]] for a in scene.fleet])
        self._usable[:, scene.keep_out.query(airfields.geometry.to_numpy(), "intersects")[0]] = False
        apart_m = np.hypot(*(centre_xy[:, None, axis] - self._xy[:, axis] for axis in (0, 1)))
        parcels = np.arange(len(apart_m))
        self._base = np.zeros((len(scene.fleet), len(parcels)), dtype=np.int64)
        self.ferry_m = np.zeros(self._base.shape)  # there and back
        self.serves = np.zeros(self._base.shape, dtype=bool)  # from a base that the type is expected to have
        cost = np.zeros(self._base.shape)
        activation_cost = airfields["activation_cost"].to_numpy(dtype=float)
        for kind, aircraft in enumerate(scene.fleet):
            ferry_m = np.where(self._usable[kind], 2 * apart_m, np.inf)
            costs = _costs(scene, aircraft, ferry_m) * scene.allowed[:, kind, None]
            # A parcel that an earlier type serves need not be within this one's reach at any price.
            served = np.where(self.serves, cost, np.inf).min(axis=0)
            opened = _opened(
                np.minimum(costs, _SERVED_ANYWAY * served[:, None]), activation_cost, aircraft.count
            )
            base = opened[ferry_m[:, opened].argmin(axis=1)]
            self.serves[kind] = scene.allowed[:, kind] & (costs[parcels, base] < _OUT_OF_REACH)
            self._base[kind] = np.where(self.serves[kind], base, ferry_m.argmin(axis=1))
            self.ferry_m[kind] = ferry_m[parcels, self._base[kind]]
            cost[kind] = np.where(scene.allowed[:, kind], costs[parcels, self._base[kind]], np.inf)
        self.lead: Ints = _cheapest_overall(cost)

    def candidates(self, kind: int, patch: Patch) -> Floats:
        """Poses at the expected base, then at the nearest other airfields that the type may use."""
        middle_xy = shapely.total_bounds(patch.polygons).reshape(2, 2).mean(axis=0)
        nearest = np.argsort(np.hypot(*(self._xy - middle_xy).T), kind="stable")
        base = self._base[kind, patch.parcels[0]]
        airfields = np.r_[base, nearest[nearest != base]]
        xy = self._xy[airfields[self._usable[kind, airfields]][: 1 + _OTHERS_TRIED]]
        return np.column_stack([xy, np.full(len(xy), np.nan)])


def sorties_needed(
    aircraft: Aircraft, load_l: Floats | float, flown_m: Floats | float, ferry_m: Floats
) -> Floats:
    """As a fraction, by hopper or by fuel. Where the ferry alone takes all the fuel, very many."""
    spare_m = np.maximum(aircraft.range_km * 1000 - ferry_m, 1e-3)
    return np.maximum(load_l / aircraft.hopper_l, flown_m / spare_m)


def _costs(scene: Scene, aircraft: Aircraft, ferry_m: Floats) -> Floats:
    """Roughly what each parcel (row) costs from each airfield, taking it for a square."""
    area_m2 = np.nan_to_num(shapely.area(scene.targets))[:, None]
    flown_m = (area_m2 + np.sqrt(area_m2) * 4 * aircraft.turn_radius_m) / aircraft.swath_m
    within_m = np.minimum(ferry_m, aircraft.range_km * 1000)
    sorties = sorties_needed(aircraft, area_m2 * scene.rate_l_m2[:, None], flown_m, within_m)
    cost_per_m = aircraft.cost_per_km(scene.settings.fuel_price_per_l) / 1000
    cost = (flown_m + sorties * within_m) * cost_per_m + sorties * aircraft.sortie_cost
    return np.where(ferry_m > within_m, _OUT_OF_REACH, np.minimum(cost, _OUT_OF_REACH / 2)) * (area_m2 > 0)


def _opened(costs: Floats, activation_cost: Floats, most: int) -> Ints:
    """Open the airfield that saves most, until none saves its price or every unit has a base."""
    opened: list[int] = []
    paid = np.full(len(costs), 2 * _OUT_OF_REACH)
    while len(opened) < most:
        saving = np.maximum(paid[:, None] - costs, 0).sum(axis=0) - activation_cost
        if opened and saving.max() <= 0:
            break
        opened.append(int(saving.argmax()))
        paid = np.minimum(paid, costs[:, opened[-1]])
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
