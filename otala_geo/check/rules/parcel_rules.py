"""Rules that the user set for single parcels: aircraft, headings and impossible flights."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from otala_geo.check.faults import PASS, report
from otala_geo.check.form.typed import as_ids
from otala_geo.check.measures.ellipsoid import Ellipsoid
from otala_geo.check.measures.plane import ends_of
from otala_geo.domain.aircraft import unit_label
from otala_geo.domain.plan import Plan

_HEADING_TOLERANCE_DEG = 1.0  # passes are parallel on the map, and true north turns across a large block
_SHORTEST_M = 0.02  # a shorter pass has no direction to speak of


def check_aircraft_types(plan: Plan) -> Iterator[str]:
    yield from _check_allowed(plan, "aircraft", lambda route, ids: route.aircraft_id in ids, "{aircraft_id}")


def check_pins(plan: Plan) -> Iterator[str]:
    """Of a type that a parcel's `units` name, only those units may spray it."""

    def is_allowed(route: Any, labels: list[str]) -> bool:
        pinned_types = {label.rpartition(" #")[0] for label in labels}
        return route.aircraft_id not in pinned_types or unit_label(route.aircraft_id, route.unit) in labels

    yield from _check_allowed(plan, "units", is_allowed, "{aircraft_id} #{unit}")


def _check_allowed(
    plan: Plan, column: str, is_allowed: Callable[[Any, list[str]], bool], flown_by: str
) -> Iterator[str]:
    rules = plan.parcel_rules[plan.parcel_rules[column] != ""]
    if rules.empty:
        return
    rules = rules.assign(allowed=rules[column].map(as_ids))
    unreadable = rules["allowed"].isna()
    yield from report(
        rules,
        unreadable,
        f"The {column} allowed on parcel {{parcel_id}} are given as {{{column}}}, "
        "which is no JSON list of ids.",
    )
    visits = plan.passes[["route_id", "parcel_id"]].drop_duplicates().merge(rules[~unreadable])
    visits = visits.merge(plan.routes[["route_id", "aircraft_id", "unit"]])
    yield from report(
        visits,
        [not is_allowed(visit, visit.allowed) for visit in visits.itertuples()],
        "Route {route_id} sprays parcel {parcel_id} with " + flown_by + ", but only {names} may spray it.",
        names=[" or ".join(ids) for ids in visits["allowed"]],
    )


def check_headings(plan: Plan) -> Iterator[str]:
    """A pass may run along its parcel's heading in either direction."""
    if plan.parcel_rules["heading_deg"].isna().all():
        return
    passes = plan.passes.merge(plan.parcel_rules.dropna(subset="heading_deg"), on="parcel_id")
    passes = passes[passes.length > _SHORTEST_M]
    if passes.empty:
        return
    flown_deg = Ellipsoid(plan.passes.crs).bearing_and_length(*ends_of(passes))[0]
    off_deg = np.abs((flown_deg - passes["heading_deg"] + 90) % 180 - 90)
    yield from report(
        passes,
        off_deg > _HEADING_TOLERANCE_DEG,
        PASS + "heads {flown_deg:.0f}°, but parcel {parcel_id} must be flown along {heading_deg:g}°.",
        flown_deg=flown_deg % 360,
    )


def check_impossible_flights(plan: Plan) -> Iterator[str]:
    if plan.impossible_flights.empty:
        return
    passes = plan.passes.sort_values(["route_id", "seq"])
    flights = passes[["route_id"]].assign(
        from_id=passes.groupby("route_id")["parcel_id"].shift(fill_value=""), to_id=passes["parcel_id"]
    )
    flights = flights.merge(plan.impossible_flights).drop_duplicates()
    yield from report(
        flights,
        flights["from_id"] != flights["to_id"],
        "Route {route_id} flies from parcel {from_id} to parcel {to_id}, which is listed as impossible.",
    )
