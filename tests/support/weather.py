"""Jobs with a forecast and a label, and their drift by plain polygon overlay."""

import numpy as np
import pandas as pd
import shapely
from shapely import affinity

from tests.support.fields import AEROPLANE, planned

START = pd.Timestamp("2027-06-01 06:00+00:00")
HELICOPTER = AEROPLANE | {"id": "heli", "kind": "helicopter", "speed_kmh": 100, "turn_radius_m": 40}
FAIR = {"wind_kmh": 10.0, "wind_from_deg": 270.0, "temperature_c": 20.0, "humidity_pct": 70.0, "rain_mm": 0.0}


def forecast(hours, **columns):
    """Hourly from START. A list is repeated to fill its column."""
    columns = {name: np.resize(values, hours) for name, values in (FAIR | columns).items()}
    return pd.DataFrame({"time": pd.date_range(START, periods=hours, freq="h")} | columns)


def planned_in(weather, shapes, label=None, fleet=(HELICOPTER,), **options):
    """The deadline is the forecast's end, unless it is given."""
    end = weather["time"].iloc[-1] + pd.Timedelta(hours=1)
    defaults = {"start": START.isoformat(), "deadline": end.isoformat(), "weather": weather}
    if label:
        defaults["products"] = pd.DataFrame([{"product": "x"} | label])
    return planned(shapes, fleet, **defaults | options)


def swept(swath, from_deg, metres):
    """The convex swath, moved with the wind and at 30 degrees to either side. North is the grid's."""
    angles = np.radians(from_deg + 180 + np.array([-30, 0, 30]))
    moved = [affinity.translate(swath, metres * np.sin(angle), metres * np.cos(angle)) for angle in angles]
    return shapely.GeometryCollection([swath, *moved]).convex_hull


def rows_met(plan, block, after_h=0):
    """The rows of the forecast that hold while the block is sprayed, and for some hours after."""
    weather = plan.weather
    return weather[
        (weather["until"] > block.start) & (weather["time"] < block.end + pd.Timedelta(hours=after_h))
    ]
