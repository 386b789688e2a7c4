"""The energy that each electric flight takes. Power is linear in the load aboard."""

from dataclasses import replace

import numpy as np
import pandas as pd

from otala_geo.check.faults import sum_by_route
from otala_geo.check.measures.along_route import places_on_routes
from otala_geo.check.measures.blocks import minutes_to
from otala_geo.check.measures.plane import ends_of
from otala_geo.domain.arrays import Floats
from otala_geo.domain.plan import Plan


def with_energy(plan: Plan) -> Plan:
    """Adds `used_kwh` to the routes and the moves. It is 0 for a type that burns fuel."""
    routes, moves = plan.routes, plan.moves
    laden_h = _litre_hours(plan) / routes["hopper_l"] if (routes["battery_kwh"] > 0).any() else 0.0
    laden_kw = routes["power_full_kw"] - routes["power_empty_kw"]
    return replace(
        plan,
        routes=routes.assign(used_kwh=routes["hours"] * routes["power_empty_kw"] + laden_h * laden_kw),
        moves=moves.assign(used_kwh=moves["hours"] * moves["power_empty_kw"]),
    )


def _litre_hours(plan: Plan) -> Floats:
    """For each route, the sum over its litres of the hours until each is sprayed."""
    passes = plan.passes.sort_values(["route_id", "seq"])
    route = pd.Index(plan.routes["route_id"]).get_indexer(passes["route_id"])
    block = pd.Index(plan.blocks["block_id"]).get_indexer(passes["block_id"])
    start, end = ends_of(passes)
    row, from_m = places_on_routes(start, end, route, plan.routes.geometry.to_numpy())
    middle_m = np.zeros(len(passes))
    middle_m[row[::-1]] = (from_m + np.abs(end - start)[row] / 2)[::-1]  # the first place of each
    hours = minutes_to(plan, block, middle_m) / 60
    dose = np.abs(end - start) * passes["rate_l_ha"].to_numpy()
    litres = dose / np.bincount(block, dose)[block] * plan.blocks["load_l"].to_numpy()[block]
    return sum_by_route(plan, passes["route_id"], litres * hours)
