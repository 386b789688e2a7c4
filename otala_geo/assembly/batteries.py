"""Says how long units wait for a charged battery, and how many would end that."""

from collections import deque
from collections.abc import Iterator
from typing import Any

import pandas as pd

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.plan import Plan
from otala_geo.performance.aircraft import charge_minutes

_NOTICED_MIN = 1.0  # less waiting in all is only rounding


def battery_notes(plan: Plan, fleet: tuple[Aircraft, ...]) -> Iterator[str]:
    timed = "takeoff" in plan.routes
    for aircraft in fleet:
        routes = plan.routes[plan.routes["aircraft_id"] == aircraft.id]
        if not aircraft.batteries or not aircraft.charge_min or not timed or routes.empty:
            continue
        duties = _duties(plan, routes, aircraft)

        def waiting_min(batteries: int, duties: Any = duties) -> float:
            return sum(_waiting_min(duty, batteries) for duty in duties)

        if (minutes := waiting_min(aircraft.batteries)) >= _NOTICED_MIN:
            enough = aircraft.batteries + 1
            while waiting_min(enough) >= _NOTICED_MIN:
                enough += 1
            yield (
                f"{aircraft.id} waits about {minutes:,.0f} minutes in all for a charged battery. With "
                f"{enough} batteries for each unit, in place of {aircraft.batteries}, it would not wait."
            )


def _duties(plan: Plan, routes: pd.DataFrame, aircraft: Aircraft) -> list[list[tuple[float, float, float]]]:
    """Each unit's days, with these minutes for each sortie: on the ground before it, flying, charging."""
    moves = plan.moves[plan.moves["aircraft_id"] == aircraft.id].set_index(["unit", "before_sortie"])[
        "minutes"
    ]
    start = pd.Timestamp(routes["takeoff"].min())
    day = (routes["takeoff"] - start + pd.Timedelta(hours=1)).dt.days
    return [
        [
            (
                aircraft.turnaround_min + moves.get((route.unit, route.sortie), 0.0),
                route.minutes,
                charge_minutes(aircraft, route.energy_kwh),
            )
            for route in own.itertuples()
        ]
        for _, own in routes.groupby(["unit", day])
    ]


def _waiting_min(duty: list[tuple[float, float, float]], batteries: int) -> float:
    """With the sorties flown as soon as they can be, from a morning with every battery full."""
    charged, now, charger_free, waited = deque([0.0] * batteries), 0.0, 0.0, 0.0
    for ground_min, flight_min, charge_min in duty:
        wait_min = max(charged.popleft() - now - ground_min, 0.0)
        waited, now = waited + wait_min, now + ground_min + wait_min + flight_min
        charger_free = max(charger_free, now) + charge_min
        charged.append(charger_free)
    return waited
