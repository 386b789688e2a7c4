"""Phrases and figures that several reasons share."""

import math

from otala_geo.domain.units import METRES_PER_FOOT

FROM_THE_GROUND = "or treat it from the ground."
NO_ROOM = f"A no-fly zone leaves too little room to turn. Use a type that turns tighter, {FROM_THE_GROUND}"


def length_text(length_m: float, us: bool) -> str:
    return f"{length_m / METRES_PER_FOOT:,.0f} ft" if us else f"{length_m:,.0f} m"


def rounded_up(value: float) -> str:
    """Whole, or to two significant digits."""
    scale = 10 ** max(1 - math.floor(math.log10(value)), 0)
    return f"{math.ceil(value * scale) / scale:,g}"
