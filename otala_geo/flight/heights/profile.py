"""A route's profile: low over its passes, higher for turns and long dry gaps, and highest on ferries."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.arrays import Floats
from otala_geo.domain.terrain import Terrain
from otala_geo.flight.heights.ceilings import ceilings_along
from otala_geo.flight.heights.levels import Levels
from otala_geo.flight.heights.track import Track

SHORT_GAP_S = 4  # a dry gap that is flown in less is not worth a climb
LEVEL_BEFORE_PASS_M = 100  # this much of a run-in is flown at spraying height
_LONGEST_TURN_M = 1500  # beyond eight turn radii and the run-in; a longer leg is flown as a ferry
_LEAST_CLIMB = 0.5  # the share of its gradient at which the aircraft must draw away from rising ground
_MOST_DELAY = 0.25  # rising ground may put off the ferry height by this share of the climb's length
_EXACT_M = 0.001
# Over terrain, knots are dropped while the line stays this near: a fixed part, and a share of the climb.
_SLACK_M, _SLACK_SHARE = 0.25, 0.04
_GROUND_SLACK_M = 0.1


class Profile(NamedTuple):
    """Both are above the sea with terrain. Without it, the ground is level."""

    flight: Levels
    ground: Levels


def profile_of(
    track: Track, aircraft: Aircraft, no_fly: gpd.GeoDataFrame, terrain: Terrain | None
) -> Profile:
    """The aircraft must have heights. No part of the result is steeper than its gradient.

    Three lines decide it. The floor is the lowest that is safe. The goal has each leg at its full height.
    The cap is the highest from which the passes can still be flown on the floor.
    """
    gradient, ground = aircraft.gradient, ground_along(track, terrain)
    legs_m, rise_m = _climbing_legs(track, aircraft)

    def above_ground(legs_m: Floats, rise_m: Floats, gradient: float) -> Levels:
        climbs = _climbs(legs_m, rise_m, gradient, track.length_m)
        return ground + Levels(climbs.along_m, climbs.z_m + aircraft.spray_height_m)

    ceilings = ceilings_along(track, no_fly, ground, terrain)
    floor = above_ground(legs_m, rise_m, _LEAST_CLIMB * gradient).higher(ceilings)
    if terrain is not None:
        late_m = legs_m + np.outer(_MOST_DELAY * rise_m / gradient, [1, -1])
        has_room = (late_m[:, 1] > late_m[:, 0]) & (rise_m > aircraft.turn_height_m - aircraft.spray_height_m)
        if has_room.any():
            floor = floor.higher(above_ground(late_m[has_room], rise_m[has_room], gradient))
    floor = floor.draped(gradient)
    spare = 1 if terrain is None else 1 / (1 - _SLACK_SHARE)  # what thinning may take off again
    goal = above_ground(legs_m, spare * rise_m, gradient).draped(gradient)
    out_of_reach = _climbs(legs_m, np.full(len(legs_m), 1e4), 1e4, track.length_m)
    cap = -(-(floor + out_of_reach)).draped(gradient)
    flight = floor.higher(goal.lower(cap))

    along_m = np.union1d(flight.along_m.clip(0, track.length_m), track.spans_m)
    flight = Levels(along_m, flight.at(along_m))
    climbed_m = flight.z_m - ground.at(along_m) - aircraft.spray_height_m
    least_slack_m = min(_SLACK_M, aircraft.spray_height_m / 10)
    slack_m = _EXACT_M if terrain is None else least_slack_m + _SLACK_SHARE * climbed_m
    lowest_m = np.maximum(flight.z_m - slack_m, ceilings.at(along_m) - _EXACT_M)
    return Profile(
        flight.thinned(lowest_m, flight.z_m + slack_m, track.spans_m.ravel()),
        ground.thinned(ground.z_m - _GROUND_SLACK_M, ground.z_m + _GROUND_SLACK_M, np.empty(0)),
    )


def ground_along(track: Track, terrain: Terrain | None) -> Levels:
    if terrain is None:
        return Levels.flat(0, track.length_m)
    step_m = np.clip(terrain.cell_m / 6, 1, 5)
    along_m = np.linspace(0, track.length_m, 2 + int(track.length_m / step_m))
    return Levels(along_m, terrain.elevation_m(track.points(along_m)))


def _climbing_legs(track: Track, aircraft: Aircraft) -> tuple[Floats, Floats]:
    """The start and end of each leg that leaves the spraying height, and how far above it the leg belongs.

    The first leg starts, and the last ends, infinitely far off: over the airfield there is no ramp.
    """
    legs_m = track.legs_m
    length_m = legs_m[:, 1] - legs_m[:, 0]
    is_long = length_m > 8 * aircraft.turn_radius_m + aircraft.run_in_m + _LONGEST_TURN_M
    height_m = np.where(track.is_ferry | is_long, aircraft.ferry_height_m, aircraft.turn_height_m)
    is_level = track.is_straight | (aircraft.turn_radius_m == 0)
    stays_low = ~track.is_ferry & is_level & (length_m < SHORT_GAP_S * aircraft.speed_kmh / 3.6)
    legs_m[:, 1] -= min(aircraft.run_in_m, LEVEL_BEFORE_PASS_M)
    legs_m[0, 0], legs_m[-1, 1] = -np.inf, np.inf
    climbs = ~stays_low & (legs_m[:, 1] > legs_m[:, 0])
    return legs_m[climbs], height_m[climbs] - aircraft.spray_height_m


def _climbs(legs_m: Floats, rise_m: Floats, gradient: float, length_m: float) -> Levels:
    """0 outside the legs. Each climbs at the gradient to its rise, or to its middle, and comes down again."""
    from_m, to_m = legs_m.clip(-1e7, length_m + 1e7).T
    ramp_m = np.minimum(rise_m / gradient, (to_m - from_m) / 2)
    along_m = np.column_stack([from_m, from_m + ramp_m, to_m - ramp_m, to_m]).ravel()
    climbs = Levels(along_m, np.outer(ramp_m * gradient, [0, 1, 1, 0]).ravel())
    along_m = np.unique(along_m.clip(0, length_m))
    return Levels(along_m, climbs.at(along_m))
