"""The height and the speed along each leg of a mission: low and steady in a block, and a ferry's between."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from otala_geo.domain.aircraft import Aircraft
from otala_geo.export.cockpit.legs import distances_along, legs_of, points_at
from otala_geo.export.content.sorties import PlannedSortie
from otala_geo.export.options import ExportOptions

_CLIMB_GRADIENT = 0.1
_HOVER_RAMP_M = 1  # the ground covered while rising straight up
_SAME_POINT_M = 0.5
_ACCELERATION_M_S2 = 1.0  # gentle, so that the spraying speed is reached before the spray goes on


class Profile(NamedTuple):
    """One leg's points in the plan's CRS, the height at each, and the speed to fly on from each."""

    points: np.ndarray
    heights_m: np.ndarray
    speeds_kmh: np.ndarray


def profiles_of(sortie: PlannedSortie, options: ExportOptions, no_fly: shapely.Geometry) -> Iterator[Profile]:
    """The leg to each pass, and the last one home."""
    assert options.height is not None
    aircraft = sortie.aircraft
    rise_m = 0 if options.ferry_height is None else options.ferry_height - options.height
    blocks = [None, *(row.block_id for row in sortie.passes), None]
    for leg, left, entered in zip(legs_of(sortie, no_fly), blocks, blocks[1:], strict=False):
        if left == entered or len(leg) == 1:
            yield Profile(leg, np.full(len(leg), options.height), np.full(len(leg), aircraft.speed_kmh))
            continue
        along_m = distances_along(leg)
        ramp_m = _ramp_m(aircraft, rise_m)
        # At the airfield's end there is no ramp and no change of speed, as though they lay beyond the leg.
        climb_from_m = -ramp_m if left is None else 0
        level_at_m = along_m[-1] + (ramp_m if entered is None else -aircraft.run_in_m)
        ferry_until_m = np.inf if entered is None else level_at_m - _speed_change_m(aircraft)
        knots_m = [ferry_until_m] if aircraft.ferry_speed_kmh != aircraft.speed_kmh else []
        if rise_m:
            middle_m = (climb_from_m + level_at_m) / 2
            knots_m += [min(climb_from_m + ramp_m, middle_m), max(level_at_m - ramp_m, middle_m), level_at_m]
        at_m = _with_knots(along_m, knots_m)
        climbed = np.clip(np.minimum(at_m - climb_from_m, level_at_m - at_m) / ramp_m, 0, 1)
        speeds_kmh = np.where(
            at_m < ferry_until_m - _SAME_POINT_M, aircraft.ferry_speed_kmh, aircraft.speed_kmh
        )
        yield Profile(points_at(leg, along_m, at_m), options.height + rise_m * climbed, speeds_kmh)


def _ramp_m(aircraft: Aircraft, rise_m: float) -> float:
    """The ground covered while climbing to the ferry height."""
    hovers = aircraft.kind != "aeroplane" and not aircraft.turn_radius_m
    return _HOVER_RAMP_M if hovers or not rise_m else rise_m / _CLIMB_GRADIENT


def _speed_change_m(aircraft: Aircraft) -> float:
    """The ground covered while changing from the ferry speed to the spraying speed."""
    return abs((aircraft.ferry_speed_kmh / 3.6) ** 2 - (aircraft.speed_kmh / 3.6) ** 2) / (
        2 * _ACCELERATION_M_S2
    )


def _with_knots(at_m: np.ndarray, knots_m: list[float]) -> np.ndarray:
    """The distances along a leg, with the knots that lie on it and are not there yet."""
    for knot_m in knots_m:
        if 0 < knot_m < at_m[-1] and np.abs(at_m - knot_m).min() > _SAME_POINT_M:
            at_m = np.sort(np.r_[at_m, knot_m])
    return at_m
