"""One type's sorties in metres, for cutting the ground to fit them.

Work is the flying over a block: passes, run-ins and turns. A sortie's length is equivalent metres (see
`rates`): its ferries as they are, and its work through `equivalent_m`.
"""

import math
from collections.abc import Sequence

import numpy as np

from otala_geo.domain.aircraft import Aircraft
from otala_geo.performance.aircraft import equivalent_km, rates_of
from otala_geo.performance.rates import Quantity, Rates, km_within, leg_cost, sortie_cost, unit_hours


class SortieModel:
    """What a sortie of one aircraft type can do, and what it takes."""

    def __init__(self, aircraft: Aircraft, rates: Rates) -> None:
        self.aircraft = aircraft
        self.rates = rates  # the type's record of RATES
        self.range_m = float(rates["range_km"]) * 1000  # the longest sortie, in equivalent metres

    def equivalent_m(self, work_m: Quantity) -> Quantity:
        """What `work_m` of passes and turns add to a sortie's length."""
        return equivalent_km(self.aircraft, work_m)

    def work_within_m(self, spare_m: float) -> float:
        """The inverse of `equivalent_m`."""
        return spare_m / self.equivalent_m(1.0)

    def sorties_needed(self, load_l: Quantity, work_m: Quantity, ferry_m: Quantity) -> Quantity:
        """As a fraction, by hopper or by range. Where the ferry alone takes all the range, very many."""
        spare_m = np.maximum(self.range_m - ferry_m, 1e-3)
        return np.maximum(load_l / self.aircraft.hopper_l, self.equivalent_m(work_m) / spare_m)

    def cost(self, sorties: Quantity, work_m: Quantity, ferry_m: Quantity) -> Quantity:
        """Of `work_m` in all, flown in `sorties` sorties that each ferry `ferry_m`."""
        work_cost = leg_cost(self.rates, self.equivalent_m(work_m) / 1000)
        return work_cost + sorties * sortie_cost(self.rates, ferry_m / 1000)

    def unit_hours(self, sortie_m: Quantity) -> Quantity:
        """What one sortie takes of a unit's hours, with its turnaround."""
        return unit_hours(self.rates, sortie_m / 1000, 1)

    @property
    def takeoff_m(self) -> float:
        """The ferry that takes as long as `takeoff_min`."""
        return 1000 * float(km_within(self.rates, self.rates["takeoff_h"], 0))

    @property
    def overhead_m(self) -> float:
        """The ferry that costs as much as one more take-off: its engine time and `sortie_cost`."""
        return 1000 * float(sortie_cost(self.rates, 0.0) / max(leg_cost(self.rates, 1.0), 1e-9))


def sortie_models(
    fleet: Sequence[Aircraft], fuel_price: float, longest_sortie_h: float = math.inf
) -> tuple[SortieModel, ...]:
    """One for each type, in the fleet's order."""
    return tuple(map(SortieModel, fleet, rates_of(fleet, fuel_price, longest_sortie_h)))
