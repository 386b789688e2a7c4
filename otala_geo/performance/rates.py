"""A sortie's hours and cost from its length, for Python and for kernels alike.

Every `km` here is an equivalent length: the distance that the aircraft would ferry in the same time. A ferry
counts as it is, and 10 km of passes at half the ferry speed count as 20. Fuel and money follow time, so one
length then gives all three.

`rates` is one record of the dtype RATES or, outside kernels, an array of them with a `km` for each.
"""

from typing import Any, TypeAlias

import numpy as np

from otala_geo.compiled import formula

Rates: TypeAlias = Any  # numpy's record types say nothing of their fields
Quantity: TypeAlias = Any  # a float, or an array of them

RATES = np.dtype(
    [
        ("cost_per_km", "f8"),  # fuel and the hourly cost
        ("cost_per_sortie", "f8"),  # the fleet's sortie_cost, and the engine time of takeoff_h
        ("hours_per_km", "f8"),  # 0 where an instance file gives no speed
        ("takeoff_h", "f8"),  # engine time that each sortie adds: taxi, take-off, climb and landing
        ("turnaround_h", "f8"),  # on the ground after each sortie
        ("range_km", "f8"),  # the longest sortie that lands with its reserve and fits one unit's hours
    ]
)


def rates_table(**columns: Any) -> Rates:
    """A record for each aircraft type, from a sequence for each field of RATES. Those left out are 0."""
    table = np.zeros(len(next(iter(columns.values()))), dtype=RATES)
    for name, values in columns.items():
        table[name] = values
    return table


def never_free(rates: Rates) -> Rates:
    """A copy in which a kilometre costs at least a trifle, so that a search always prefers short sorties."""
    table = rates.copy()
    table["cost_per_km"] = np.maximum(table["cost_per_km"], 1e-7)
    return table


@formula
def leg_cost(rates: Rates, km: Quantity) -> Quantity:
    """What `km` more flying adds to the cost of a sortie."""
    return km * rates["cost_per_km"]


@formula
def sortie_cost(rates: Rates, km: Quantity) -> Quantity:
    return leg_cost(rates, km) + rates["cost_per_sortie"]


@formula
def km_costing(rates: Rates, cost: Quantity) -> Quantity:
    """The inverse of `leg_cost`: how much more flying adds `cost` to a sortie."""
    return cost / rates["cost_per_km"]


@formula
def leg_hours(rates: Rates, km: Quantity) -> Quantity:
    """What `km` more flying adds to the hours of a sortie."""
    return km * rates["hours_per_km"]


@formula
def sortie_hours(rates: Rates, km: Quantity) -> Quantity:
    """From engine start to engine stop."""
    return leg_hours(rates, km) + rates["takeoff_h"]


@formula
def unit_hours(rates: Rates, km: Quantity, sorties: Quantity) -> Quantity:
    """What `sorties` sorties of `km` in all take of a unit's `max_hours`, each with its turnaround."""
    return leg_hours(rates, km) + sorties * (rates["takeoff_h"] + rates["turnaround_h"])


@formula
def km_within(rates: Rates, hours: Quantity, sorties: Quantity) -> Quantity:
    """The inverse of `unit_hours`: the length in all of `sorties` sorties that take `hours`."""
    return (hours - unit_hours(rates, 0.0, sorties)) / rates["hours_per_km"]
