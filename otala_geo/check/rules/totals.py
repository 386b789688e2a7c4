"""Rules on money, and on the totals that the summary states."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from otala_geo.check.faults import (
    AREA_TOLERANCE,
    differs,
    report,
    sum_by_route,
)
from otala_geo.check.form.layers import is_number
from otala_geo.domain.dry import stored_name
from otala_geo.domain.plan import Plan


def check_costs(plan: Plan) -> Iterator[str]:
    routes, airfields = plan.routes, plan.airfields
    used = airfields["airfield_id"].isin(routes["airfield_id"])
    active = airfields["active"] > 0
    yield from report(airfields, used & ~active, "Airfield {airfield_id} is used, but not marked as active.")
    yield from report(airfields, active & ~used, "Airfield {airfield_id} is marked as active, but not used.")

    parts = pd.DataFrame(
        {
            "fuel_cost": routes["burnt_l"] * plan.summary["fuel_price"],
            "sortie_cost": routes["sortie_cost"],
            "hourly_cost": routes["hours"] * routes["hourly_cost"],
        }
    )
    if "energy_price" in plan.summary or routes["energy_kwh"].any():
        parts["energy_cost"] = routes["energy_kwh"] * plan.summary.get("energy_price", 0)
    yield from report(
        routes,
        differs(routes["cost"], parts.sum(axis=1)),
        "Route {route_id} is said to cost {cost:,.2f}, but its fuel, take-off and hours cost {due:,.2f}.",
        due=parts.sum(axis=1),
    )
    totals = {**parts.sum(), "activation_cost": airfields["activation_cost"][used].sum()}
    if _states_moves(plan):
        totals["move_cost"] = plan.moves["cost"].sum()
    cost = sum(totals.values())
    yield from _compare("The summary", plan.summary, {"cost": cost, **totals})
    bound = plan.summary.get("lower_bound")
    if is_number(bound) and bound > cost * 1.001 + 0.01:
        yield f"The summary gives {bound:,.2f} as lower_bound, which is above the plan's cost of {cost:,.2f}."


def check_totals(plan: Plan) -> Iterator[str]:
    routes, parcels = plan.routes, plan.parcels
    parts_km = routes[["spray_km", "turn_km", "ferry_km"]]
    yield from report(
        routes,
        differs(routes["length_km"], parts_km.sum(axis=1)),
        "Route {route_id} is {length_km:,.2f} km long, but its spraying, turning and ferrying add up to "
        "{parts_km:,.2f} km.",
        parts_km=parts_km.sum(axis=1),
    )
    legs_km = sum_by_route(plan, plan.ferries["route_id"], plan.ferries["length_km"])
    yield from report(
        routes,
        differs(routes["ferry_km"], legs_km),
        "Route {route_id} is said to ferry {ferry_km:,.2f} km, but its ferries add up to {legs_km:,.2f} km.",
        legs_km=legs_km,
    )
    totals = {
        "sorties": len(routes),
        "parcels": len(parcels),
        **{
            word: (parcels["status"] == word).sum() for word in ("treated", "partial", "untreated", "skipped")
        },
        stored_name(plan, "load_l"): routes["load_l"].sum(),
        "fuel_l": routes["burnt_l"].sum(),
        "flight_hours": routes["hours"].sum(),
        "flown_km": routes["length_km"].sum(),
        **parts_km.sum(),
    }
    if _states_moves(plan):
        totals["moves"] = len(plan.moves)
    if "energy_kwh" in plan.summary or routes["energy_kwh"].any():
        totals["energy_kwh"] = routes["energy_kwh"].sum()
    yield from _compare("The summary", plan.summary, totals)
    yield from _check_treated_area("The summary", plan.summary, parcels, len(plan.done) > 0)

    listed, used = plan.summary.get("airfields"), sorted(set(routes["airfield_id"]))
    if not isinstance(listed, list | tuple) or sorted(map(str, listed)) != used:
        yield f"The summary lists the airfields {listed}, but the routes use {used}."
    yield from _check_products(plan)


def _states_moves(plan: Plan) -> bool:
    """Whether the summary must give figures on moves. That of release 1 has none."""
    return "moves" in plan.summary or not plan.moves.empty


def _check_products(plan: Plan) -> Iterator[str]:
    products = plan.summary.get("products")
    if not isinstance(products, dict) or not all(isinstance(stated, dict) for stated in products.values()):
        yield "The summary has no totals by product."
        return
    for name in sorted(set(plan.routes["product"]) - set(products) - {""}):
        yield f"The summary has no totals for the product '{name}'."
    for name, stated in products.items():
        routes, who = plan.routes[plan.routes["product"] == name], f"For the product '{name}', the summary"
        yield from _compare(
            who, stated, {"sorties": len(routes), stored_name(plan, "load_l"): routes["load_l"].sum()}
        )
        yield from _check_treated_area(
            who, stated, plan.parcels[plan.parcels["product"] == name], len(plan.done) > 0
        )


def _check_treated_area(
    who: str, stated: dict[str, Any], parcels: pd.DataFrame, any_done: bool
) -> Iterator[str]:
    sprayed = parcels[parcels["status"].isin(["treated", "partial"])]
    most_ha = sprayed["area_ha"].sum()
    treated = sprayed[(sprayed["status"] == "treated") & (sprayed["rate_l_ha"] > 0)]
    least_ha = (treated["demand_l"] / treated["rate_l_ha"] * treated["coverage"]).sum()
    if any_done:  # a parcel's coverage then includes ground that its demand does not
        least_ha -= (treated["area_ha"] * (1 - treated["coverage"])).sum()
    area_ha = stated.get("treated_ha")
    if not is_number(area_ha) or not (
        least_ha * (1 - AREA_TOLERANCE) - 0.01 <= area_ha <= most_ha * (1 + AREA_TOLERANCE) + 0.01
    ):
        yield f"{who} gives {area_ha} as treated_ha, but the parcels that are sprayed have {most_ha:,.2f} ha."


def _compare(who: str, stated: dict[str, Any], actual: dict[str, float]) -> Iterator[str]:
    for key, value in actual.items():
        if not is_number(stated.get(key)):
            yield f"{who} gives no number as {key}; the layers give {_figure(value)}."
        elif differs(stated[key], value):
            yield f"{who} gives {_figure(stated[key])} as {key}, but the layers give {_figure(value)}."


def _figure(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00")
