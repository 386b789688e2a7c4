"""The time, fuel and cost of flying one type of the fleet."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from otala_geo.domain.aircraft import Aircraft
from otala_geo.performance.rates import Quantity, Rates, leg_cost, rates_table

_GRAVITY_M_S2 = 9.80665


class Costs(NamedTuple):
    """The parts of a flight's cost, named as in a plan's summary."""

    fuel_cost: float
    sortie_cost: float
    hourly_cost: float


def equivalent_km(aircraft: Aircraft, work_km: Quantity) -> Quantity:
    """How far the aircraft ferries in the time that `work_km` of passes and turns take."""
    return work_km * (aircraft.ferry_speed_kmh / aircraft.speed_kmh)


def engine_hours(aircraft: Aircraft, work_km: float, ferry_km: float) -> float:
    """Of one flight, from engine start to engine stop."""
    return work_km / aircraft.speed_kmh + ferry_km / aircraft.ferry_speed_kmh + aircraft.takeoff_min / 60


def run_in_hours(aircraft: Aircraft) -> float:
    """From entering a block to its first spray."""
    return aircraft.run_in_m / 1000 / aircraft.speed_kmh


def fuel_burnt_l(aircraft: Aircraft, hours: float) -> float:
    return hours * aircraft.burn_l_per_h


def fuel_needed_l(aircraft: Aircraft, hours: float) -> float:
    """The tank that gives `hours` of engine time, and the reserve."""
    return fuel_burnt_l(aircraft, hours + aircraft.reserve_min / 60)


def flight_costs(aircraft: Aircraft, hours: float, fuel_price: float) -> Costs:
    """Of one flight with `hours` of engine time."""
    return Costs(
        fuel_burnt_l(aircraft, hours) * fuel_price, aircraft.sortie_cost, hours * aircraft.hourly_cost
    )


def endurance_h(aircraft: Aircraft) -> float:
    """The engine time that a full tank gives before the reserve."""
    return aircraft.fuel_l / aircraft.burn_l_per_h - aircraft.reserve_min / 60


def range_km(aircraft: Aircraft, longest_sortie_h: float = math.inf) -> float:
    """The equivalent length of the longest sortie within the fuel, a unit's hours and `longest_sortie_h`."""
    hours = min(endurance_h(aircraft), aircraft.max_hours - aircraft.turnaround_min / 60, longest_sortie_h)
    return (hours - aircraft.takeoff_min / 60) * aircraft.ferry_speed_kmh


def bank_deg(aircraft: Aircraft) -> float:
    """The bank of a level turn at the working speed and the turn radius. 0 for one that turns on the spot."""
    if not aircraft.turn_radius_m:
        return 0.0
    return math.degrees(math.atan((aircraft.speed_kmh / 3.6) ** 2 / (_GRAVITY_M_S2 * aircraft.turn_radius_m)))


def turn_radius_m_at(aircraft: Aircraft, bank: float) -> float:
    """The radius of a level turn at the working speed and a bank of `bank` degrees."""
    return (aircraft.speed_kmh / 3.6) ** 2 / (_GRAVITY_M_S2 * math.tan(math.radians(bank)))


def rates_of(fleet: Sequence[Aircraft], fuel_price: float, longest_sortie_h: float = math.inf) -> Rates:
    """A record of RATES for each type."""
    return rates_table(
        cost_per_km=[(a.burn_l_per_h * fuel_price + a.hourly_cost) / a.ferry_speed_kmh for a in fleet],
        cost_per_sortie=[sum(flight_costs(a, a.takeoff_min / 60, fuel_price)) for a in fleet],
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
    cost: float


def move_figures(aircraft: Aircraft, length_km: float, fuel_price: float) -> MoveFigures:
    """A move by air takes and costs what a sortie of its length would, plus `move_min` and `move_cost`."""
    hours = engine_hours(aircraft, 0.0, length_km)
    cost = sum(flight_costs(aircraft, hours, fuel_price)) + aircraft.move_cost
    return MoveFigures(60 * hours + aircraft.move_min, fuel_burnt_l(aircraft, hours), cost)


def move_rates_of(fleet: Sequence[Aircraft], fuel_price: float) -> Rates:
    """For each type, `move_figures` as a record of RATES, in which a move counts as a sortie."""
    fixed, one_km = (np.array([move_figures(a, km, fuel_price) for a in fleet]) for km in (0.0, 1.0))
    minutes, _, cost = fixed.T
    minutes_per_km, _, cost_per_km = (one_km - fixed).T
    return rates_table(
        cost_per_km=cost_per_km,
        cost_per_sortie=cost,
        hours_per_km=minutes_per_km / 60,
        takeoff_h=minutes / 60,
        range_km=[range_km(aircraft) for aircraft in fleet],
    )
