"""What a sortie's sheet says and shows of its heights."""

from typing import Any

import numpy as np

from otala_geo.export.content.lines import lines_of
from otala_geo.export.content.sorties import PlannedSortie, as_text
from otala_geo.export.content.units import Units
from otala_geo.flight.heights.levels import Levels
from otala_geo.flight.heights.track import levels_of

CHART_WIDTH, CHART_HEIGHT = 1400, 100  # in the units of the chart's points
_WIRES_PLACED = 6  # with more crossings, only their lines are named


def heights_line(sortie: PlannedSortie, unit: Units) -> str:
    """Empty for a sortie with no profile."""
    if sortie.profile is None:
        return ""
    aircraft, profile, height = sortie.aircraft, sortie.profile, unit.width.text
    line = (
        f"Spray at {height(aircraft.spray_height_m)}, turn at {height(aircraft.turn_height_m)} and ferry at "
        f"{height(aircraft.ferry_height_m)} above the ground."
    )
    if sortie.ground is None:
        return f"{line} The plan knows no terrain."
    line += f" Highest ground {height(profile.highest_ground_m)} above the sea."
    if profile.too_high_km:
        line += f" Slopes keep {unit.distance.text(profile.too_high_km)} of the passes too high."
    return f"{line} The terrain grid cannot set a spraying height."


def profile_chart(sortie: PlannedSortie, unit: Units) -> dict[str, Any] | None:
    """The points of the flight's and the ground's lines, with y downwards, and the labels of the axes."""
    if sortie.profile is None:
        return None
    flight = levels_of(sortie.profile.geometry)
    length_m = flight.along_m[-1]
    ground = Levels.flat(0, length_m) if sortie.ground is None else levels_of(sortie.ground)
    low_m, high_m = ground.z_m.min(), flight.z_m.max()

    def points(levels: Levels) -> str:
        y = (high_m - levels.z_m) / (high_m - low_m) * CHART_HEIGHT
        drawn = Levels(levels.along_m / length_m * CHART_WIDTH, y).thinned(y - 1, y + 1, np.empty(0))
        return " ".join(f"{x:.0f},{y:.0f}" for x, y in zip(drawn.along_m, drawn.z_m, strict=True))

    return {
        "flight": points(flight),
        "ground": f"0,{CHART_HEIGHT + 8} {points(ground)} {CHART_WIDTH},{CHART_HEIGHT + 8}",
        "top": unit.width.text(high_m),
        "bottom": unit.width.text(low_m),
        "length": unit.distance.text(sortie.route.length_km),
    }


def wires_line(sortie: PlannedSortie, block_id: int, unit: Units) -> str:
    """Which of the block's lines cross a wire, and how far after the spray goes on."""
    passes = [row for row in sortie.passes if row.block_id == block_id]
    wires = [as_text(getattr(row, "wires_at_m", "")) for row in passes]
    if not any(wires):
        return ""
    lines = lines_of(sortie, block_id)
    crossed = [(number, text) for number, text in zip(lines.numbers, wires, strict=True) if text]
    if len(crossed) > _WIRES_PLACED:
        return f"WIRE across lines {lines.listed(sorted({number for number, _ in crossed}, key=abs))}"
    places = (
        f"line {lines.name(number)} after "
        + " and ".join(unit.width.text(float(at_m)) for at_m in text.split(", "))
        for number, text in crossed
    )
    return f"WIRE across {', '.join(places)}"
