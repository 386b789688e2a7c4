"""The ground's elevation, as the planner asks for it."""

from typing import Protocol

from otala_geo.domain.arrays import Floats


class Terrain(Protocol):
    @property
    def cell_m(self) -> float:
        """The side of the finest grid's cells."""

    def elevation_m(self, xy: Floats) -> Floats:
        """Above the sea, at each row of x and y in the plan's CRS. Raises InputError where it is unknown."""

    def notes(self) -> list[str]:
        """What was assumed for the elevations given so far."""
