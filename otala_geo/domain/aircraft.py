"""An aircraft type: one row of the fleet."""

import math
from dataclasses import dataclass

KINDS = ("aeroplane", "helicopter", "drone")
MOVE_MODES = ("air",)


@dataclass(frozen=True)
class Aircraft:
    """Field names are the fleet file's columns. A limit that is not set is infinite."""

    id: str
    count: int
    hopper_l: float
    fuel_l: float
    burn_l_per_h: float
    speed_kmh: float
    swath_m: float
    turn_radius_m: float
    max_sorties: float = math.inf
    max_hours: float = math.inf
    reserve_min: float = 0.0
    turnaround_min: float = 0.0
    sortie_cost: float = 0.0
    hourly_cost: float = 0.0
    run_in_m: float = 0.0
    airfields: tuple[str, ...] = ()  # empty: all
    kind: str = ""  # one of KINDS. Where it is not given, it follows from the turn radius
    ferry_speed_kmh: float = 0.0  # where it is not given, speed_kmh
    takeoff_min: float = 0.0
    runway_m: float = 0.0  # the run that it needs
    moves_by: str = ""  # one of MOVE_MODES; "" where a unit keeps one base
    move_min: float = 0.0  # packing up and setting up, for each move
    move_cost: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "kind", self.kind or ("aeroplane" if self.turn_radius_m else "drone"))
        object.__setattr__(self, "ferry_speed_kmh", self.ferry_speed_kmh or self.speed_kmh)

    def is_allowed_at(self, airfield_id: str) -> bool:
        return not self.airfields or airfield_id in self.airfields

    def fits_runway(self, runway_m: float) -> bool:
        """A runway of unknown length (NaN) is taken to be long enough."""
        return math.isnan(runway_m) or runway_m >= self.runway_m


def unit_label(aircraft_id: str, unit: int) -> str:
    """One aircraft's name, as plans show it and as users give it."""
    return f"{aircraft_id} #{unit}"
