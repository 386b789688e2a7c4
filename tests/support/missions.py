"""Missions, read back."""

import json

import numpy as np
from pymavlink import mavwp
from pymavlink.dialects.v20 import ardupilotmega as mav

from tests.support.exported import in_metres


def read_mission(path):
    """(command, frame, seven parameters) for each item after home."""
    if path.suffix == ".plan":
        items = json.loads(path.read_text())["mission"]["items"]
        return [(item["command"], item["frame"], item["params"]) for item in items]
    loader = mavwp.MAVWPLoader()
    items = [loader.wp(index) for index in range(1, loader.load(str(path)))]
    return [(i.command, i.frame, [i.param1, i.param2, i.param3, i.param4, i.x, i.y, i.z]) for i in items]


def switchings(items, command):
    """The parameters of each such command in flight, and the (longitude, latitude) where it is given."""
    found, position = [], None
    for kind, _, params in items[1:]:
        if kind == mav.MAV_CMD_NAV_WAYPOINT:
            position = params[5], params[4]
        elif kind == command:
            found.append((params, position))
    return zip(*found, strict=True)


def waypoints(plan, path):
    """Rows of x, y and height."""
    rows = np.array(
        [params[4:] for kind, _, params in read_mission(path) if kind == mav.MAV_CMD_NAV_WAYPOINT]
    )
    return np.column_stack([in_metres(plan, rows[:, [1, 0]]), rows[:, 2]])


def sprayed_ends(paths):
    """By route, the (longitude, latitude) at which its parts, in order, switch a relay on and off."""
    ends = {}
    for path in sorted(path for path in paths if path.suffix in (".plan", ".waypoints")):
        params, positions = switchings(read_mission(path), mav.MAV_CMD_DO_SET_RELAY)
        assert [state for _, state, *_ in params] == [1, 0] * (len(params) // 2)
        ends.setdefault(int(path.name.partition("_")[0]), []).extend(positions)
    return ends
