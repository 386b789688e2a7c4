"""Rules on what the fleet can do: in one sortie, and in all the sorties of one unit."""

from collections.abc import Iterator

from otala_geo.check.faults import differs, exceeds, report
from otala_geo.domain.plan import Plan

_CLOCK_MIN = 0.1


def check_sorties(plan: Plan) -> Iterator[str]:
    routes = plan.routes
    yield from report(
        routes,
        exceeds(routes["load_l"], routes["hopper_l"]),
        "Route {route_id} is loaded with {load_l:,.1f} L, but the hopper of {aircraft_id} holds "
        "{hopper_l:,.1f} L.",
    )
    yield from report(
        routes,
        differs(routes["fuel_l"], routes["burnt_l"], 0.009),
        "Route {route_id} is said to take {fuel_l:,.2f} L of fuel, but its length takes {burnt_l:,.2f} L.",
    )
    reserve_l = routes["burn_l_per_h"] * routes["reserve_min"] / 60
    yield from report(
        routes,
        exceeds(routes["burnt_l"] + reserve_l, routes["tank_l"]),
        "Route {route_id} needs {burnt_l:,.1f} L of fuel and a reserve of {reserve_l:,.1f} L, but the tank "
        "of {aircraft_id} holds {tank_l:,.1f} L.",
        reserve_l=reserve_l,
    )
    yield from report(
        routes,
        differs(routes["minutes"], 60 * routes["hours"], 0.06),
        "Route {route_id} is said to take {minutes:,.1f} minutes, but its length takes {needed:,.1f}.",
        needed=60 * routes["hours"],
    )
    yield from report(
        routes,
        [
            bool(allowed.strip()) and f" {used} " not in f" {allowed} "
            for used, allowed in zip(routes["airfield_id"], routes["airfields"], strict=True)
        ],
        "Route {route_id} flies from {airfield_id}, but {aircraft_id} may use only {airfields}.",
    )


def check_units(plan: Plan) -> Iterator[str]:
    routes = plan.routes.assign(busy_h=plan.routes["hours"] + plan.routes["turnaround_min"] / 60)
    units = routes.groupby(["aircraft_id", "unit"], as_index=False).agg(
        sorties=("sortie", "size"),
        numbers=("sortie", "nunique"),
        first=("sortie", "min"),
        last=("sortie", "max"),
        bases=("airfield_id", "nunique"),
        busy_h=("busy_h", "sum"),
        **{limit: (limit, "first") for limit in ("count", "max_sorties", "max_hours")},
    )
    sorties = units["sorties"]
    for broken, sentence in (
        (
            (units["unit"] < 1) | (units["unit"] > units["count"]),
            "is used, but the fleet has {count} of them.",
        ),
        (units["bases"] > 1, "works from {bases} airfields, but a unit has one base."),
        (sorties > units["max_sorties"], "has {sorties} sorties, but may fly {max_sorties:g}."),
        (
            exceeds(units["busy_h"], units["max_hours"]),
            "works {busy_h:,.2f} hours, but may work {max_hours:g}.",
        ),
        (
            (units["numbers"] != sorties) | (units["first"] != 1) | (units["last"] != sorties),
            "has {sorties} sorties, but they are not numbered from 1 to {sorties}.",
        ),
    ):
        yield from report(units, broken, "Unit {unit} of {aircraft_id} " + sentence)


def check_times(plan: Plan) -> Iterator[str]:
    if "takeoff" not in plan.routes or "landing" not in plan.routes:
        return
    routes = plan.routes.sort_values("sortie")
    yield from report(
        routes,
        differs(routes["landing"] - routes["takeoff"], routes["minutes"], _CLOCK_MIN),
        "Route {route_id} takes {minutes:,.1f} minutes, which its take-off and landing times do not show.",
    )
    ready = routes.groupby(["aircraft_id", "unit"])["landing"].shift() + routes["turnaround_min"]
    yield from report(
        routes,
        routes["takeoff"] < ready - _CLOCK_MIN,
        "Route {route_id} takes off before unit {unit} of {aircraft_id} has landed and been turned round.",
    )
