"""Where an aircraft may fly, and how far it is from one pose to another."""

import numpy as np
import shapely

from otala_geo.domain.arrays import Floats
from otala_geo.flight.curves import CHORD_SAG, Curves, draw
from otala_geo.flight.detours import Detours
from otala_geo.flight.legs import direct_lengths_m, direct_paths

_MARGIN_M = 1.0  # kept between any path and a zone
_OUTLINE_TOLERANCE_M = 0.2  # by which the zones, with that margin, are simplified


class Airspace:
    """Flyable paths that stay out of no-fly zones, for one turn radius. Everything is in metres.

    Poses are (N, 3) arrays of x, y and a heading in radians anticlockwise from east.
    A heading of NaN is free, as at an airfield.

    Attributes:
        open: whether there are no zones.
        keep_out: the zones, with a margin that keeps the chords of drawn arcs out of them too.
            No path starts, ends or passes in it.
        low: where the turns between passes are flown. It is another only where ferries cross above zones.
    """

    def __init__(self, no_fly: shapely.Geometry, turn_radius_m: float, low: "Airspace | None" = None) -> None:
        self.low = low or self
        self.turn_radius_m = float(turn_radius_m)
        self.open = bool(no_fly.is_empty)
        margin_m = CHORD_SAG * self.turn_radius_m + _MARGIN_M
        # Part by part is ten times faster where there are thousands.
        widened = shapely.buffer(shapely.get_parts(no_fly), margin_m, quad_segs=4)
        self.keep_out = shapely.union_all(shapely.simplify(widened, _OUTLINE_TOLERANCE_M))
        self._detours = None if self.open else Detours(self.keep_out, self.turn_radius_m)

    def lengths_m(self, starts: Floats, ends: Floats) -> Floats:
        """For each row, the length of a short path from its start to its end; inf if none is found.

        It is the shortest path where no zone is in the way, and does not depend on the other rows.
        """
        starts, ends = _poses(starts), _poses(ends)
        if self._detours is None:
            return direct_lengths_m(starts, ends, self.turn_radius_m)
        return self._detours.lengths_m(starts, ends)

    def curves(self, starts: Floats, ends: Floats) -> Curves:
        """The paths that `lengths_m` measures, as polylines."""
        starts, ends = _poses(starts), _poses(ends)
        if self._detours is None:
            lengths, legs = direct_paths(starts, ends, self.turn_radius_m)
        else:
            lengths, legs = self._detours.paths(starts, ends)
        return draw(legs, starts, ends, lengths, self.turn_radius_m)

    def pull_back_m(self, poses: Floats, most_m: Floats) -> Floats:
        """How much earlier a straight run to each pose must end to leave room for a whole circle.

        The runs must lie outside `keep_out`. The result is inf where more than `most_m` is needed.
        """
        poses = _poses(poses)
        if self._detours is None:
            return np.zeros(len(poses))
        return self._detours.pull_back_m(poses, np.full(len(poses), most_m, dtype=np.float64))


def _poses(poses: Floats) -> Floats:
    """One array type for the kernels, so that each compiles once."""
    return np.require(poses, np.float64, ["C", "W"]).reshape(-1, 3)
