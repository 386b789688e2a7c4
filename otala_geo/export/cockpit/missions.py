"""A sortie as MAVLink mission items."""

from enum import IntEnum
from typing import NamedTuple

import shapely

from otala_geo.export.cockpit.profiles import profiles_of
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
    speed_kmh = None
    for index, leg in enumerate(profiles_of(sortie, options, no_fly)):
        after_pass, before_pass = index > 0, index < len(sortie.passes)
        last = len(leg.points) - 1
        for step, (longitude, latitude) in enumerate(degrees(leg.points)):
            position = (float(latitude), float(longitude), round(float(leg.heights_m[step]), 2))
            ends_pass, starts_pass = after_pass and step == 0, before_pass and step == last
            takes_off = not items
            if takes_off:
                items.append(Item(Command.TAKEOFF, frame, (0, 0, 0, None, *position)))
            if starts_pass or not takes_off:
                radius_m = _PASS_END_RADIUS_M if ends_pass or starts_pass else 0
                items.append(Item(Command.WAYPOINT, frame, (0, radius_m, 0, None, *position)))
            if ends_pass:
                items.append(_switch(options, on=False))
            if leg.speeds_kmh[step] != speed_kmh:
                speed_kmh = leg.speeds_kmh[step]
                items.append(_speed(sortie.aircraft.kind, float(speed_kmh)))
            if starts_pass:
                items.append(_switch(options, on=True))
    return [*items, _order(Command.RETURN_TO_LAUNCH)]


def _speed(kind: str, speed_kmh: float) -> Item:
    """An aeroplane holds its airspeed (type 0), and a rotorcraft its speed over the ground (type 1)."""
    speed_type = 0 if kind == "aeroplane" else 1
    throttle_unchanged = -1
    return _order(Command.CHANGE_SPEED, speed_type, round(speed_kmh / 3.6, 2), throttle_unchanged)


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
