"""True and magnetic directions, by the World Magnetic Model."""

from datetime import date
from functools import cache
from typing import NamedTuple

from pygeomag import GeoMag, decimal_year_from_date


class Compass(NamedTuple):
    """`variation_deg` is east of true north. `doubt` says why it may be wrong, and is "" if nothing does."""

    variation_deg: float
    day: date
    doubt: str

    def magnetic(self, true_deg: float) -> str:
        return f"{_three_digits(true_deg - self.variation_deg)}°M"

    @property
    def line(self) -> str:
        side = "E" if self.variation_deg >= 0 else "W"
        return f"Variation {abs(self.variation_deg):.1f}°{side} in {self.day:%B %Y} ({_model().model})."


def true_text(true_deg: float) -> str:
    """
    >>> true_text(85.2), true_text(359.8)
    ('085°T', '360°T')
    """
    return f"{_three_digits(true_deg)}°T"


def compass_at(longitude: float, latitude: float, day: date) -> Compass:
    model, year = _model(), decimal_year_from_date(day)
    field = model.calculate(glat=latitude, glon=longitude, alt=0, time=year, allow_date_outside_lifespan=True)
    first, end = model.life_span
    doubts = []
    if year >= end:
        doubts.append(
            f"The magnetic model expired at the end of {end - 1:.0f}. Check the variation on a chart, "
            "or update the pygeomag package."
        )
    elif year < first:
        doubts.append(f"The magnetic model begins in {first:.0f}. Check the variation on a chart.")
    if field.in_blackout_zone or field.in_caution_zone:
        doubts.append("A compass is unreliable this near the magnetic pole. Use the true headings.")
    return Compass(field.d, day, " ".join(doubts))


def _three_digits(degrees: float) -> str:
    return f"{round(degrees) % 360 or 360:03d}"


@cache
def _model() -> GeoMag:
    return GeoMag()
