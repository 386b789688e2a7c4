"""A product's limits: one row of the products table."""

import math
from dataclasses import dataclass

CALM_KMH = 3.0  # under this wind, a downwind buffer holds all round
DRIFT_SPREAD_DEG = 30.0  # drift is taken to go this far to either side of the wind


@dataclass(frozen=True)
class Label:
    """Field names are the table's columns. A limit that is not set binds nothing."""

    product: str
    concentrate_l_ha: float = math.nan  # NaN where it is not stated
    min_wind_kmh: float = 0.0
    max_wind_kmh: float = math.inf
    max_temperature_c: float = math.inf
    min_humidity_pct: float = 0.0
    rainfast_h: float = 0.0  # no rain until this long after the spraying ends
    buffer_m: float = 0.0  # the least buffer round every no-spray zone
    downwind_buffer_m: float = 0.0
    rinse_min: float = 0.0  # on the ground, when a unit changes from this product to another
