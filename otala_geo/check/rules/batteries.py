"""Rules on drones: the charge that each flight takes, the turns of the batteries, and the control radius."""

from collections import deque
from collections.abc import Iterator

import numpy as np
import shapely

from otala_geo.check.faults import differs, exceeds, report
from otala_geo.check.form.timing import SLACK_MIN, Timing
from otala_geo.domain.plan import Plan

_ENERGY_SHARE = (
    0.01  # turns are drawn as chords, and the plan does not say where a drone stops between passes
)
_RADIUS_SLACK_M = 0.5


def check_energy(plan: Plan) -> Iterator[str]:
    for flights in (plan.routes, plan.moves):
        yield from report(
            flights,
            differs(flights["energy_kwh"], flights["used_kwh"], _ENERGY_SHARE * flights["used_kwh"] + 1e-4),
            "{name} is said to take {energy_kwh:,.3f} kWh, but its flight takes {used_kwh:,.3f} kWh.",
        )
        needed_kwh = np.maximum(flights["energy_kwh"], (1 - _ENERGY_SHARE) * flights["used_kwh"])
        reserve_kwh = flights["power_empty_kw"] * flights["reserve_min"] / 60
        yield from report(
            flights,
            exceeds(needed_kwh + reserve_kwh, flights["battery_kwh"]),
            "{name} needs {used_kwh:,.3f} kWh and a reserve of {reserve_kwh:,.3f} kWh, but the battery of "
            "{aircraft_id} holds {battery_kwh:,.3f} kWh.",
            reserve_kwh=reserve_kwh,
        )


def check_control_radius(plan: Plan) -> Iterator[str]:
    routes = plan.routes[np.isfinite(plan.routes["control_radius_m"])]
    if routes.empty:
        return
    xy, route = shapely.get_coordinates(routes.geometry.to_numpy(), return_index=True)
    first = np.searchsorted(route, np.arange(len(routes)))
    farthest_m = np.maximum.reduceat(np.hypot(*(xy - xy[first][route]).T), first)
    yield from report(
        routes,
        farthest_m > routes["control_radius_m"] + _RADIUS_SLACK_M,
        "{name} goes {farthest_m:,.0f} m from where it took off, but the control radius of {aircraft_id} is "
        "{control_radius_m:,.0f} m.",
        farthest_m=farthest_m,
    )


def check_charging(plan: Plan, timing: Timing) -> Iterator[str]:
    """A unit has one charger. It uses its batteries in turn, and each sortie takes a full one."""
    routes = plan.routes[plan.routes["batteries"] > 0].sort_values(["aircraft_id", "unit", "takeoff"])
    early_min = []
    for _, own in routes.groupby(["aircraft_id", "unit"]):
        full_at, charger_free = deque([-np.inf] * int(own["batteries"].iloc[0])), -np.inf
        for route in own.itertuples():
            early_min.append(full_at.popleft() - route.takeoff)
            charger_free = (
                max(charger_free, route.landing) + route.charge_min * route.energy_kwh / route.battery_kwh
            )
            full_at.append(charger_free)
    yield from report(
        routes,
        np.array(early_min) > SLACK_MIN,
        "{name} takes off {early_min:,.1f} minutes before its battery is charged.",
        early_min=early_min,
    )
