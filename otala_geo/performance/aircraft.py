"""The time, fuel and cost of flying one type of the fleet."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from otala_geo.domain.aircraft import Aircraft
from otala_geo.performance.rates import Quantity, Rates, leg_cost, rates_table
from otala_geo.settings import Settings

_GRAVITY_M_S2 = 9.80665


class Prices(NamedTuple):
    fuel_per_l: float
    energy_per_kwh: float = 0.0


def prices_of(settings: Settings) -> Prices:
    return Prices(settings.fuel_price_per_l, settings.energy_price)


class Costs(NamedTuple):
    """The parts of a flight's cost, named as in a plan's summary."""

    fuel_cost: float
    energy_cost: float
    sortie_cost: float
    hourly_cost: float


def equivalent_km(aircraft: Aircraft, work_km: Quantity, passes: Quantity = 0) -> Quantity:
    """How far the aircraft ferries in the time that `work_km` of passes and turns take, with their stops."""
    return (work_km + passes * stop_km(aircraft)) * (aircraft.ferry_speed_kmh / aircraft.speed_kmh)


def stop_km(aircraft: Aircraft) -> float:
    """How much more pass it would fly in the `turn_s` that each pass adds."""
    return aircraft.turn_s / 3600 * aircraft.speed_kmh


def engine_hours(aircraft: Aircraft, work_km: float, ferry_km: float, passes: int = 0) -> float:
    """Of one flight, from engine start to engine stop."""
    return (
        equivalent_km(aircraft, work_km, passes) + ferry_km
    ) / aircraft.ferry_speed_kmh + aircraft.takeoff_min / 60


def run_in_hours(aircraft: Aircraft) -> float:
    """From entering a block to its first spray."""
    return aircraft.run_in_m / 1000 / aircraft.speed_kmh


def fuel_burnt_l(aircraft: Aircraft, hours: float) -> float:
    return hours * aircraft.burn_l_per_h


def fuel_needed_l(aircraft: Aircraft, hours: float) -> float:
    """The tank that gives `hours` of engine time, and the reserve."""
    return fuel_burnt_l(aircraft, hours + aircraft.reserve_min / 60)


def energy_used_kwh(aircraft: Aircraft, hours: float, laden_km: float = 0.0) -> float:
    """Of `hours` in the air. `laden_km` is explained in `battery`. It is 0 for a type that burns fuel."""
    laden_kw = aircraft.power_full_kw - aircraft.power_empty_kw
    return hours * aircraft.power_empty_kw + laden_km / aircraft.ferry_speed_kmh * laden_kw


def charge_minutes(aircraft: Aircraft, energy_kwh: float) -> float:
    return aircraft.charge_min * energy_kwh / aircraft.battery_kwh


def flight_costs(aircraft: Aircraft, hours: float, prices: Prices, energy_kwh: float | None = None) -> Costs:
    """Of one flight with `hours` of engine time. Unless its energy is given, it is flown empty."""
    energy_kwh = energy_used_kwh(aircraft, hours) if energy_kwh is None else energy_kwh
    return Costs(
        fuel_burnt_l(aircraft, hours) * prices.fuel_per_l,
        energy_kwh * prices.energy_per_kwh,
        aircraft.sortie_cost,
        hours * aircraft.hourly_cost,
    )


def endurance_h(aircraft: Aircraft) -> float:
    """The engine time that a full tank, or a battery with no load, gives before the reserve."""
    if aircraft.is_electric:
        return aircraft.battery_kwh / aircraft.power_empty_kw - aircraft.reserve_min / 60
    return aircraft.fuel_l / aircraft.burn_l_per_h - aircraft.reserve_min / 60


def spraying_hours(aircraft: Aircraft, area_m2: float) -> float:
    """For the passes alone."""
    return area_m2 / (aircraft.swath_m * aircraft.speed_kmh * 1000)


def most_sortie_h(aircraft: Aircraft) -> float:
    """Within the fuel and a unit's hours."""
    return min(endurance_h(aircraft), aircraft.max_hours - aircraft.turnaround_min / 60)


def range_km(aircraft: Aircraft, longest_sortie_h: float = math.inf) -> float:
    """The equivalent length of the longest sortie within the fuel, a unit's hours and `longest_sortie_h`."""
    hours = min(most_sortie_h(aircraft), longest_sortie_h)
    return (hours - aircraft.takeoff_min / 60) * aircraft.ferry_speed_kmh


def bank_deg(aircraft: Aircraft) -> float:
    """The bank of a level turn at the working speed and the turn radius. 0 for one that turns on the spot."""
    if not aircraft.turn_radius_m:
        return 0.0
    return math.degrees(math.atan((aircraft.speed_kmh / 3.6) ** 2 / (_GRAVITY_M_S2 * aircraft.turn_radius_m)))


def turn_radius_m_at(aircraft: Aircraft, bank: float) -> float:
    """The radius of a level turn at the working speed and a bank of `bank` degrees."""
    return (aircraft.speed_kmh / 3.6) ** 2 / (_GRAVITY_M_S2 * math.tan(math.radians(bank)))


def _running_cost_per_h(aircraft: Aircraft, prices: Prices) -> float:
    fuel, energy, _, hourly = flight_costs(aircraft, 1.0, prices)
    return fuel + energy + hourly


def rates_of(fleet: Sequence[Aircraft], prices: Prices, longest_sortie_h: float = math.inf) -> Rates:
    """A record of RATES for each type."""
    return rates_table(
        cost_per_km=[_running_cost_per_h(a, prices) / a.ferry_speed_kmh for a in fleet],
        cost_per_sortie=[sum(flight_costs(a, a.takeoff_min / 60, prices)) for a in fleet],
        hours_per_km=[1 / a.ferry_speed_kmh for a in fleet],
        takeoff_h=[a.takeoff_min / 60 for a in fleet],
        turnaround_h=[a.turnaround_min / 60 for a in fleet],
        range_km=[range_km(a, longest_sortie_h) for a in fleet],
    )


def spraying_cost_per_ha(fleet: Sequence[Aircraft], rates: Rates) -> float:
    """What the cheapest type pays to cover a hectare, with no overlap, turn, ferry or take-off."""
    km_per_ha = np.array([equivalent_km(aircraft, 10 / aircraft.swath_m) for aircraft in fleet])
    return float(leg_cost(rates, km_per_ha).min())


class MoveFigures(NamedTuple):
    """Named as in a plan's `moves`."""

    minutes: float  # with packing up and setting up
    fuel_l: float
    energy_kwh: float
    cost: float


def move_figures(aircraft: Aircraft, length_km: float, prices: Prices) -> MoveFigures:
    """A move by air takes and costs what an empty sortie would. Any move adds `move_min` and `move_cost`."""
    if aircraft.moves_by == "road":
        minutes, cost = 60 * length_km / aircraft.road_kmh, length_km * aircraft.road_cost_per_km
        return MoveFigures(minutes + aircraft.move_min, 0.0, 0.0, cost + aircraft.move_cost)
    hours = engine_hours(aircraft, 0.0, length_km)
    cost = sum(flight_costs(aircraft, hours, prices)) + aircraft.move_cost
    used = fuel_burnt_l(aircraft, hours), energy_used_kwh(aircraft, hours)
    return MoveFigures(60 * hours + aircraft.move_min, *used, cost)


def move_rates_of(fleet: Sequence[Aircraft], prices: Prices) -> Rates:
    """For each type, `move_figures` as a record of RATES, in which a move counts as a sortie."""
    fixed, one_km = (np.array([move_figures(a, km, prices) for a in fleet]) for km in (0.0, 1.0))
    minutes, *_, cost = fixed.T
    minutes_per_km, *_, cost_per_km = (one_km - fixed).T
    return rates_table(
        cost_per_km=cost_per_km,
        cost_per_sortie=cost,
        hours_per_km=minutes_per_km / 60,
        takeoff_h=minutes / 60,
        range_km=[math.inf if a.moves_by == "road" else range_km(a) for a in fleet],
    )
