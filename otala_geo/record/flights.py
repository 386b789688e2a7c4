"""A flight and the ground that it sprayed, on their way into the record. Fields are its columns."""

import hashlib
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import shapely

_KEY_STEPS_PER_DEGREE = 1e6  # about 0.1 m


@dataclass
class Area:
    """What one block, or one run of a log, put on one parcel. Positions are in WGS 84.

    start, end: ISO 8601 on the local clock, with the offset where it is known.
    quantity: None where nothing tells it. quantity_basis says where it is from.
    line: two points of one line that it was flown on, as longitude and latitude of each.
    """

    shape: shapely.Geometry
    parcel_id: str
    product: str
    area_ha: float
    start: str | None = None
    end: str | None = None
    quantity: float | None = None
    quantity_unit: str | None = None
    quantity_basis: str | None = None
    customer: str = ""
    swath_m: float | None = None
    line: tuple[float, ...] | None = None


@dataclass
class Flight:
    """A sortie or some of its passes, a move, or one run of a log.

    kind: "sortie", "move" or "log".
    key: the same for every copy of the plan or log that it is from.
    date: the local day on which it was flown. source_date is the day that its plan or log gives, if any.
    first_pass, last_pass: of a sortie, from 1; both are 1 for any other flight.
    is_part: whether those are only some of its passes. It is not stored.
    airfield_id: where it ended.
    plan, sortie: the plan's code, and the flight's place among its unit's. A move has that of the next
    sortie.
    """

    kind: str
    key: str
    date: str
    source_date: str | None = None
    start: str | None = None
    end: str | None = None
    aircraft_id: str = ""
    unit: int | None = None
    airfield_id: str | None = None
    plan: str | None = None
    route_id: int | None = None
    sortie: int | None = None
    first_pass: int = 1
    last_pass: int = 1
    is_part: bool = False
    areas: list[Area] = field(default_factory=list)


def flight_key(degrees: np.ndarray, *facts: object) -> str:
    """From a flight's longitudes and latitudes. Their order is ignored, as some formats reverse a ring."""
    places = np.unique(np.rint(degrees * _KEY_STEPS_PER_DEGREE).astype("<i8").reshape(-1, 2), axis=0)
    return hashlib.sha256(places.tobytes() + "\n".join(map(str, facts)).encode()).hexdigest()[:24]


def today_note(source: str) -> str:
    return f"The {source} gives no date, so today's was taken: {date.today()}. For another day, give --date."
