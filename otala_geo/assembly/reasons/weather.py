"""Why no hour allows some ground, and how near the forecast came."""

import numpy as np

from otala_geo.assembly.reasons.wording import FROM_THE_GROUND, length_text
from otala_geo.assembly.times import local_text
from otala_geo.coverage.loads.block import Block
from otala_geo.coverage.targets import Targets
from otala_geo.coverage.wind.directions import CALM
from otala_geo.domain.arrays import Bools, Ints
from otala_geo.domain.calendar import merged, overlap
from otala_geo.graph.builder.windows import barred_for
from otala_geo.hours.weather import LIMITS, Forecast

_NEWER = f"Plan again with a newer forecast or a later deadline, {FROM_THE_GROUND}"
# For each column: what it is called, and a miss that counts as much as one of the others'.
_QUANTITIES = {
    "wind_kmh": ("the wind", 3.0),
    "temperature_c": ("the air", 2.0),
    "humidity_pct": ("the humidity", 8.0),
}
_RAIN_MISS = 5.0  # rain counts as this many such misses
_KMH_PER_MPH = 1.609344


def why_no_hour(block: Block, product: str, targets: Targets, forecast: Forecast, us: bool) -> str:
    """For a block whose windows are empty. "" if its parcel's dates hold no flying time at all."""
    parcel, calendar = block.patch.parcels[0], forecast.calendar
    barred = block.patch.dry_under
    if barred is None:
        barred = np.all(
            [barred_for(ways, parcel, own, targets) for own, ways in enumerate(block.ways) if ways], axis=0
        )
    buffer = f"the downwind_buffer_m of {length_text(targets.downwind_m[parcel], us)}"
    if barred.all():
        return (
            f"Under every wind, a no-spray zone lies within {buffer} of the dry part. "
            "Treat it from the ground."
        )
    hours = targets.good_hours[parcel]
    if block.patch.dry_under is not None and hours.has(0, barred):
        return (
            f"To keep {buffer}, scraps of it need another wind than the rest, "
            "and are too small for a flight. Treat them from the ground."
        )
    flying_s = overlap(calendar.flying_until(calendar.deadline_s), merged(targets.window_s[[parcel]]))
    if not len(flying_s):
        return ""
    spans_s, rows = forecast.by_row(flying_s)
    if not len(rows):
        return f"The forecast has no row for any hour in which it could be flown. {_NEWER}"
    free = ~barred[forecast.winds[rows]]
    if (left_s := np.diff(merged(np.minimum(hours.spans_without(barred), calendar.deadline_s)))).any():
        return (
            f"The label's limits hold for at most {left_s.max() // 60} minutes on end, "
            f"which is too short. {_NEWER}"
        )
    if not free.any():
        return (
            f"In every flying hour, a no-spray zone lies downwind of the dry part, within {buffer}. "
            f"{_nearest_wind(barred, spans_s, rows, forecast)} {_NEWER}"
        )
    hour = f"with a wind that keeps {buffer} clear of no-spray zones " if barred.any() else ""
    miss = _nearest_miss(product, spans_s[free], rows[free], forecast, us)
    return f"No flying hour {hour}meets the label's limits. {miss} {_NEWER}"


def _nearest_wind(barred: Bools, spans_s: Ints, rows: Ints, forecast: Forecast) -> str:
    winds = forecast.winds[rows]
    if (winds == CALM).all():
        return "The forecast is calm throughout, and the buffer then holds all round."
    off_deg = np.abs((np.arange(CALM)[:, None] - np.flatnonzero(~barred) + 180) % 360 - 180).min(axis=1)
    best = np.append(off_deg, 360)[winds].argmin()
    when = local_text(forecast.calendar, spans_s[best, 0])
    return f"The nearest wind, from {winds[best]}° at {when}, is {off_deg[winds[best]]}° from allowing some."


def _nearest_miss(product: str, spans_s: Ints, rows: Ints, forecast: Forecast, us: bool) -> str:
    """The span that breaks the limits least, and all that it breaks."""
    label, barred_s = forecast.label(product), forecast.barred_s(product)
    breaks = {
        name: np.searchsorted(own.ravel(), spans_s[:, 1] - 1, side="right") % 2 == 1
        for name, own in barred_s.items()
    }
    miss = _RAIN_MISS * (2 * breaks["rain"] + breaks["rainfast_h"] + 3 * breaks["no_forecast"])
    for name, (column, _) in LIMITS.items():
        off = np.abs(forecast.column(column)[rows] - getattr(label, name)) / _QUANTITIES[column][1]
        miss = miss + np.where(breaks[name], off, 0)
    best = int(miss.argmin())
    texts = {
        name: f"{_QUANTITIES[column][0]} is {_figure(column, forecast.column(column)[rows[best]], us)} "
        f"against a {name} of {_figure(column, getattr(label, name), us)}"
        for name, (column, _) in LIMITS.items()
    } | {
        "rain": "it rains",
        "rainfast_h": f"rain follows within the rainfast_h of {label.rainfast_h:g} hours",
        "no_forecast": "the forecast lacks a figure",
    }
    broken = ", and ".join(text for name, text in texts.items() if breaks[name][best])
    return f"The nearest is at {local_text(forecast.calendar, spans_s[best, 0])}, when {broken}."


def _figure(column: str, value: float, us: bool) -> str:
    if column == "wind_kmh":
        return f"{value / _KMH_PER_MPH:.3g} mph" if us else f"{value:.3g} km/h"
    if column == "temperature_c":
        return f"{value * 1.8 + 32:.4g} °F" if us else f"{value:.3g} °C"
    return f"{value:.3g}%"
