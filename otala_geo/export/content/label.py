"""What the label and the forecast mean for each sortie, in words."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from otala_geo.domain.label import CALM_KMH, Label
from otala_geo.domain.plan import Plan
from otala_geo.export.content.sorties import PlannedSortie, as_text, block_time_lines, sortie_line
from otala_geo.export.content.units import Units, duration
from otala_geo.export.content.weather import forecast_text

DRIFT_CAUTION = (
    "The plan keeps to the label's distances. It does not model drift, and knows no temperature inversion."
)
NO_FORECAST = (
    "The plan has no forecast, so it holds no limit on the weather and no downwind buffer. "
    "It does not model drift, and knows no temperature inversion."
)
PROVISIONAL = "Provisional: the forecast does not reach this sortie. Check the weather before loading."


class Briefing(NamedTuple):
    """Each is "" where it does not apply. `barred_winds` are those that bar any of the sortie's blocks."""

    provisional: str
    forecast: str
    limits: str
    barred_winds: str
    mix: str
    rinse: str

    def lines(self) -> list[str]:
        """For a pop-up or a GPS unit."""
        headings = ("", "Forecast: ", "Limits: ", "Do not fly in ", "Mix ", "")
        return [heading + text for heading, text in zip(headings, self, strict=True) if text]


def drift_notices(plan: Plan) -> list[str]:
    return [DRIFT_CAUTION] if len(plan.weather) else [NO_FORECAST] if len(plan.labels) else []


def labels_of(plan: Plan) -> dict[str, Label]:
    return {
        row["product"]: Label(**{str(name): value for name, value in row.items() if pd.notna(value)})
        for row in plan.labels.fillna({"product": ""}).to_dict("records")
    }


def briefings(plan: Plan, sorties: list[PlannedSortie], unit: Units) -> list[Briefing]:
    """One for each sortie."""
    if not drift_notices(plan):
        return [Briefing(*[""] * len(Briefing._fields))] * len(sorties)
    labels = labels_of(plan)
    products = {(s.unit_name, s.route.sortie): s.product for s in sorties}

    def briefing(sortie: PlannedSortie) -> Briefing:
        label = labels.get(sortie.product, Label(sortie.product))
        last = products.get((sortie.unit_name, sortie.route.sortie - 1), sortie.product)
        return Briefing(
            provisional=PROVISIONAL if is_provisional(sortie) else "",
            forecast=forecast_text(plan.weather, sortie, unit),
            limits=limits_text(label, unit),
            barred_winds=barred_winds_text(sortie.blocks, unit),
            mix=_mix(sortie, unit),
            rinse=_rinse(labels.get(last, Label(last))) if last != sortie.product else "",
        )

    return [briefing(sortie) for sortie in sorties]


def descriptions(plan: Plan, sorties: list[PlannedSortie], unit: Units) -> dict[int, list[str]]:
    """By route id, the lines that a map's pop-up or a GPS unit shows."""
    return {
        sortie.route.route_id: [sortie_line(sortie, unit), *briefing.lines(), *block_time_lines(sortie)]
        for sortie, briefing in zip(sorties, briefings(plan, sorties, unit), strict=True)
    }


def is_provisional(sortie: PlannedSortie) -> bool:
    return bool(getattr(sortie.route, "provisional", False))


def mix_l(sortie: PlannedSortie) -> tuple[float, float] | None:
    """Concentrate and water; None where the label states no concentrate."""
    concentrate_l = getattr(sortie.route, "concentrate_l", math.nan)
    return None if pd.isna(concentrate_l) else (concentrate_l, sortie.route.water_l)


def limits_text(label: Label, unit: Units) -> str:
    """
    >>> from otala_geo.export.content.units import METRIC
    >>> limits_text(Label("x", min_wind_kmh=3, max_wind_kmh=15, rainfast_h=2), METRIC)
    'wind 3 km/h to 15 km/h; no rain until 2 h after'
    """
    least, most = unit.speed.text(label.min_wind_kmh), label.max_wind_kmh
    winds = [f"wind at least {least}"] if label.min_wind_kmh else []
    if most < math.inf:
        winds = [
            f"wind {least} to {unit.speed.text(most)}" if winds else f"wind at most {unit.speed.text(most)}"
        ]
    widths_m = {
        "from no-spray zones": label.buffer_m,
        "from no-spray zones downwind": label.downwind_buffer_m,
    }
    buffers = [f"{unit.width.text(width_m)} {where}" for where, width_m in widths_m.items() if width_m]
    air = (
        [f"at most {unit.temperature.text(label.max_temperature_c)}"]
        if label.max_temperature_c < math.inf
        else []
    )
    air += [f"humidity at least {label.min_humidity_pct:g}%"] if label.min_humidity_pct else []
    rain = f"no rain until {label.rainfast_h:g} h after" if label.rainfast_h else "no rain"
    return "; ".join([*winds, *air, rain, *buffers])


def barred_winds_text(blocks: list[Any], unit: Units) -> str:
    """The winds that bar any of the blocks, such as "wind from 200° clockwise to 310°"."""
    parts = {
        part.strip() for block in blocks for part in as_text(getattr(block, "barred_winds", "")).split(",")
    }
    barred = np.zeros(360, dtype=bool)
    for part in parts - {"calm", ""}:
        first, last = map(int, part.split("-"))
        barred[np.arange(first, last + 1 + 360 * (last < first)) % 360] = True
    firsts, lasts = (np.flatnonzero(barred & ~np.roll(barred, step)) for step in (1, -1))
    if len(lasts) and lasts[0] < firsts[0]:  # one range runs through north
        lasts = np.roll(lasts, -1)
    ranges = " or ".join(
        f"{first:03d}° clockwise to {last:03d}°" for first, last in zip(firsts, lasts, strict=True)
    )
    winds = ["wind from any direction"] if barred.all() else [f"wind from {ranges}"] * bool(ranges)
    return ", or ".join(winds + [f"a calm (under {unit.speed.text(CALM_KMH)})"] * ("calm" in parts))


def _mix(sortie: PlannedSortie, unit: Units) -> str:
    if (parts_l := mix_l(sortie)) is None:
        return ""
    return "{} of concentrate with {} of water".format(*map(unit.load.text, parts_l))


def _rinse(last: Label) -> str:
    allowed = f" The plan allows {duration(last.rinse_min)} to rinse." if last.rinse_min else ""
    return f"The last load was {last.product or 'another product'}.{allowed}"
