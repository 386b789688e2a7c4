"""A battery drone with a truck."""

import pandas as pd


def with_truck(aircraft):
    return aircraft | {
        "moves_by": "road",
        "move_min": 10,
        "move_cost": 15,
        "road_kmh": 25,
        "road_cost_per_km": 1.2,
    }


BATTERY_DRONE = with_truck(
    {
        "id": "drone",
        "count": 1,
        "hopper_l": 40,
        "battery_kwh": 1.5,
        "power_empty_kw": 5,
        "power_full_kw": 13,
        "speed_kmh": 25,
        "swath_m": 7,
        "turn_radius_m": 0,
        "reserve_min": 1.5,
        "turnaround_min": 2,
        "control_radius_m": 1000,
        "hourly_cost": 80,
    }
)


def fleet_of(*types):
    return pd.DataFrame(list(types))
