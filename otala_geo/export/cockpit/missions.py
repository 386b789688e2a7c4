"""A sortie as MAVLink mission items."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import shapely

from otala_geo.export.cockpit.legs import distances_along, legs_of, points_at
from otala_geo.export.content.sorties import PlannedSortie
from otala_geo.export.maps.wgs84 import ToDegrees
from otala_geo.export.options import ExportOptions, HeightReference


class Command(IntEnum):
    WAYPOINT = 16
    RETURN_TO_LAUNCH = 20
    TAKEOFF = 22
    CHANGE_SPEED = 178
    SET_RELAY = 181
    SET_SERVO = 183
    SET_ACTUATOR = 187
    SPRAYER = 216


class Frame(IntEnum):
    SEA_LEVEL = 0
    NO_POSITION = 2
    HOME = 3
    TERRAIN = 10


FRAMES: dict[HeightReference | None, Frame] = {
    "sea-level": Frame.SEA_LEVEL,
    "home": Frame.HOME,
    "terrain": Frame.TERRAIN,
}
# ArduPlane otherwise counts a waypoint as reached well before it, and would switch the spray there.
_PASS_END_RADIUS_M = 1
_CLIMB_GRADIENT = 0.1
_HOVER_RAMP_M = 1


class Item(NamedTuple):
    """`params` are MAVLink's seven; a position is the last three. None is "leave as it is"."""

    command: Command
    frame: Frame
    params: tuple[float | None, ...]


def mission_items(
    sortie: PlannedSortie, options: ExportOptions, no_fly: shapely.Geometry, degrees: ToDegrees
) -> list[Item]:
    """Take-off, the route with the sprayer switched at each end of each pass, and return to launch."""
    frame = FRAMES[options.height_reference]
    items: list[Item] = []
    for index, (leg, heights_m) in enumerate(_legs_with_heights(sortie, options, no_fly)):
        after_pass, before_pass = index > 0, index < len(sortie.passes)
        last = len(leg) - 1
        for step, ((longitude, latitude), height_m) in enumerate(zip(degrees(leg), heights_m, strict=True)):
            position = (float(latitude), float(longitude), round(float(height_m), 2))
            ends_pass, starts_pass = after_pass and step == 0, before_pass and step == last
            if not items:
                items += [Item(Command.TAKEOFF, frame, (0, 0, 0, None, *position)), _speed(sortie)]
                if not starts_pass:
                    continue
            radius_m = _PASS_END_RADIUS_M if ends_pass or starts_pass else 0
            items.append(Item(Command.WAYPOINT, frame, (0, radius_m, 0, None, *position)))
            if ends_pass:
                items.append(_switch(options, on=False))
            if starts_pass:
                items.append(_switch(options, on=True))
    return [*items, _order(Command.RETURN_TO_LAUNCH)]


def _legs_with_heights(
    sortie: PlannedSortie, options: ExportOptions, no_fly: shapely.Geometry
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    assert options.height is not None
    rise_m = 0 if options.ferry_height is None else options.ferry_height - options.height
    ramp_m = rise_m / _CLIMB_GRADIENT if sortie.aircraft.turn_radius_m else _HOVER_RAMP_M
    blocks = [None, *(row.block_id for row in sortie.passes), None]
    for leg, left, entered in zip(legs_of(sortie, no_fly), blocks, blocks[1:], strict=False):
        if rise_m == 0 or left == entered or len(leg) == 1:
            yield leg, np.full(len(leg), options.height)
            continue
        along_m = distances_along(leg)
        # At the airfield's end there is no ramp, as though it lay beyond the leg.
        climb_from_m = -ramp_m if left is None else 0
        level_at_m = along_m[-1] + (ramp_m if entered is None else -sortie.run_in_m)
        middle_m = (climb_from_m + level_at_m) / 2
        knots_m = [min(climb_from_m + ramp_m, middle_m), max(level_at_m - ramp_m, middle_m), level_at_m]
        at_m = along_m
        for knot_m in knots_m:
            if 0 < knot_m < along_m[-1] and np.abs(at_m - knot_m).min() > _HOVER_RAMP_M / 2:
                at_m = np.sort(np.r_[at_m, knot_m])
        climbed = np.clip(np.minimum(at_m - climb_from_m, level_at_m - at_m) / ramp_m, 0, 1)
        yield points_at(leg, along_m, at_m), options.height + rise_m * climbed


def _speed(sortie: PlannedSortie) -> Item:
    """An aeroplane holds its airspeed (type 0), and a multirotor its speed over the ground (type 1)."""
    speed_type = 0 if sortie.aircraft.turn_radius_m else 1
    throttle_unchanged = -1
    speed_m_s = round(sortie.aircraft.speed_kmh / 3.6, 2)
    return _order(Command.CHANGE_SPEED, speed_type, speed_m_s, throttle_unchanged)


def _switch(options: ExportOptions, *, on: bool) -> Item:
    channel = options.sprayer_channel
    match options.sprayer:
        case "ardupilot":
            return _order(Command.SPRAYER, int(on))
        case "relay":
            return _order(Command.SET_RELAY, channel, int(on))
        case "servo":
            return _order(Command.SET_SERVO, channel, options.servo_on if on else options.servo_off)
        case "actuator":
            value = 1 if on else -1
            return _order(Command.SET_ACTUATOR, *(value if n == channel else None for n in range(1, 7)))


def _order(command: Command, *params: float | None) -> Item:
    return Item(command, Frame.NO_POSITION, params + (0,) * (7 - len(params)))
