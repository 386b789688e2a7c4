"""Random small jobs that mix every option of the planner."""

import numpy as np
import pandas as pd
import shapely
from shapely import affinity

from tests.support.fields import AEROPLANE, layer


def random_job(seed):
    """The arguments of `planned`."""
    rng = np.random.default_rng(seed)
    size_m = rng.choice([120, 400, 900])
    count = rng.integers(1, 9)
    fields = [_field(rng, size_m) for _ in range(count)]
    litres = sum(field.area for field in fields) / 1e3
    fleet = [_aircraft(rng, f"t{index}", size_m, litres) for index in range(rng.integers(1, 4))]
    columns = {
        "dose": rng.choice([10, 10, 10, 25], count),
        "chemical": rng.choice(["a", "a", "a", "b"], count),
        "rows": rng.choice([np.nan, np.nan, np.nan, 30], count),
        "who": rng.choice(["", "", "", "t0"], count),
    }
    choices = {
        "rate_field": "dose",
        "product_field": "chemical",
        "heading_field": "rows",
        "aircraft_field": "who",
        "wind_from": rng.uniform(0, 360),
        "edge": rng.choice(["cover", "inside"]),
        "pattern": rng.choice(["back-and-forth", "racetrack", "squeeze"]),
        "join_gap": rng.choice([0, 600]),
        "solver": "savings",
        "no_spray": layer([_zone(rng, size_m) for _ in range(3)]),
        "no_fly": layer([_zone(rng, size_m) for _ in range(2)]),
        "impossible_flights": pd.DataFrame({"from": ["p0"], "to": [f"p{count - 1}"]}) if count > 1 else None,
    }
    options = {name: value for name, value in choices.items() if rng.random() < 0.3}
    airfields = rng.uniform(-4 * size_m, 8 * size_m, (rng.integers(1, 4), 2))
    for aircraft in fleet:
        aircraft["ferry_speed_kmh"] = rng.choice([200, 200, 120, 300])
        aircraft["takeoff_min"] = rng.choice([0, 0.5])
    return {"shapes": fields, "fleet": fleet, "airfields": airfields, "columns": columns, **options}


def _field(rng, size_m):
    corners = rng.integers(3, 10)
    angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    star = shapely.Polygon(
        rng.uniform(0.3, 1, (corners, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    )
    box = shapely.box(-1, -1, 1, 1)
    shapes = [
        star,
        box,
        box - shapely.box(-0.6, -0.6, 2, 2),
        box - star.buffer(-0.1),
        box - shapely.box(-0.2, -2, 0, 2),
    ]
    shape = affinity.scale(shapes[rng.integers(len(shapes))], size_m, size_m * rng.choice([0.02, 0.3, 0.8]))
    turned = affinity.rotate(shape, rng.choice([0, rng.uniform(0, 180)]))
    return affinity.translate(turned, *rng.uniform(0, 4 * size_m, 2))


def _zone(rng, size_m):
    line = shapely.LineString(rng.uniform(0, 4 * size_m, 2) + rng.normal(0, size_m / 2, (3, 2)))
    return line.buffer(rng.uniform(0.01, 0.3) * size_m, quad_segs=3)


def _aircraft(rng, name, size_m, litres):
    return AEROPLANE | {
        "id": name,
        "count": rng.integers(1, 5),
        "hopper_l": max(5, round(litres * rng.choice([0.1, 0.3, 2]))),
        "fuel_l": rng.choice([size_m / 20, 600]),
        "burn_l_per_h": rng.uniform(150, 250),
        "swath_m": rng.choice([0.03, 0.04, 0.1]) * size_m / rng.choice([1, 2]),
        "turn_radius_m": rng.choice([0, 0.1, 0.4]) * size_m,
        "run_in_m": rng.choice([0, 0, 0.2]) * size_m,
        "max_sorties": rng.choice([np.nan, np.nan, 1, 3]),
        "max_hours": rng.choice([np.nan, np.nan, 1]),
        "sortie_cost": rng.choice([0, 20]),
    }
