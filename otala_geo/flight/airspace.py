"""Where an aircraft may fly, and how far it is from one pose to another."""

import numpy as np
import shapely

from otala_geo.domain.arrays import Floats
from otala_geo.flight.curves import CHORD_SAG, Curves, direct_legs, direct_lengths_m, draw


class Airspace:
    """Flyable paths that stay out of no-fly zones, for one turn radius. Everything is in metres.

    Poses are (N, 3) arrays of x, y and a heading in radians anticlockwise from east.
    A heading of NaN is free, as at an airfield.
    """

    def __init__(self, no_fly: shapely.Geometry, turn_radius_m: float) -> None:
        self.turn_radius_m = float(turn_radius_m)
        self.open = bool(no_fly.is_empty)
        self.keep_out = shapely.buffer(no_fly, CHORD_SAG * self.turn_radius_m + 1)
        if not self.open:
            raise NotImplementedError("detours")

    def lengths_m(self, starts: Floats, ends: Floats) -> Floats:
        """For each row, the length of a short path from its start to its end; inf if none is found."""
        return direct_lengths_m(_poses(starts), _poses(ends), self.turn_radius_m)

    def curves(self, starts: Floats, ends: Floats) -> Curves:
        """The paths that `lengths_m` measures, as polylines."""
        starts, ends = _poses(starts), _poses(ends)
        return draw(direct_legs(starts, ends, self.turn_radius_m), ends, self.turn_radius_m)

    def pull_back_m(self, poses: Floats, most_m: Floats) -> Floats:
        """How much earlier a straight run to each pose must end to leave room to turn; inf if too much."""
        return np.zeros(len(poses))


def _poses(poses: Floats) -> Floats:
    """One array type for the kernels, so that each compiles once."""
    return np.require(poses, np.float64, ["C", "W"]).reshape(-1, 3)
