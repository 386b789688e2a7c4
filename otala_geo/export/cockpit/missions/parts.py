"""A sortie that an autopilot cannot hold, as parts.

Each part is a whole flight, from the airfield and back.
"""

import math
from itertools import pairwise

import numpy as np

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.plan import Plan
from otala_geo.export.cockpit.legs import track_flown
from otala_geo.export.cockpit.missions.items import Mission, MissionBuilder
from otala_geo.export.content.sorties import PlannedSortie
from otala_geo.flight.airspace import Airspace
from otala_geo.flight.heights.ceilings import closed_to_ferries, no_fly_zones
from otala_geo.flight.heights.track import Track, track_of


class Splitter:
    """Cuts the missions of one export to size."""

    def __init__(self, plan: Plan, builder: MissionBuilder, max_items: int) -> None:
        self._plan, self._builder, self._max_items = plan, builder, max_items
        self._airspaces: dict[str, Airspace] = {}

    def missions(self, sortie: PlannedSortie) -> list[Mission]:
        """Few parts of about one size. The whole, if it fits, or if no parts that fit can be flown."""
        track, builder = track_flown(sortie), self._builder
        whole = builder.mission(
            sortie, track, builder.heights.whole(sortie, track), range(len(sortie.passes))
        )
        # A dry gap leaves no room for a run-in, so a part begins only after a turn or a ferry.
        can_begin = ~track.is_straight | track.is_ferry | (sortie.aircraft.turn_radius_m == 0)
        firsts = np.flatnonzero(can_begin[:-1])
        items_before = np.array(whole.items_before)[firsts]
        count = math.ceil(whole.size / self._max_items)
        while 1 < count <= 2 * len(firsts):
            shares = np.linspace(0, whole.size, count, endpoint=False)
            cuts = np.unique(firsts[np.abs(items_before - shares[:, None]).argmin(axis=1)]).tolist()
            cuts = firsts.tolist() if count >= len(firsts) else cuts
            parts = [
                self._part(sortie, track, range(*ends)) for ends in pairwise([*cuts, len(sortie.passes)])
            ]
            if None in parts:
                count += max(1, count // 4)  # other cuts may leave room to turn
                continue
            largest = max(part.size for part in parts if part)
            if largest <= self._max_items:
                return [part for part in parts if part]
            if count >= len(firsts):
                break
            count = min(max(count + 1, count * largest // self._max_items), len(firsts))
        return [whole]

    def _part(self, sortie: PlannedSortie, whole: Track, passes: range) -> Mission | None:
        """The planned track over these passes, with new ferries to and from it. None if zones bar those."""
        ends, home = sortie.pass_ends[passes.start : passes.stop], np.r_[whole.xy[0], np.nan]
        from_m, to_m, out, back = 0.0, whole.length_m, whole.xy[:1], whole.xy[-1:]
        airspace = self._airspace(sortie.aircraft)
        if passes.start > 0:
            leg_from_m, leg_to_m = whole.legs_m[passes.start]
            from_m = max(leg_from_m, leg_to_m - sortie.aircraft.run_in_m)
            out = airspace.curves(home, _pose(whole, from_m, ends[0])).xy
        if passes.stop < len(sortie.passes):
            to_m = whole.spans_m[passes.stop - 1, 1]
            back = airspace.curves(_pose(whole, to_m, ends[-1]), home).xy
        if not (len(out) and len(back)):
            return None
        line = np.vstack([out, whole.xy[(whole.along_m > from_m) & (whole.along_m < to_m)], back])
        block_ids = [row.block_id for row in sortie.passes[passes.start : passes.stop]]
        track = track_of(line, ends, block_ids, f"A part of route {sortie.route.route_id}")
        return self._builder.mission(sortie, track, self._builder.heights.along(sortie, track), passes)

    def _airspace(self, aircraft: Aircraft) -> Airspace:
        if aircraft.id not in self._airspaces:
            plan = self._plan
            flown_low = np.r_[plan.blocks.geometry.to_numpy(), plan.airfields.geometry.to_numpy()]
            closed = closed_to_ferries(no_fly_zones(plan.zones, aircraft.kind), aircraft, flown_low)
            self._airspaces[aircraft.id] = Airspace(closed, aircraft.turn_radius_m)
        return self._airspaces[aircraft.id]


def _pose(track: Track, at_m: float, pass_ends: np.ndarray) -> np.ndarray:
    """A point of the track that is in line with a pass, with that pass's heading."""
    east, north = pass_ends[1] - pass_ends[0]
    return np.r_[track.points(np.array([at_m]))[0], math.atan2(north, east)]
