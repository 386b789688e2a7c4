"""Rules on the times of a plan that has them."""

from collections.abc import Iterator

from otala_geo.check.faults import differs, report
from otala_geo.domain.plan import Plan

_CLOCK_MIN = 0.1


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
