"""The MAVLink commands that a mission uses."""

from enum import IntEnum
from typing import NamedTuple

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


FRAMES: dict[HeightReference, Frame] = {
    "sea-level": Frame.SEA_LEVEL,
    "home": Frame.HOME,
    "terrain": Frame.TERRAIN,
}


class Item(NamedTuple):
    """`params` are MAVLink's seven; a position is the last three. None is "leave as it is"."""

    command: Command
    frame: Frame
    params: tuple[float | None, ...]


def speed(kind: str, speed_kmh: float) -> Item:
    """An aeroplane holds its airspeed (type 0), and a rotorcraft its speed over the ground (type 1)."""
    speed_type = 0 if kind == "aeroplane" else 1
    throttle_unchanged = -1
    return order(Command.CHANGE_SPEED, speed_type, round(speed_kmh / 3.6, 2), throttle_unchanged)


def spray(options: ExportOptions, opening: float) -> Item:
    """`opening` is from 0 for off to 1 for the full flow. Only a servo or an actuator can open in part."""
    channel = options.sprayer_channel
    match options.sprayer:
        case "ardupilot":
            return order(Command.SPRAYER, int(opening > 0))
        case "relay":
            return order(Command.SET_RELAY, channel, int(opening > 0))
        case "servo":
            pulse = options.servo_off + opening * (options.servo_on - options.servo_off)
            return order(Command.SET_SERVO, channel, round(pulse))
        case "actuator":
            value = round(2 * opening - 1, 4)
            return order(Command.SET_ACTUATOR, *(value if n == channel else None for n in range(1, 7)))


def order(command: Command, *params: float | None) -> Item:
    return Item(command, Frame.NO_POSITION, params + (0,) * (7 - len(params)))
