"""Each route's engine time and fuel, from its lengths and its aircraft."""

from dataclasses import replace

from otala_geo.domain.plan import Plan


def with_aircraft(plan: Plan) -> Plan:
    """Puts each route beside its aircraft's columns, and adds its `hours` and `burnt_l`.

    The fleet's `fuel_l` becomes `tank_l`.
    """
    routes = plan.routes.join(
        plan.fleet.set_index("id").rename(columns={"fuel_l": "tank_l"}), on="aircraft_id"
    )
    working_h = (routes["length_km"] - routes["ferry_km"]) / routes["speed_kmh"]
    ferrying_h = routes["ferry_km"] / routes["ferry_speed_kmh"].fillna(routes["speed_kmh"])
    hours = working_h + ferrying_h + routes["takeoff_min"] / 60
    return replace(plan, routes=routes.assign(hours=hours, burnt_l=hours * routes["burn_l_per_h"]))
