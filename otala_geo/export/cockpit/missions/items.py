"""A sortie, or a part of one, as mission items."""

from typing import NamedTuple

import numpy as np
import shapely

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.plan import Plan
from otala_geo.export.cockpit.legs import no_fly_area, thinned_legs_m, turns_of
from otala_geo.export.cockpit.missions.commands import FRAMES, Command, Frame, Item, order, speed, spray
from otala_geo.export.cockpit.missions.flow import openings
from otala_geo.export.cockpit.missions.heights import MissionHeights
from otala_geo.export.content.sorties import PlannedSortie
from otala_geo.export.maps.wgs84 import to_degrees
from otala_geo.export.options import ExportOptions
from otala_geo.flight.heights.profile import Profile
from otala_geo.flight.heights.track import Track

# ArduPlane otherwise counts a waypoint as reached well before it, and would switch the spray there.
_PASS_END_RADIUS_M = 1
# An aeroplane that begins each corner only at its waypoint swings wide, and is still off line at the pass.
_LEAD_S, _LEAST_CORNER = 2, 0.05  # the second is in radians
_MOST_RADIUS_M = 255  # that ArduPlane stores
_ACCELERATION_M_S2 = 1.0  # gentle, so that the spraying speed is reached before the spray goes on
_SAME_POINT_M, _SAME_POINT_HOVERING_M = 0.5, 0.01


class Mission(NamedTuple):
    """One file's content: a flight from the airfield and back."""

    home: Item  # which the formats hold apart, and the autopilot counts as an item
    items: list[Item]
    track: Track
    passes: range  # which of the sortie's it sprays
    items_before: list[int]  # how many items come before each of its passes

    @property
    def size(self) -> int:
        return len(self.items) + 1


class MissionBuilder:
    """Builds the missions of one export."""

    def __init__(self, plan: Plan, options: ExportOptions) -> None:
        self.heights = MissionHeights(plan, options)
        self._options, self._degrees = options, to_degrees(plan)
        self._no_fly: shapely.Geometry = no_fly_area(plan)

    def mission(self, sortie: PlannedSortie, track: Track, profile: Profile, passes: range) -> Mission:
        """Spray off, take-off, the track with the spray switched for each pass, and return to launch."""
        aircraft, options, frame = sortie.aircraft, self._options, FRAMES[self.heights.reference]
        opening = openings(sortie, options)[passes.start : passes.stop]
        home, takeoff = self._start(track, profile)
        items, items_before, speed_kmh = [spray(options, 0), takeoff], [], None
        for index, leg_m in enumerate(thinned_legs_m(track, aircraft, self._no_fly)):
            after_pass, before_pass = index > 0, index < len(passes)
            fast_until_m = _fast_until_m(aircraft, leg_m, track.is_ferry[index], before_pass)
            # The leg's points, and then those of the pass after it where the height changes.
            until_m = track.spans_m[index, 1] if before_pass else leg_m[-1]
            at_m = _with_knots(leg_m, until_m, np.r_[fast_until_m, profile.flight.along_m], aircraft)
            positions = self._degrees(track.points(at_m))[:, ::-1].tolist()
            heights_m = self.heights.written_m(profile, at_m).round(2).tolist()
            leads_m = _leads_m(track.points(at_m), aircraft)
            for own_m, position, height_m, lead_m in zip(at_m, positions, heights_m, leads_m, strict=True):
                ends_pass, starts_pass = after_pass and own_m == leg_m[0], before_pass and own_m == leg_m[-1]
                if starts_pass or speed_kmh is not None:  # else it is the take-off
                    radius_m = _PASS_END_RADIUS_M if ends_pass or starts_pass else lead_m
                    items.append(Item(Command.WAYPOINT, frame, (0, radius_m, 0, None, *position, height_m)))
                if ends_pass:
                    items.append(spray(options, 0))
                is_fast = own_m < fast_until_m - _SAME_POINT_M
                if (wanted_kmh := aircraft.ferry_speed_kmh if is_fast else aircraft.speed_kmh) != speed_kmh:
                    speed_kmh = wanted_kmh
                    items.append(speed(aircraft.kind, speed_kmh))
                if starts_pass:
                    items_before.append(len(items))
                    items.append(spray(options, opening[index]))
        return Mission(home, [*items, order(Command.RETURN_TO_LAUNCH)], track, passes, items_before)

    def _start(self, track: Track, profile: Profile) -> tuple[Item, Item]:
        """Home, and the take-off. ArduPlane measures a take-off from home, so it is written that way.

        The autopilot sets its own home on arming. Where the elevation is not known, it is written as 0.
        """
        position = self._degrees(track.xy[:1])[0, ::-1].tolist()
        frame, elevation_m = Frame.HOME, round(float(profile.ground.at(0)), 2)
        if self.heights.includes_elevation:
            frame, elevation_m = Frame.SEA_LEVEL, 0
        height_m = round(float(profile.flight.at(0)) - elevation_m, 2)
        return (
            Item(Command.WAYPOINT, Frame.SEA_LEVEL, (0, 0, 0, 0, *position, elevation_m)),
            Item(Command.TAKEOFF, frame, (0, 0, 0, None, *position, height_m)),
        )


def _leads_m(points: np.ndarray, aircraft: Aircraft) -> list[int]:
    """For each point, how early the aircraft turns to the next. 0 leaves that to the autopilot."""
    leads_m = np.zeros(len(points), dtype=int)
    if aircraft.kind == "aeroplane" and aircraft.run_in_m > 0 and len(points) > 2:
        lead_m = min(round(_LEAD_S * aircraft.speed_kmh / 3.6), _MOST_RADIUS_M, int(aircraft.run_in_m / 2))
        leads_m[1:-1] = np.where(turns_of(points) > _LEAST_CORNER, lead_m, 0)
    return leads_m.tolist()


def _fast_until_m(aircraft: Aircraft, leg_m: np.ndarray, is_ferry: bool, before_pass: bool) -> float:
    """Where the leg's ferry speed ends: in time to be at the spraying speed by the run-in."""
    if not is_ferry or len(leg_m) == 1 or aircraft.ferry_speed_kmh == aircraft.speed_kmh:
        return -np.inf
    change_m = abs(aircraft.ferry_speed_kmh**2 - aircraft.speed_kmh**2) / 3.6**2 / (2 * _ACCELERATION_M_S2)
    return float(leg_m[-1] - aircraft.run_in_m - change_m) if before_pass else np.inf


def _with_knots(at_m: np.ndarray, until_m: float, knots_m: np.ndarray, aircraft: Aircraft) -> np.ndarray:
    """The distances, with the knots between the first and `until_m` that are not there yet."""
    same_m = _SAME_POINT_M if aircraft.turn_radius_m else _SAME_POINT_HOVERING_M
    for knot_m in knots_m[(knots_m > at_m[0]) & (knots_m < until_m - same_m)]:
        if np.abs(at_m - knot_m).min() > same_m:
            at_m = np.r_[at_m, knot_m]
    return np.sort(at_m)
