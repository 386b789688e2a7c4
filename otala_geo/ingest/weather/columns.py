"""The headings of a weather table, and the units that they state."""

import math
from typing import NamedTuple

from otala_geo.ingest.files.tables.columns import Column
from otala_geo.ingest.files.tables.headings import key
from otala_geo.ingest.files.tables.measures import (
    DEGREES,
    DEPTH,
    PER_CENT,
    SPEED,
    TEMPERATURE,
    Measure,
    Scale,
)

TRACE_MM = 0.05
_POINTS = ["n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw"]
_SPELT_OUT = str.maketrans({"n": "north", "e": "east", "s": "south", "w": "west"})
COMPASS = {name: 22.5 * n for n, point in enumerate(_POINTS) for name in (point, point.translate(_SPELT_OUT))}


class Variable(NamedTuple):
    """One measured column.

    stems: what its heading may start with, best first. A unit may follow.
    words: what a cell may hold in place of a number, with its metric value.
    needs_unit: whether a number with no unit could mean two things that matter.
    """

    measure: Measure
    stems: str
    words: dict[str, float]
    needs_unit: bool = False

    @property
    def scale_by_heading(self) -> dict[str, Scale | None]:
        """By the heading's key, best first. None where the cells must state the unit."""
        stems = [key(stem) for stem in self.stems.split()]
        stated = {s + unit: scale for s in stems for unit, scale in self.measure.scale_by_spelling.items()}
        return stated | dict.fromkeys(stems, None if self.needs_unit else self.measure.scales[0])


WIND = Variable(
    Measure("wind_kmh", highest=250, scales=SPEED),
    "wind wind_speed wind_speed_10m wind_spd wspd speed",
    {"calm": 0.0},
    needs_unit=True,
)
DIRECTION = Variable(
    Measure("wind_from_deg", highest=360, scales=DEGREES),
    "wind_from wind_direction wind_direction_10m wind_from_direction wind_dir wdir wind_bearing "
    "wind_deg wind_degree direction",
    COMPASS | dict.fromkeys(("calm", "vrb", "var", "variable"), math.nan),
)
AIR = Variable(
    Measure("temperature_c", lowest=-70, highest=60, scales=TEMPERATURE),
    "temperature temperature_2m air_temperature air_temp temp",
    {},
    needs_unit=True,
)
HUMIDITY = Variable(
    Measure("humidity_pct", highest=105, scales=PER_CENT),  # sensors overshoot in fog
    "humidity relative_humidity relative_humidity_2m rel_humidity rh rhum",
    {},
)
# Open-Meteo's precipitation includes its rain and its showers, so it comes first.
RAIN = Variable(
    Measure("rain_mm", highest=1000, scales=DEPTH),
    "precipitation precipitation_amount precip prcp rain rainfall",
    {"t": TRACE_MM, "trace": TRACE_MM},
)
SHOWERS = Variable(Measure("showers_mm", highest=1000, scales=DEPTH), "showers", {})
VARIABLES = (WIND, DIRECTION, AIR, HUMIDITY, RAIN, SHOWERS)

UTC_ENDINGS = ("utc", "gmt", "z")


def _time_column(name: str, stems: str) -> Column:
    endings = ("", "local", *UTC_ENDINGS, "iso8601", "unixtime")
    return Column(name, synonyms=tuple(stem + ending for stem in stems.split() for ending in endings))


COLUMNS = (
    _time_column("time", "time date_time date_and_time timestamp local_time valid_time valid hour hr"),
    _time_column("date", "date local_date day"),
    *(Column(variable.measure.name, synonyms=tuple(variable.scale_by_heading)) for variable in VARIABLES),
)
