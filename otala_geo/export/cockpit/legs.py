"""The flight between a sortie's passes, in few enough points for an autopilot or a GPS unit."""

import math
from itertools import pairwise

import numpy as np
import shapely

from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.plan import Plan
from otala_geo.export.content.sorties import PlannedSortie
from otala_geo.flight.heights.ceilings import no_fly_zones
from otala_geo.flight.heights.track import ON_ROUTE_M, Track, track_of

_TURN_PER_POINT = math.radians(45)
_LONGEST_CHORD = 2 * math.sin(math.radians(10.5) / 2)  # in turn radii: a longer segment is a straight
_NO_TURN = 1e-4  # radians


def no_fly_area(plan: Plan) -> shapely.Geometry:
    """For any aircraft, at any height."""
    area = shapely.union_all(no_fly_zones(plan.zones).geometry.to_numpy())
    shapely.prepare(area)
    return area


def track_flown(sortie: PlannedSortie) -> Track:
    line, block_ids = shapely.get_coordinates(sortie.route.geometry), [row.block_id for row in sortie.passes]
    return track_of(line, sortie.pass_ends, block_ids, f"Route {sortie.route.route_id}")


def legs_of(sortie: PlannedSortie, no_fly: shapely.Geometry) -> list[np.ndarray]:
    """The points of `thinned_legs_m`."""
    track = track_flown(sortie)
    return [track.points(at_m) for at_m in thinned_legs_m(track, sortie.aircraft, no_fly)]


def thinned_legs_m(track: Track, aircraft: Aircraft, no_fly: shapely.Geometry) -> list[np.ndarray]:
    """For each leg, how far along the track its points are: its ends, and some vertices between them.

    A leg is a single point where two passes lie end to end.
    """
    legs_m = []
    for from_m, to_m in track.legs_m:
        between_m = track.along_m[(track.along_m > from_m + ON_ROUTE_M) & (track.along_m < to_m - ON_ROUTE_M)]
        at_m = np.r_[from_m, between_m, to_m]
        if len(between_m):
            at_m = at_m[_kept(track.points(at_m), aircraft, no_fly)]
        legs_m.append(at_m if to_m - from_m > ON_ROUTE_M else at_m[:1])
    return legs_m


def _kept(leg: np.ndarray, aircraft: Aircraft, no_fly: shapely.Geometry) -> np.ndarray:
    """The indexes of the ends of every straight, and of a curve's point for about each 45 degrees."""
    corners = np.flatnonzero(np.r_[True, turns_of(leg) > _NO_TURN, True])
    leg = leg[corners]
    straight = np.hypot(*np.diff(leg, axis=0).T) > _LONGEST_CHORD * aircraft.turn_radius_m
    straight[-1] |= aircraft.run_in_m > 0
    keep = np.r_[True, straight[:-1] | straight[1:], True]
    turned = np.r_[0, np.cumsum(turns_of(leg))]  # on leaving each point
    for first, last in pairwise(np.flatnonzero(keep)):
        curve = turned[first:last] - turned[first]
        parts = math.ceil(curve[-1] / _TURN_PER_POINT)
        keep[first + np.searchsorted(curve, curve[-1] * np.arange(1, parts) / parts)] = True
    # A short cut lies inside the turn, which is where a zone that the route goes round is.
    kept = np.flatnonzero(keep)
    chords = shapely.linestrings(np.stack([leg[kept[:-1]], leg[kept[1:]]], axis=1))
    for chord in np.flatnonzero(shapely.intersects(no_fly, chords)):
        keep[kept[chord] : kept[chord + 1]] = True
    return corners[keep]


def turns_of(line: np.ndarray) -> np.ndarray:
    """The size of the change of heading at each inner point, in radians."""
    steps = np.diff(line, axis=0)
    change = np.diff(np.arctan2(steps[:, 1], steps[:, 0]))
    return np.abs((change + math.pi) % math.tau - math.pi)
