"""A point mass that flies a mission under L1 guidance. It is no real autopilot: no wind, lag or height.

The law is Park, Deyst and How's (2004). Its period, damping and waypoint rules are like ArduPlane's.
"""

import cmath
import math

import numpy as np
from pymavlink import mavwp
from pymavlink.dialects.v20 import ardupilotmega as mav

from otala_geo.export.content.sorties import sorties_of
from tests.support.exported import in_metres

PERIOD_S, DAMPING, MOST_BANK_DEG, WAYPOINT_RADIUS_M, STEP_S = 17, 0.75, 65, 90, 0.1


def spray_runs(plan, path):
    """For each time that the spray goes on, the places flown until it goes off, as complex numbers."""
    loader = mavwp.MAVWPLoader()
    items = [loader.wp(index) for index in range(loader.load(str(path)))]
    places = in_metres(plan, [(item.y, item.x) for item in items if item.command == mav.MAV_CMD_NAV_WAYPOINT])
    place, *targets = (places @ [1, 1j]).tolist()
    plane, last, runs, is_on = _Plane(place, targets[0]), place, [], False
    for item in items[1:]:
        if item.command == mav.MAV_CMD_DO_CHANGE_SPEED:
            plane.speed_m_s = item.param2
        elif item.command == mav.MAV_CMD_DO_SET_RELAY:
            is_on = bool(item.param2)
            runs += [[plane.place]] * is_on
        elif item.command == mav.MAV_CMD_NAV_WAYPOINT:
            target = targets.pop(0)
            flown = plane.fly(last, target, targets[0] if targets else target, item.param2)
            last = target
            if is_on:
                runs[-1] += flown
    return [np.array(run) for run in runs]


def worst_miss(plan, paths):
    """The farthest that any of these missions sprays to the side of a pass, in swaths."""
    misses = []
    for sortie in sorties_of(plan):
        own = sorted(path for path in paths if path.stem.partition("_part-")[0] == sortie.name)
        runs = [run for path in own for run in spray_runs(plan, path)]
        misses.append(_worst_miss_m(runs, sortie.pass_ends) / sortie.aircraft.swath_m)
    return max(misses)


def _worst_miss_m(runs, pass_ends):
    """How far to the side of its pass the aircraft gets with the spray on."""
    starts, ends = (np.asarray(pass_ends) @ [1, 1j]).T
    return max(
        np.abs(((run - start) * abs(end - start) / (end - start)).imag).max()
        for run, start, end in zip(runs, starts, ends, strict=True)
    )


class _Plane:
    def __init__(self, place, towards):
        self.place, self.heading, self.speed_m_s = place, cmath.phase(towards - place), 1.0

    def fly(self, start, end, after, radius_m):
        """Until it is near enough to `end`, or past it. Returns the places flown."""
        if abs(end - start) < 1e-3:
            return []
        l1_m = DAMPING * PERIOD_S * self.speed_m_s / math.pi
        most_turn = 9.81 * math.tan(math.radians(MOST_BANK_DEG)) / self.speed_m_s
        along = (end - start) / abs(end - start)
        corner = abs(cmath.phase((after - end) / along)) if after != end else 0
        radius_m = radius_m or min(WAYPOINT_RADIUS_M, l1_m) * min(corner / (math.pi / 2), 1)
        flown = []
        while abs(self.place - end) > radius_m and ((self.place - end) / along).real < 0:
            offset = (self.place - start) / along
            is_far_behind = abs(offset) > l1_m and offset.real < -0.7071 * abs(offset)
            if is_far_behind:
                wanted = cmath.phase(start - self.place)
            else:
                wanted = cmath.phase(along) - math.asin(max(-0.7071, min(0.7071, offset.imag / l1_m)))
            error = max(-math.pi / 2, min(math.pi / 2, math.remainder(wanted - self.heading, math.tau)))
            turn = 4 * DAMPING**2 * self.speed_m_s / l1_m * math.sin(error)
            self.heading += max(-most_turn, min(most_turn, turn)) * STEP_S
            self.place += cmath.rect(self.speed_m_s * STEP_S, self.heading)
            flown.append(self.place)
        return flown
