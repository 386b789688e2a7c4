"""The engine time and fuel of each route and each move, from its lengths and its aircraft."""

from dataclasses import replace

import numpy as np

from otala_geo.check.faults import sum_by_route
from otala_geo.domain.aircraft import unit_label
from otala_geo.domain.plan import Plan


def with_aircraft(plan: Plan) -> Plan:
    """Puts each route and move beside its aircraft's columns, and adds its `hours`, `burnt_l` and `name`.

    The fleet's `fuel_l` becomes `tank_l`. A `name` can begin a sentence.
    """
    types = plan.fleet.copy()
    types["kind"] = np.where(
        types["kind"] != "", types["kind"], np.where(types["turn_radius_m"] > 0, "aeroplane", "drone")
    )
    fleet = types.set_index("id").rename(columns={"fuel_l": "tank_l"})
    fleet["ferry_speed_kmh"] = fleet["ferry_speed_kmh"].fillna(fleet["speed_kmh"])
    routes, moves = (layer.join(fleet, on="aircraft_id") for layer in (plan.routes, plan.moves))
    routes["name"] = [f"Route {route_id}" for route_id in routes["route_id"]]
    moves["name"] = [
        f"The move of {unit_label(*unit)} before its sortie {sortie}"
        for *unit, sortie in zip(moves["aircraft_id"], moves["unit"], moves["before_sortie"], strict=True)
    ]
    for flights, ferry_km in ((routes, routes["ferry_km"]), (moves, moves["length_km"])):
        working_h = (flights["length_km"] - ferry_km) / flights["speed_kmh"]
        flights["hours"] = working_h + ferry_km / flights["ferry_speed_kmh"] + flights["takeoff_min"] / 60
    routes["hours"] += (
        sum_by_route(plan, plan.blocks["route_id"], plan.blocks["passes"]) * routes["turn_s"] / 3600
    )
    moves["hours"] *= moves["mode"] != "road"
    for flights in (routes, moves):
        flights["burnt_l"] = flights["hours"] * flights["burn_l_per_h"]
    return replace(plan, routes=routes, moves=moves, fleet=types)
