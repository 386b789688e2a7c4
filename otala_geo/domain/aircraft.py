"""An aircraft type: one row of the fleet."""

import math
from dataclasses import dataclass

KINDS = ("aeroplane", "helicopter", "drone")
KIND_ALIASES = {
    "aeroplane": ("airplane", "plane", "fixed wing"),
    "helicopter": ("heli", "rotary wing"),
    "drone": ("uav", "uas", "multirotor", "multicopter"),
}
AEROPLANE_TURN_HEIGHT_M = 25.0  # where the fleet gives a spraying height alone
CLIMB_PCT = {"aeroplane": 10.0, "helicopter": 20.0, "drone": 50.0}  # where the fleet gives none
STRAIGHT_UP_PCT = 3000.0  # the same, for a helicopter or drone that turns on the spot
MOVE_MODES = ("air", "road")


@dataclass(frozen=True)
class Aircraft:
    """Field names are the fleet file's columns. A limit that is not set is infinite."""

    id: str
    count: int  # how many units there are
    hopper_l: float  # the most product that one sortie carries. Kilograms in a dry job
    fuel_l: float  # a full tank, with the reserve; 0 for an electric type
    burn_l_per_h: float  # of engine time
    speed_kmh: float  # on passes and in the turns between them
    swath_m: float  # the width that one pass treats
    turn_radius_m: float  # of its tightest turn; 0 if it turns on the spot
    max_sorties: float = math.inf  # for each unit
    max_hours: float = math.inf  # for each unit, turnarounds included
    reserve_min: float = 0.0  # of fuel left at every landing
    turnaround_min: float = 0.0  # on the ground after each sortie
    sortie_cost: float = 0.0  # for each take-off
    hourly_cost: float = 0.0  # for each hour of engine time, beside the fuel
    run_in_m: float = 0.0  # flown straight before each pass
    airfields: tuple[str, ...] = ()  # the ids of those where it is allowed; empty for all
    kind: str = ""  # one of KINDS. Where it is not given, it follows from the turn radius
    ferry_speed_kmh: float = 0.0  # where it is not given, speed_kmh
    takeoff_min: float = 0.0  # engine time that each sortie adds: taxi, take-off, climb and landing
    turn_s: float = 0.0  # that each pass adds, as a drone stops and starts
    runway_m: float = 0.0  # the run that it needs
    moves_by: str = ""  # one of MOVE_MODES; "" where a unit keeps one base
    move_min: float = 0.0  # packing up and setting up, for each move
    move_cost: float = 0.0  # for each move
    road_kmh: float = 30.0  # of its truck
    road_cost_per_km: float = 0.0
    hopper_kg: float = math.inf  # of dry product
    battery_kwh: float = 0.0  # a full one, with the reserve; 0 for a type that burns fuel
    power_empty_kw: float = 0.0  # the reserve is at this power
    power_full_kw: float = 0.0  # with a full hopper. Between the two, power is linear in the load
    batteries: int = 0  # for each unit, with one charger; 0 where it never waits for one
    charge_min: float = 0.0  # from empty to full
    control_radius_m: float = math.inf  # no point of a route is farther from where it took off
    variable_rate: bool = False  # whether its rate can change along a pass
    min_stretch_m: float = 0.0  # the shortest stretch with the spray on, or off, that it can manage
    spray_height_m: float = 0.0  # above the ground, as are the next two. 0 where the type has no heights
    turn_height_m: float = 0.0
    ferry_height_m: float = 0.0
    climb_pct: float = 0.0  # its steepest climb and descent. Where it is not given, it follows from the kind

    def __post_init__(self) -> None:
        usual_kind = "aeroplane" if self.turn_radius_m and not self.battery_kwh else "drone"
        object.__setattr__(self, "kind", self.kind or usual_kind)
        object.__setattr__(self, "ferry_speed_kmh", self.ferry_speed_kmh or self.speed_kmh)
        hovers = self.kind != "aeroplane" and not self.turn_radius_m
        usual_pct = STRAIGHT_UP_PCT if hovers else CLIMB_PCT.get(self.kind, CLIMB_PCT["aeroplane"])
        object.__setattr__(self, "climb_pct", self.climb_pct or usual_pct)

    @property
    def is_electric(self) -> bool:
        return self.battery_kwh > 0

    @property
    def has_heights(self) -> bool:
        return self.spray_height_m > 0

    @property
    def gradient(self) -> float:
        """Metres of climb for each metre flown."""
        return self.climb_pct / 100

    def is_allowed_at(self, airfield_id: str) -> bool:
        return not self.airfields or airfield_id in self.airfields

    def fits_runway(self, runway_m: float) -> bool:
        """A runway of unknown length (NaN) is taken to be long enough."""
        return math.isnan(runway_m) or runway_m >= self.runway_m


def unit_label(aircraft_id: str, unit: int) -> str:
    """One aircraft's name, as plans show it and as users give it."""
    return f"{aircraft_id} #{unit}"
