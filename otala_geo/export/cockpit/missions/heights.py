"""A mission's heights: the plan's own profile, or one made again for other heights or another track."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.plan import Plan
from otala_geo.domain.terrain import Terrain
from otala_geo.errors import InputError
from otala_geo.export.content.sorties import PlannedSortie
from otala_geo.export.options import ExportOptions, HeightReference
from otala_geo.flight.heights.ceilings import no_fly_zones
from otala_geo.flight.heights.levels import Levels
from otala_geo.flight.heights.profile import Profile, profile_of
from otala_geo.flight.heights.track import Track, levels_of
from otala_geo.ingest.findings import Findings
from otala_geo.ingest.heights.terrain import read_terrain

_SAME_GROUND_M = 1.0


class MissionHeights:
    """The heights of one export.

    Attributes:
        has_terrain: whether the plan knows the ground's elevation.
        reference: what the waypoints' heights are measured from.
    """

    def __init__(self, plan: Plan, options: ExportOptions) -> None:
        self._plan, self._options = plan, options
        self.has_terrain = len(plan.ground_profiles) > 0
        self.reference = self._reference()
        self._is_changed = any(
            h is not None for h in (options.height, options.turn_height, options.ferry_height)
        )

    @property
    def includes_elevation(self) -> bool:
        """Whether the user's heights are above a sea whose level the plan does not know."""
        return self.reference == "sea-level" and not self.has_terrain

    def aircraft(self, sortie: PlannedSortie) -> Aircraft:
        """With the heights above the ground that its mission is flown at."""
        own, options, ground_m = sortie.aircraft, self._options, self._assumed_ground_m(sortie)
        spray_m = own.spray_height_m if options.height is None else options.height - ground_m
        turn_m = own.turn_height_m if options.turn_height is None else options.turn_height - ground_m
        ferry_m = own.ferry_height_m if options.ferry_height is None else options.ferry_height - ground_m
        if options.turn_height is None and options.ferry_height is not None:
            turn_m = min(turn_m, ferry_m)
        turn_m = max(turn_m, spray_m)
        return replace(own, spray_height_m=spray_m, turn_height_m=turn_m, ferry_height_m=max(ferry_m, turn_m))

    def whole(self, sortie: PlannedSortie, track: Track) -> Profile:
        """For the sortie's own track."""
        if sortie.profile is None or self._is_changed:
            return self.along(sortie, track)
        ground = Levels.flat(0, track.length_m) if sortie.ground is None else levels_of(sortie.ground)
        return Profile(levels_of(sortie.profile.geometry).bends(), ground)

    def along(self, sortie: PlannedSortie, track: Track) -> Profile:
        aircraft = self.aircraft(sortie)
        profile = profile_of(track, aircraft, no_fly_zones(self._plan.zones, aircraft.kind), self._terrain)
        lift = Levels.flat(self._assumed_ground_m(sortie), track.length_m)
        return Profile(profile.flight + lift, profile.ground + lift)

    def written_m(self, profile: Profile, at_m: np.ndarray) -> np.ndarray:
        """The heights of waypoints, from the reference."""
        if self.reference == "sea-level":
            return profile.flight.at(at_m)
        return profile.flight.at(at_m) - profile.ground.at(at_m if self.reference == "terrain" else 0)

    def _assumed_ground_m(self, sortie: PlannedSortie) -> float:
        """Where --height includes the elevation, the ground is the fleet's spraying height below it."""
        if not self.includes_elevation or self._options.height is None:
            return 0.0
        return self._options.height - (sortie.aircraft.spray_height_m or 1.0)

    def _reference(self) -> HeightReference:
        plan, options = self._plan, self._options
        is_flat = ~plan.routes["route_id"].isin(plan.profiles["route_id"])
        if is_flat.any() and (options.height is None or options.height_reference is None):
            raise InputError(
                "A mission needs --height in metres and --height-reference: home, terrain or sea-level. "
                f"The plan has no heights for {', '.join(plan.routes['aircraft_id'][is_flat].unique())}, so "
                "neither has a default. Or plan again, with spray_height_m in the fleet."
            )
        if options.height_reference == "sea-level" and not self.has_terrain and options.height is None:
            raise InputError(
                "The plan knows no terrain, so heights above the sea need a --height that includes the "
                "ground's elevation. Or plan again with --terrain."
            )
        if self.has_terrain and options.height is not None and options.height <= 0:
            raise InputError(
                "--height must be above 0: in a plan with terrain it is measured from the ground."
            )
        usual: HeightReference = (
            "home" if options.sprayer == "actuator" else "terrain"
        )  # PX4 lacks the latter
        return options.height_reference or ("sea-level" if self.has_terrain else usual)

    @cached_property
    def _terrain(self) -> Terrain | None:
        """The plan stores only the ground under its routes, so any other profile needs the rasters again."""
        if not self.has_terrain:
            return None
        plan, settings = self._plan, self._plan.summary.get("settings", {})
        xyz = np.array([line.coords[0] for line in plan.ground_profiles.geometry])
        advice = (
            "Other heights, and missions in parts, need the terrain that the plan was made with. Put it "
            "back, or export with the plan's own heights and a higher --max-items."
        )
        try:
            paths = [Path(path) for path in settings.get("terrain") or [""]]
            terrain = read_terrain(
                paths, settings.get("terrain_unit"), plan.routes.crs, xyz[0, :2], Findings()
            )
            is_same = np.abs(terrain.elevation_m(xyz[:, :2]) - xyz[:, 2]).max() <= _SAME_GROUND_M
        except InputError as error:
            raise InputError(*error.faults, advice) from None
        if not is_same:
            raise InputError("The terrain has changed since the plan was made.", advice)
        return terrain
