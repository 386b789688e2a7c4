"""One type's sorties in metres, for cutting the ground to fit them.

Work is the flying over a block: passes, run-ins and turns. A sortie's length is equivalent metres (see
`rates`): its ferries as they are, and its work through `equivalent_m`.
"""

import math
from collections.abc import Sequence

import numpy as np

from otala_geo.domain.aircraft import Aircraft
from otala_geo.performance.aircraft import Prices, equivalent_km, move_figures, rates_of
from otala_geo.performance.battery import batteries_of, drain_km, full_load_range_km, laden_km
from otala_geo.performance.rates import Quantity, Rates, km_within, leg_cost, sortie_cost, unit_hours


class SortieModel:
    """What a sortie of one aircraft type can do, and what it takes."""

    def __init__(self, aircraft: Aircraft, rates: Rates, prices: Prices) -> None:
        self.aircraft = aircraft
        self.battery = batteries_of([aircraft], prices.energy_per_kwh)[0]
        self.rates = rates  # the type's record of RATES
        self.range_m = float(rates["range_km"]) * 1000  # the longest sortie, in equivalent metres
        self.loaded_range_m = min(
            self.range_m, 1000 * float(full_load_range_km(self.battery))
        )  # from a full hopper
        self.move_cost = move_figures(aircraft, 0.0, prices).cost  # the least that a change of base costs

    def equivalent_m(self, work_m: Quantity, passes: Quantity = 0) -> Quantity:
        """What `work_m` of passes and turns, and the stops of so many passes, add to a sortie's length."""
        return equivalent_km(self.aircraft, work_m, 1000 * passes)

    def laden_m(self, load_l: Quantity, sprayed_at_m: Quantity) -> Quantity:
        """What a load adds to the laden length (see `battery`), sprayed that far along on average."""
        return 1000 * laden_km(self.battery, load_l / self.aircraft.hopper_l, sprayed_at_m / 1000)

    def spare_battery_m(self, sortie_m: Quantity, laden_m: Quantity) -> Quantity:
        """How much farther it could fly empty before its reserve. Infinite for a type that burns fuel."""
        return 1000 * self.battery["range_km"] - drain_km(self.battery, sortie_m, laden_m)

    def work_within_m(self, spare_m: float) -> float:
        """The inverse of `equivalent_m`."""
        return spare_m / self.equivalent_m(1.0)

    def sorties_needed(self, load_l: Quantity, work_m: Quantity, ferry_m: Quantity) -> Quantity:
        """As a fraction, by hopper or by range. Where the ferry alone takes all the range, very many."""
        spare_m = np.maximum(self.loaded_range_m - ferry_m, 1e-3)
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
    fleet: Sequence[Aircraft], prices: Prices, longest_sortie_h: float = math.inf
) -> tuple[SortieModel, ...]:
    """One for each type, in the fleet's order."""
    rates = rates_of(fleet, prices, longest_sortie_h)
    return tuple(SortieModel(aircraft, own, prices) for aircraft, own in zip(fleet, rates, strict=True))
