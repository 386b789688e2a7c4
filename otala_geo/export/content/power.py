"""What a flight draws from its tank or its battery, so that each type is shown in its own unit."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.plan import Plan
from otala_geo.export.content.units import KWH, Unit, Units
from otala_geo.performance.aircraft import energy_used_kwh, fuel_burnt_l


class Draw(NamedTuple):
    """The amounts are kWh on a battery, and litres on fuel."""

    is_electric: bool
    used: float
    reserve: float
    full: float

    @property
    def least(self) -> float:
        """To take off with."""
        return self.used + self.reserve

    @property
    def noun(self) -> str:
        return "Charge" if self.is_electric else "Fuel"

    def unit(self, units: Units) -> Unit:
        return KWH if self.is_electric else units.fuel

    def used_text(self, units: Units) -> str:
        return f"{self.unit(units).text(self.used)} {'used' if self.is_electric else 'burnt'}"

    def least_text(self, units: Units) -> str:
        return self.unit(units).text(self.least)


def draw_of(aircraft: Aircraft, flights: Iterable[Any]) -> Draw:
    """Of these rows of `routes` or `moves` together, with one reserve."""
    reserve_h = aircraft.reserve_min / 60
    if aircraft.is_electric:
        used_kwh = sum(row.energy_kwh for row in flights)
        return Draw(True, used_kwh, energy_used_kwh(aircraft, reserve_h), aircraft.battery_kwh)
    return Draw(False, sum(row.fuel_l for row in flights), fuel_burnt_l(aircraft, reserve_h), aircraft.fuel_l)


def burns_fuel(plan: Plan) -> bool:
    return bool((plan.fleet["fuel_l"] > 0).any())


def has_batteries(plan: Plan) -> bool:
    return bool((plan.fleet["fuel_l"] == 0).any())


def totals_text(totals: Any, units: Units) -> str:
    """The `fuel_l` and `energy_kwh` of a mapping, each if it is more than 0.

    >>> from otala_geo.export.content.units import METRIC
    >>> totals_text({"fuel_l": 120, "energy_kwh": 3.5}, METRIC)
    '120 L of fuel and 3.5 kWh'
    """
    fuel_l, energy_kwh = totals.get("fuel_l"), totals.get("energy_kwh")
    parts = [fuel_l and f"{units.fuel.text(fuel_l)} of fuel", energy_kwh and KWH.text(energy_kwh)]
    return " and ".join(filter(None, parts))
