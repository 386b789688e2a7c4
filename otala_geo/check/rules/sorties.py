"""Rules on what an aircraft can do in one flight, and where it can take off."""

from collections.abc import Iterator

import pandas as pd

from otala_geo.check.faults import differs, exceeds, report
from otala_geo.domain.dry import load_symbol
from otala_geo.domain.plan import Plan


def check_sorties(plan: Plan) -> Iterator[str]:
    routes = plan.routes
    yield from report(
        routes,
        exceeds(routes["load_l"], routes["hopper_l"]),
        "Route {route_id} is loaded with {load_l:,.1f} {amount}, but the hopper of {aircraft_id} holds "
        "{hopper_l:,.1f} {amount}.",
        amount=load_symbol(plan),
    )
    yield from report(
        routes,
        differs(routes["minutes"], 60 * routes["hours"], 0.06),
        "Route {route_id} is said to take {minutes:,.1f} minutes, but its flight takes {needed:,.1f}.",
        needed=60 * routes["hours"],
    )


def check_fuel(plan: Plan) -> Iterator[str]:
    for flights in (plan.routes, plan.moves):
        yield from _check_fuel(flights)


def _check_fuel(flights: pd.DataFrame) -> Iterator[str]:
    yield from report(
        flights,
        differs(flights["fuel_l"], flights["burnt_l"], 0.009),
        "{name} is said to take {fuel_l:,.2f} L of fuel, but its flight takes {burnt_l:,.2f} L.",
    )
    reserve_l = flights["burn_l_per_h"] * flights["reserve_min"] / 60
    yield from report(
        flights,
        exceeds(flights["burnt_l"] + reserve_l, flights["tank_l"]),
        "{name} needs {burnt_l:,.1f} L of fuel and a reserve of {reserve_l:,.1f} L, but the tank "
        "of {aircraft_id} holds {tank_l:,.1f} L.",
        reserve_l=reserve_l,
    )


def check_airfields(plan: Plan) -> Iterator[str]:
    routes = plan.routes
    available_m = routes["airfield_id"].map(plan.airfields.set_index("airfield_id")["runway_m"])
    yield from report(
        routes,
        exceeds(routes["runway_m"], available_m),
        "Route {route_id} flies from {airfield_id}, whose runway is {available_m:,.0f} m, but {aircraft_id} "
        "needs {runway_m:,.0f} m.",
        available_m=available_m,
    )
    yield from report(
        routes,
        [
            bool(allowed.strip()) and f" {used} " not in f" {allowed} "
            for used, allowed in zip(routes["airfield_id"], routes["airfields"], strict=True)
        ],
        "Route {route_id} flies from {airfield_id}, but {aircraft_id} may use only {airfields}.",
    )
