"""What the load aboard does to a battery, for Python and for kernels alike. Lengths are as in `rates`.

Power is linear in the load. So a sortie's energy follows from its length and from its *laden length*: each
kilometre counted by the share of a full hopper that is aboard. A type's `rates` are those at empty power.

`battery` is one record of the dtype BATTERY or, outside kernels, an array of them.
"""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from otala_geo.compiled import formula
from otala_geo.domain.aircraft import Aircraft
from otala_geo.performance.rates import Quantity

Battery: TypeAlias = Any

BATTERY = np.dtype(
    [
        ("range_km", "f8"),  # flown empty, to the reserve. Infinite for a type that burns fuel
        ("laden_share", "f8"),  # how much more power a full hopper takes, as a share of the empty power
        ("cost_per_km", "f8"),  # of the energy, flown empty
        ("takeoff_km", "f8"),  # the flight that takes as long as the type's takeoff_min
        ("charge_h_per_km", "f8"),  # to put back what a kilometre takes, flown empty
        ("count", "i8"),  # for each unit; 0 where it never waits for one
    ]
)


def batteries_of(fleet: Sequence[Aircraft], energy_price: float) -> Battery:
    """A record of BATTERY for each type."""
    return np.array([_battery(aircraft, energy_price) for aircraft in fleet], dtype=BATTERY)


def _battery(aircraft: Aircraft, energy_price: float) -> tuple[float, ...]:
    if not aircraft.battery_kwh:
        return (math.inf, 0, 0, 0, 0, 0)
    kwh_per_km = aircraft.power_empty_kw / aircraft.ferry_speed_kmh
    takeoff_km, reserve_km = (
        aircraft.ferry_speed_kmh * m / 60 for m in (aircraft.takeoff_min, aircraft.reserve_min)
    )
    return (
        aircraft.battery_kwh / kwh_per_km - reserve_km - takeoff_km,
        aircraft.power_full_kw / aircraft.power_empty_kw - 1,
        kwh_per_km * energy_price,
        takeoff_km,
        aircraft.charge_min / 60 * kwh_per_km / aircraft.battery_kwh,
        aircraft.batteries,
    )


@formula
def laden_km(battery: Battery, fill: Quantity, sprayed_at_km: Quantity) -> Quantity:
    """What a share `fill` of the hopper adds to the laden length, sprayed that far along on average."""
    return fill * (battery["takeoff_km"] / 2 + sprayed_at_km)


@formula
def drain_km(battery: Battery, km: Quantity, laden: Quantity) -> Quantity:
    """How far the aircraft would fly empty on the energy of a sortie with this length and laden length."""
    return km + battery["laden_share"] * laden


@formula
def laden_cost(battery: Battery, laden: Quantity) -> Quantity:
    """What the load adds to the cost of a sortie."""
    return drain_km(battery, 0.0, laden) * battery["cost_per_km"]


@formula
def charge_hours(battery: Battery, km: Quantity, laden: Quantity) -> Quantity:
    return (drain_km(battery, km, laden) + battery["takeoff_km"]) * battery["charge_h_per_km"]


def full_load_range_km(battery: Battery) -> Quantity:
    """The longest sortie that takes off full, and on average sprays half way along."""
    spare_km = battery["range_km"] - drain_km(battery, 0.0, laden_km(battery, 1.0, 0.0))
    return spare_km / drain_km(battery, 1.0, 0.5)
